import { integrate } from 'lowvar';
import { compileExpression } from 'lowvar/io';
import { cube, genzProblems } from '../problems/cube.js';
import { quadratureProblems } from '../problems/quadrature.js';
import { errorsOf } from '../problems/repeats.js';

const { line, smooth } = quadratureProblems(compileExpression);
const heldOut = quadratureProblems(compileExpression, 'quadrature-held-out');
const smoothGenz = genzProblems
  .filter(({ family }) => !family.endsWith('continuous'))
  .map((each) => ({
    ...each,
    name: `${each.family} ${each.d}`,
    bounds: cube(each.d),
    cuhreRelError: each.cubaCuhreRelError,
  }));
const FLOOR = 1e-13;

const geometricMean = (values) => values.reduce((mean, value) => mean * value ** (1 / values.length), 1);

function againstQuadpack(title, problems, seeds) {
  const rows = problems.map(({ name, g, bounds, exact, quadpackEvaluations, quadpackRelError }) => {
    const [usual, frugal] = [undefined, 0].map((minEvaluations) =>
      Array.from({ length: seeds }, (_, k) => integrate(g, { bounds, relTol: 1e-10, minEvaluations, seed: k + 1 })),
    );
    const runs = [...usual, ...frugal];
    const evaluations = (some) => Math.round(some.reduce((total, { n }) => total + n, 0) / seeds);
    const error = Math.max(...runs.map(({ value }) => Math.abs(value / exact - 1)));
    return {
      integrand: name,
      default: evaluations(usual),
      'no minimum': evaluations(frugal),
      QUADPACK: quadpackEvaluations,
      error,
      'its error': quadpackRelError,
      met: error <= 1e-10 && runs.every(({ warnings }) => warnings.length === 0),
    };
  });
  const [usual, frugal] = ['default', 'no minimum'].map((key) =>
    geometricMean(rows.map((row) => row[key] / row.QUADPACK)),
  );
  return [
    { title: `${title}: mean evaluations and worst relative error at relTol 1e-10`, rows },
    {
      title: `${title}: evaluations over QUADPACK's, in geometric mean. Target: 2.5 with minEvaluations 0`,
      rows: [{ default: usual, 'no minimum': frugal, met: frugal <= 2.5 }],
    },
  ];
}

function againstCuhre(title, problems, seeds) {
  const rows = problems.map(({ name, g, bounds, exact, cuhreRelError }) => {
    const rmse = (n, method) => {
      const { mse } = errorsOf((seed) => integrate(g, { bounds, n, method, seed }), exact, seeds);
      return Math.max(FLOOR, Math.sqrt(mse) / Math.abs(exact));
    };
    const [ours, Cuhre] = [rmse(16_384), cuhreRelError === undefined ? undefined : Math.max(FLOOR, cuhreRelError)];
    const without = rmse(1024, { type: 'auto', surrogate: false });
    return { name, ours, Cuhre, 'n = 1,024': rmse(1024), 'no surrogate': without, met: !(ours > 300 * Cuhre) };
  });
  const overCuhre = geometricMean(rows.filter(({ Cuhre }) => Cuhre).map(({ ours, Cuhre }) => Cuhre / ours));
  const overPlain = geometricMean(rows.map((row) => row['no surrogate'] / row['n = 1,024']));
  return [
    { title: `${title}: relative RMSE at n = 16,384, and at 1,024 with and without a surrogate`, rows },
    {
      title: `${title}: geometric means of the gains. Targets: 10`,
      rows: [{ overCuhre, overPlain, met: Math.min(overCuhre, overPlain) >= 10 }],
    },
  ];
}

export default {
  title: 'The default against deterministic quadrature',
  source: "QUADPACK through scipy.integrate.quad; Cuhre from R's cubature, one run of about 16,384 evaluations",
  run({ quick }) {
    const seeds = quick ? 1 : 20;
    return [
      ...againstQuadpack('Held out, on a line', heldOut.line, seeds),
      ...againstCuhre('Held out, in 3 to 6 dimensions', heldOut.smooth, seeds),
      ...againstQuadpack('On a line', line, seeds),
      ...againstCuhre('Smooth test functions', smooth, seeds),
      ...againstCuhre("Genz's smooth families", smoothGenz, seeds),
    ];
  },
};
