import { expect, test } from 'vitest';
import { drawRungs, evidence, exponential, normal } from '../../src/index.js';
import { codes, expectClose, expectRefusal, generator, list, mean } from '../support/index.js';

// A standard normal prior, and one observation Y with precision PRECISION.
const [Y, PRECISION] = [1, 100];
const logLikelihood = (x) => 0.5 * Math.log(PRECISION / (2 * Math.PI)) - (PRECISION * (x - Y) ** 2) / 2;
const TRUTH = -0.5 * Math.log(2 * Math.PI * (1 + 1 / PRECISION)) - (Y * Y) / 2 / (1 + 1 / PRECISION);
const powers = (count) => list(count, (i) => (i / (count - 1)) ** 4);

function posteriorAt(t) {
  const variance = 1 / (1 + t * PRECISION);
  const gap = Y * variance;
  return {
    centre: Y - gap,
    sd: Math.sqrt(variance),
    mean: logLikelihood(Y) - (PRECISION * (variance + gap * gap)) / 2,
    variance: PRECISION ** 2 * (variance ** 2 / 2 + variance * gap * gap),
  };
}

function exactRungs(temperatures, n, random = generator(1)) {
  return temperatures.map((temperature) => {
    const { centre, sd } = posteriorAt(temperature);
    const points = list(n, () => centre + sd * random.normal());
    return {
      temperature,
      points,
      logLikelihood: points.map(logLikelihood),
      logLikelihoodGradients: points.map((x) => PRECISION * (Y - x)),
      logPriorGradients: points.map((x) => -x),
    };
  });
}

// The log likelihood is quadratic, so these controls give its mean and its variance exactly.
const EXACT = { type: 'stein', degree: 4 };

test.each([1, 2])('order %i is the quadrature of the exact moments, in any order of rungs', (order) => {
  const temperatures = powers(9);
  let expected = 0;
  for (let i = 1; i < temperatures.length; i++) {
    const [h, low, high] = [
      temperatures[i] - temperatures[i - 1],
      ...[i - 1, i].map((k) => posteriorAt(temperatures[k])),
    ];
    expected += (h * (low.mean + high.mean)) / 2 - ((order - 1) * h * h * (high.variance - low.variance)) / 12;
  }
  const result = evidence({ rungs: exactRungs(temperatures, 200).reverse(), method: EXACT, order });
  expectClose(result.value, expected, 1e-10);
  expectClose(
    result.diagnostics.rungs.map(({ variance }) => variance),
    temperatures.map((t) => posteriorAt(t).variance),
    1e-10,
  );
  expect(result).toMatchObject({ n: 1800, method: 'stein' });
});

test.each([
  [1, 6],
  [1, 20],
  [2, 5],
  [2, 8],
  [2, 20],
])('with no sampling error, the bar of order %i on %i rungs is the size of the bias', (order, count) => {
  const { value, stdError } = evidence({ rungs: exactRungs(powers(count), 200), method: EXACT, order });
  expect(stdError).toBeGreaterThan(Math.abs(value - TRUTH) / 1.96);
  expect(stdError).toBeLessThan(4 * Math.abs(value - TRUTH));
});

test('the sampling error is the spread over repeats, from log likelihoods alone', () => {
  const random = generator(2);
  const results = list(100, () =>
    evidence({
      rungs: exactRungs(powers(8), 100, random).map(({ temperature, logLikelihood }) => ({
        temperature,
        logLikelihood,
      })),
      method: 'mean',
    }),
  );
  const centre = mean(results.map(({ value }) => value));
  const spread = Math.sqrt(mean(results.map(({ value }) => (value - centre) ** 2)));
  expectClose(mean(results.map(({ diagnostics }) => diagnostics.samplingError)), spread, 0.25);
});

test('warns of a ladder that is too coarse, and of a jump between two rungs', () => {
  expect(codes(evidence({ rungs: exactRungs([0, 0.5, 1], 200), method: EXACT }))).toContain('NOT_CONVERGED');
  const { normal: noise } = generator(3);
  const rungs = list(5, (i) => ({ temperature: i / 4, logLikelihood: list(200, () => (i > 2 ? 20 : 0) + noise()) }));
  expect(evidence({ rungs }).warnings[0].message).toMatch(/between 0\.500 and 0\.750/);
});

test('drawRungs chooses a ladder that gives the evidence', () => {
  const rungs = drawRungs({ prior: normal(), logLikelihood: (x) => logLikelihood(x[0]), n: 400, seed: 1 });
  const { value, stdError, warnings } = evidence({ rungs, method: 'stein' });
  expect(warnings).toEqual([]);
  expect(Math.abs(value - TRUTH)).toBeLessThan(4 * stdError);
  expect(stdError).toBeLessThan(0.02);
});

test('rungs with a bounded prior survive JSON, and the likelihood is called only inside it', () => {
  // Under a unit exponential prior, a Poisson count of 3 has probability 2⁻⁴.
  const model = {
    prior: exponential(),
    logLikelihood: ([x]) => 3 * Math.log(x) - x - Math.log(6),
    gradient: ([x]) => 3 / x - 1,
  };
  const rungs = drawRungs({ ...model, temperatures: [1, 0, 0.1, 0.25, 0.5], n: 600, seed: 1 });
  const result = evidence({ rungs, method: 'stein' });
  expect(evidence({ rungs: JSON.parse(JSON.stringify(rungs)), method: 'stein' })).toEqual(result);
  expect(Math.abs(result.value + 4 * Math.LN2)).toBeLessThan(4 * result.stdError);
});

test('refuses rungs that make no integral, naming the rung', () => {
  const [first, middle, last] = exactRungs([0, 0.5, 1], 20);
  const using = (changes, method) => () => evidence({ rungs: [first, { ...middle, ...changes }, last], method });
  expectRefusal(() => evidence({ rungs: [first, middle] }), 'INVALID_INPUT', /include 0 and 1/);
  expectRefusal(using({ temperature: 1 }), 'INVALID_INPUT', /distinct/);
  expectRefusal(using({ logLikelihood: [1, 2] }), 'SHAPE_MISMATCH', /rungs\[1\].*20 rows/);
  expectRefusal(using({ logLikelihood: middle.logLikelihood.with(3, -Infinity) }), 'NOT_FINITE', /rungs\[1\].*row 3/);
  expectRefusal(using({ logPriorGradients: undefined }), 'MISSING_INPUT', /rungs\[1\]\.logPriorGradients/);
  expectRefusal(using({ points: undefined }, 'stein'), 'MISSING_INPUT', /temperature 0\.5.*points/);
  expectRefusal(using({ loglikelihood: [] }), 'UNKNOWN_OPTION', /logLikelihood/);
  const cut = { prior: normal(), logLikelihood: ([x]) => (x > 0 ? 0 : -Infinity), n: 50, seed: 1 };
  expectRefusal(() => drawRungs(cut), 'NOT_FINITE', /evidence\(\{ target \}\)/);
});
