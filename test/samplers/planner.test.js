// What the default's moves must achieve between them, whichever of them does it.
import { describe, expect, test } from 'vitest';
import { cube } from '../../bench/problems/cube.js';
import { BOXED_PEAKS, cornerOfWideBox, normalPeaks, pathIntegral } from '../../bench/problems/peaks.js';
import { expectation, integrate, mixture, normal } from '../../src/index.js';
import { expectCovered, list, sum } from '../support/index.js';
import { mixtureMean, paperMixture } from '../support/targets.js';

const rmseOf = (errors) => Math.hypot(...errors) / Math.sqrt(errors.length);

test("the paper's anisotropic mixture, given as mixture(...), is far more accurate than the paper", () => {
  const { parts } = paperMixture('anisotropic', 4);
  const target = mixture(
    parts.map(({ mean, variances }) => normal({ mean, covariance: variances })),
    parts.map(({ weight }) => weight),
  );
  const errors = list(3, (seed) =>
    expectation((x) => x, { target, n: 10_000, seed }).map(({ value }, j) => value - mixtureMean(parts)[j]),
  );
  // The paper's is about 3e-3 in the first coordinate.
  expect(rmseOf(errors.flat())).toBeLessThan(5e-4);
});

test('a path integral over eight infinite axes is within 0.03%', () => {
  const { g, bounds } = pathIntegral;
  const errors = list(6, (seed) => integrate(g, { bounds, n: 30_000, seed }).value / 0.14079165535 - 1);
  expect(rmseOf(errors)).toBeLessThan(3e-4);
});

test('a normal density in the corner of a wide box gets seven digits', () => {
  const { g, bounds, exact } = cornerOfWideBox;
  for (let seed = 1; seed <= 12; seed++) expectCovered(integrate(g, { bounds, seed }), exact, 1e-7);
});

describe('a peak in a box', () => {
  // Self-normalised weights leave about 3e-3 on each of these.
  test.each(['normal, d = 5', 'correlated, d = 4', 'two, d = 4'])(
    '%s gains from controls, with no surrogate',
    (name) => {
      const { g, bounds, exact } = BOXED_PEAKS[name];
      const method = { type: 'auto', surrogate: false };
      for (const seed of [1, 2, 3]) expectCovered(integrate(g, { bounds, method, seed }), exact, 7.5e-4 * exact);
    },
  );

  test.each([1e-3, 1e-6])(
    'is not reported as exact without a second one that was met, of relative mass %d',
    (share) => {
      const [main, side] = [normalPeaks([[0.3, 0.6]], 5000), normalPeaks([[0.8, 0.2]], 1000)];
      const g = (x) => main.g(x) / main.exact + (share * side.g(x)) / side.exact;
      for (let seed = 1; seed <= 6; seed++) {
        const { value, stdError, warnings } = integrate(g, { bounds: cube(2), seed });
        expect(warnings.length > 0 || Math.abs(value - 1 - share) < 5 * stdError).toBe(true);
      }
    },
  );
});

test('the steps account for every evaluation that is not in the sample or its first pilot', () => {
  const { diagnostics } = integrate(([x, y]) => Math.exp(x * y), { bounds: cube(2), n: 4096, seed: 1 });
  const { steps, pilotPoints } = diagnostics;
  expect(steps.some(({ taken }) => taken)).toBe(true);
  expect(sum(steps.map(({ evaluations }) => evaluations))).toBe(pilotPoints - 4096 / 8);
});
