// One-dimensional problems that a new user tries first, at sizes that are and are not powers of two.
import { expectation, integrate, normal } from 'lowvar';

const bounds = [[0, 1]];
const CASES = [
  ['1/√x', 2, (options) => integrate((x) => 1 / Math.sqrt(x[0]), { bounds, ...options })],
  ['log x', -1, (options) => integrate((x) => Math.log(x[0]), { bounds, ...options })],
  ['a step at 0.3', 0.3, (options) => integrate((x) => Number(x[0] < 0.3), { bounds, ...options })],
  ['E exp(Z)', Math.exp(0.5), (options) => expectation((x) => Math.exp(x[0]), { distribution: normal(), ...options })],
];
const SETTINGS = { default: {}, sobol: { sampler: 'sobol', method: 'mean' } };

export default Object.entries(SETTINGS).flatMap(([label, settings]) =>
  CASES.flatMap(([name, truth, solve]) =>
    [200, 1000, 2048].map((n) => ({
      name: `${label}: ${name}, n = ${n}`,
      truth,
      wellBehaved: label === 'default' && name === 'E exp(Z)',
      exact: label === 'default' && n >= 1000,
      run: (seed) => solve({ ...settings, n, seed }),
    })),
  ),
);
