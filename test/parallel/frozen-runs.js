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
    reused: 250,
    options: { distribution: normal(), n: 256, seed: 1 },
  },
  'in its pilots': {
    start: integrateAsync,
    g: ([x]) => 1e-25 * (x < 0.008),
    truth: 8e-28,
    // Of 200 evaluations, those of the first pilot.
    reused: 128,
    options: { bounds: [[0, 1]], n: 1000, seed: 1 },
  },
};
