import { estimate, integrate } from 'lowvar';
import { compileExpression } from 'lowvar/io';
import { list } from '../../test/support/numbers.js';
import { processPeer, unitSample } from '../problems/process-peer.js';
import { quadratureProblems } from '../problems/quadrature.js';
import { randomSmooth } from '../problems/random-smooth.js';

const FIRST_SEED = 301;
const geometricMean = (values) => values.reduce((mean, value) => mean * value ** (1 / values.length), 1);
const rmse = (values, truth) => Math.hypot(...values.map((value) => value / truth - 1)) / Math.sqrt(values.length);

function againstProcess(title, problems, n, seeds) {
  const rows = problems.map((problem) => {
    const { name, g, bounds, exact } = problem;
    const mean = exact / bounds.reduce((volume, [low, high]) => volume * (high - low), 1);
    const samples = list(seeds, (k) => unitSample(problem, n, FIRST_SEED + k));
    const integrals = list(seeds, (k) => integrate(g, { bounds, n, seed: FIRST_SEED + k }).value);
    const estimates = samples.map(({ values, sample }) => estimate(values, sample).value);
    const peer = processPeer(samples);
    return {
      name,
      integrate: rmse(integrals, exact),
      estimate: rmse(estimates, mean),
      SciPy: peer && rmse(peer.means, mean),
    };
  });
  const [byIntegrate, byEstimate] = ['integrate', 'estimate'].map((key) =>
    geometricMean(rows.map((row) => row[key] / row.SciPy)),
  );
  return [
    { title: `${title}, n = ${n}: relative RMSE`, rows },
    {
      title: `${title}, n = ${n}: ours over SciPy's, in geometric mean. Target: 1`,
      rows: [{ integrate: byIntegrate, estimate: byEstimate, met: !(Math.max(byIntegrate, byEstimate) > 1) }],
    },
  ];
}

export default {
  title: 'Means from few evaluations',
  source: 'a Gaussian process in SciPy, with a scale for each input by maximum likelihood, on one scrambled net',
  run({ quick }) {
    const fromFixture = (set) => quadratureProblems(compileExpression, set).smooth;
    const sets = {
      'Smooth test functions': fromFixture('quadrature'),
      'Coupled functions': fromFixture('quadrature-held-out'),
      'Drawn at random': list(12, (k) => randomSmooth(FIRST_SEED + k)),
    };
    return Object.entries(sets).flatMap(([title, problems]) =>
      (quick ? [64] : [64, 256]).flatMap((n) => againstProcess(title, problems, n, quick ? 1 : 12)),
    );
  },
};
