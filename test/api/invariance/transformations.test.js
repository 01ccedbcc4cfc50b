// A change of units, origin or order moves the answer as the mathematics says, and leaves its precision alone.
import { describe, expect, test } from 'vitest';
import { drawRungs, evidence, integrate, probability } from '../../../src/index.js';
import { codes } from '../../support/index.js';
import { boundsIn, frameOf, normalIn, ROUTES, targetIn, UNCHANGED } from './routes.js';
import { decades, expectNear, frames, halfWidth, holds, signed } from './support.js';

/** Bars from eight replicates differ by a factor of 10 about once in 300,000, by the F law. Choices among fits add more. */
const WIDER_AT_MOST = 30;

describe.each(ROUTES)('$name', ({ truth, run }) => {
  test('scaled values', () =>
    holds({ unit: signed(decades(-100, 100)) }, ({ unit, seed }) => {
      const [plain, scaled] = [1, unit].map((factor) => run({ ...UNCHANGED, report: (g) => factor * g, seed }));
      expectNear(scaled, unit * truth);
      expect(codes(scaled)).toEqual(codes(plain));
      expect(Math.abs(scaled.value / unit - plain.value)).toBeLessThanOrEqual(halfWidth(plain));
      expect(halfWidth(scaled) / Math.abs(unit)).toBeLessThanOrEqual(2 * halfWidth(plain));
    }));

  test('a constant added to the values and to the log density', () =>
    holds({ offset: signed(decades(0, 6)), logConstant: signed(decades(0, 4)) }, ({ offset, logConstant, seed }) => {
      expectNear(run({ ...UNCHANGED, report: (g) => offset + g, logConstant, seed }), offset + truth);
    }));

  test('shifted, stretched and permuted coordinates', () =>
    holds({ frame: frames(4) }, ({ frame, seed }) => {
      const [plain, moved] = [frameOf([0, 0], [1, 1], frame.order), frame].map((own) =>
        run({ ...UNCHANGED, frame: own, seed }),
      );
      expectNear(moved, truth);
      expect(halfWidth(moved)).toBeLessThanOrEqual(WIDER_AT_MOST * halfWidth(plain) + 1e-9);
    }));
});

const LOG_TWO_PI = Math.log(2 * Math.PI);

test.each(['auto', 'adaptive', { type: 'importance', proposal: 'laplace' }])(
  'the evidence by %j gains the constant and the log volume',
  (sampler) =>
    holds({ frame: frames(4), logConstant: signed(decades(0, 5)) }, ({ frame, logConstant, seed }) => {
      const result = evidence({ target: targetIn(frame, logConstant), sampler, n: 1024, seed });
      expectNear(result, logConstant + LOG_TWO_PI + Math.log(frame.volume));
      expect(halfWidth(result)).toBeLessThan(0.1);
    }),
);

test('the evidence from rungs gains the constant of the likelihood, in any coordinates', () =>
  holds({ frame: frames(4), logConstant: signed(decades(0, 5)) }, ({ frame, logConstant, seed }) => {
    const { logDensity: logLikelihood, gradient } = targetIn(frame, logConstant);
    const rungs = drawRungs({ prior: normalIn(frame), logLikelihood, gradient, n: 200, seed });
    expectNear(evidence({ rungs }), logConstant - Math.LN2);
  }));

test('a probability does not depend on the units of the score or of the coordinates', () =>
  holds(
    { frame: frames(4), unit: decades(-100, 100), offset: signed(decades(0, 6)) },
    ({ frame, unit, offset, seed }) => {
      const score = (x) => unit * (offset + frame.toProblem(x)[0]);
      const result = probability(score, {
        distribution: normalIn(frame),
        threshold: unit * (offset + 4),
        n: 4000,
        seed,
      });
      // Φ(−4).
      expectNear(result, 3.167124183311992e-5);
      expect(halfWidth(result)).toBeLessThan(0.1 * result.value);
    },
  ));

test('an integral over the plane does not depend on units, position or order', () =>
  holds({ frame: frames(2), unit: signed(decades(-100, 100)) }, ({ frame, unit, seed }) => {
    const { logDensity } = targetIn(frame);
    const bounds = boundsIn(frame, [-Infinity, -Infinity], [Infinity, Infinity]);
    const result = integrate((x) => unit * Math.exp(logDensity(x)), { bounds, seed });
    expectNear(result, 2 * Math.PI * unit * frame.volume);
  }));
