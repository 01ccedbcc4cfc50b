// The runs in test/fixtures/saved-run-v1.json, each aborted at its 20th evaluation. Neither may ever change.
import { expectationAsync, integrateAsync, normal } from '../../src/index.js';

const common = { n: 32, sampler: 'random', method: { type: 'mean' } };

export const FROZEN_RUNS = {
  box: {
    start: integrateAsync,
    g: (x) => x[0] * x[1],
    volume: -2,
    options: {
      ...common,
      bounds: [
        [0, 2],
        [1, 0],
      ],
    },
  },
  longOption: {
    start: expectationAsync,
    g: (x) => [x[0], x[5] ** 2],
    options: {
      ...common,
      distribution: normal({ mean: new Array(6).fill(1 / 3), covariance: new Array(6).fill(2 / 3) }),
    },
  },
  ownLaw: {
    start: expectationAsync,
    g: (x) => x[0] ** 2,
    options: {
      ...common,
      distribution: {
        dimension: 1,
        support: [[0, Infinity]],
        logDensity: (x) => -x[0],
        fromUniform: (u) => -Math.log(u[0]),
      },
    },
  },
};

/** The runs in test/fixtures/saved-run-v1-default.json, of a default sampler that has since changed. */
export const RELEASED_RUNS = {
  'in its sample': {
    start: expectationAsync,
    g: ([z]) => Math.cos(z),
    truth: Math.exp(-0.5),
    options: { distribution: normal(), n: 256, seed: 1 },
  },
  'in its pilots': {
    start: integrateAsync,
    g: ([x]) => 1e-25 * (x < 0.008),
    truth: 8e-28,
    options: { bounds: [[0, 1]], n: 1000, seed: 1 },
  },
};

const LINE = [[0, 1]];
const CUBE = [LINE[0], LINE[0], LINE[0]];
const E1 = Math.E - 1;
const peak = (x) => Math.exp(-(((x - 0.3) / 0.003) ** 2));

const PROBLEMS = {
  line: { g: ([x]) => Math.exp(x), truth: [E1], options: { bounds: LINE, n: 256 } },
  'singular line': { g: ([x]) => x ** -0.5, truth: [2], options: { bounds: LINE, n: 256 } },
  'peak on a line': { g: ([x]) => peak(x), truth: [0.003 * Math.sqrt(Math.PI)], options: { bounds: LINE, n: 768 } },
  'half-line': { g: ([x]) => Math.exp(-x), truth: [-1], options: { bounds: [[Infinity, 0]], n: 128 } },
  cube: { g: ([x, y, z]) => Math.exp(x + y + z), truth: [E1 ** 3], options: { bounds: CUBE, n: 192 } },
  'singular cube': { g: ([x, y, z]) => (y + z) / Math.sqrt(x), truth: [2], options: { bounds: CUBE, n: 384 } },
  normal: { g: ([z]) => Math.cos(z), truth: [Math.exp(-0.5)], options: { distribution: normal(), n: 256 } },
  tolerance: { g: ([x]) => Math.abs(x - 1 / 3), truth: [5 / 18], options: { bounds: LINE, relTol: 1e-4 } },
  vector: { g: ([x, y]) => [x * y, Math.exp(x)], truth: [1 / 4, E1], options: { bounds: CUBE.slice(1), n: 192 } },
};

/** The runs in test/fixtures/saved-run-v1-sobol.json, of the default that had no surrogates. */
export const SOBOL_RUNS = Object.fromEntries(
  [
    ['line', 'first pilot', 40],
    ['line', 'sample', 200],
    ['line', 'last points', 254],
    ['singular line', 'later pilot', 100],
    ['singular line', 'sample', 200],
    ['peak on a line', 'later pilot', 300],
    ['half-line', 'sample', 100],
    ['cube', 'first pilot', 40],
    ['cube', 'sample', 120],
    ['singular cube', 'later pilot', 100],
    ['normal', 'first pilot', 40],
    ['normal', 'sample', 200],
    ['tolerance', 'first pilot', 200],
    ['tolerance', 'sample', 400],
    ['vector', 'first pilot', 40],
    ['vector', 'sample', 120],
  ].map(([name, stage, evaluations]) => {
    const { options, ...problem } = PROBLEMS[name];
    const start = options.bounds ? integrateAsync : expectationAsync;
    return [`${name}, in its ${stage}`, { ...problem, start, evaluations, options: { ...options, seed: 1 } }];
  }),
);
