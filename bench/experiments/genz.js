import { integrate } from 'lowvar';
import { cube, genzProblems } from '../problems/cube.js';
import { errorsOf } from '../problems/repeats.js';

export default {
  title: "Genz's test families with default settings",
  source: "Genz (1984); SciPy's qmc_quad and Cuba at about 16,384 evaluations",
  run({ quick }) {
    const seeds = quick ? 3 : 30;
    const rows = genzProblems.map(
      ({ family, d, g, exact, scipySobolRelRmse, cubaVegasRelError, cubaCuhreRelError }) => {
        const { mse, covered } = errorsOf((seed) => integrate(g, { bounds: cube(d), n: 16_384, seed }), exact, seeds);
        const ours = Math.max(1e-13, Math.sqrt(mse) / Math.abs(exact));
        const [published, gain] = [scipySobolRelRmse, scipySobolRelRmse / ours];
        return {
          family,
          d,
          ours,
          published,
          gain,
          covered,
          Vegas: cubaVegasRelError,
          Cuhre: cubaCuhreRelError,
          met: gain >= 1 / 1.6,
        };
      },
    );
    const ours = rows.reduce((mean, { gain }) => mean * gain ** (1 / rows.length), 1);
    return [
      {
        title: "Relative RMSE, counted as at least 1e-13, against SciPy's Sobol points. Target: never 1.6× above it",
        rows,
      },
      { title: 'Geometric mean of the gains. Target: 4', rows: [{ ours, target: 4, met: ours >= 4 }] },
    ];
  },
};
