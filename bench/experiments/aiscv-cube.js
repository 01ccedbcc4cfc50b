// Integration on the unit cube by adaptive importance sampling, with and without Legendre controls.
import { draw, estimate, studentT } from 'lowvar';
import { list } from '../../test/support/numbers.js';
import { paperPolicy } from '../../test/support/targets.js';
import { cube, paperIntegrands } from '../problems/cube.js';
import { comparison, publishedMse, squaredErrors } from '../problems/repeats.js';

const METHODS = { ais: 'mean', aiscv: { type: 'polynomial', degree: 6, interactions: 2 } };
const names = Object.keys(paperIntegrands);

function errorsAt(d, n, runs) {
  const sampler = paperPolicy(studentT({ mean: list(d, () => 0.5), scale: (0.1 * 6) / 8, df: 8 }), n / 1000);
  return squaredErrors(runs, [1, 1, 1], (seed) => {
    const sample = draw({ bounds: cube(d), sampler, n, seed });
    const values = list(n, (i) => {
      const x = sample.points.data.subarray(i * d, (i + 1) * d);
      return names.map((name) => (sample.logWeights[i] > -Infinity ? paperIntegrands[name](x) : 0));
    });
    return Object.fromEntries(
      Object.entries(METHODS).map(([name, method]) => [name, estimate(values, sample, method)]),
    );
  });
}

export default {
  title: 'AISCV on the unit cube',
  source: 'Leluc, Portier, Segers and Zhuman (2022), section 6.1 and figure 1',
  run({ quick }) {
    // With 1,056 controls, d = 8 is the costly case.
    const plans = quick
      ? [[4, [5000], 5]]
      : [
          [4, publishedMse.n, 15],
          [8, [5000, 10_000, 20_000], 10],
        ];
    return plans.map(([d, sizes, runs]) => ({
      title: `Mean squared error, d = ${d}, ${runs} runs`,
      rows: sizes.flatMap((n) =>
        Object.entries(errorsAt(d, n, runs)).flatMap(([method, errors]) =>
          names.map((name, j) => {
            const published = publishedMse.cube[`${name} d=${d}`][method][publishedMse.n.indexOf(n)];
            return comparison({ estimator: `${name}, ${method}`, n }, errors[j], published);
          }),
        ),
      ),
      plot: { x: 'n', y: ['ours', 'published'], series: 'estimator', log: 'xy' },
    }));
  },
};
