// Different routes to one number agree with it, and so with each other.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evidence, expectation, gamma, integrate, LowvarError } from '../../../src/index.js';
import { boundsIn, normalIn, ROUTES, targetIn, UNCHANGED, WAVE_MEAN, wave } from './routes.js';
import { between, decades, expectNear, frames, holds } from './support.js';

const n = 2048;

test('a wider support changes neither the evidence nor a mean', () =>
  holds(
    { frame: frames(3), reach: decades(1, 3), isOpen: fc.boolean() },
    ({ frame, reach, isOpen, seed }) => {
      const support = boundsIn(frame, [-reach, -10], [10, isOpen ? Infinity : reach]);
      const target = { ...targetIn(frame), support };
      const logEvidence = Math.log(2 * Math.PI * frame.volume);
      expectNear(evidence({ target, n, seed }), logEvidence);
      const mean = expectation((x) => wave(frame.toProblem(x)), { target, n, seed });
      expectNear(mean, WAVE_MEAN);
      expect(Math.abs(mean.diagnostics.logEvidence - logEvidence)).toBeLessThan(0.05);
    },
    6,
  ));

test('evidence and integrate agree, whether the edges are declared or found', () =>
  holds({ frame: frames(2), rate: between(0.5, 4) }, ({ frame, rate, seed }) => {
    // exp(−rate · s) · t (1 − t) on the unit square.
    const logDensity = (x) => {
      const [s, t] = frame.toProblem(x);
      return s > 0 && s < 1 && t > 0 && t < 1 ? -rate * s + Math.log(t * (1 - t)) : -Infinity;
    };
    const integral = (frame.volume * -Math.expm1(-rate)) / rate / 6;
    const [bounds, start] = [boundsIn(frame, [0, 0], [1, 1]), frame.place([0.5, 0.5])];
    expectNear(
      integrate((x) => Math.exp(logDensity(x)), { bounds, n, seed }),
      integral,
    );
    for (const support of [bounds, undefined]) {
      const target = { dimension: 2, logDensity, start, support };
      expectNear(evidence({ target, n, seed }), Math.log(integral));
      expectNear(
        expectation((x) => frame.toProblem(x)[0], { target, n, seed }),
        1 / rate - 1 / Math.expm1(rate),
      );
    }
  }));

test('n is never exceeded, whatever the pilots and probes do', () =>
  holds(
    {
      budget: decades(1.5, 3.3).map(Math.round),
      edge: between(1, 4),
      absTol: fc.option(decades(-9, -2), { freq: 2, nil: undefined }),
    },
    ({ budget, edge, absTol, seed }) => {
      for (const g of [
        (z) => Number(z > edge),
        (z) => Math.min(z * z, edge * edge),
        (z) => Math.exp(-1e4 * (z - edge) ** 2),
      ]) {
        let calls = 0;
        const counted = ([z]) => ++calls && g(z);
        const result = expectation(counted, { distribution: normalIn(UNCHANGED.frame), n: budget, absTol, seed });
        expect(calls).toBe(result.n);
        expect(calls).toBeLessThanOrEqual(budget);
      }
    },
    30,
  ));

test('a law gives one mean as a distribution and as a target', () =>
  holds({ frame: frames(3), shape: between(1, 8) }, ({ frame, shape, seed }) => {
    for (const role of ['distribution', 'target']) {
      expectNear(
        expectation((x) => wave(frame.toProblem(x)), { [role]: normalIn(frame), n, seed }),
        WAVE_MEAN,
      );
      expectNear(
        expectation(([x]) => Math.exp(-x), { [role]: gamma({ shape }), n, seed }),
        2 ** -shape,
      );
    }
  }));

const AWKWARD = {
  constant: () => 7,
  'nearly constant': (g) => 1e6 + (g > 0.99),
  'rarely not zero': (g) => 1e-300 * (g > 0.99),
  'near overflow': (g) => 1e307 * g,
  subnormal: (g) => 1e-320 * g,
  'a pole': (g) => 1 / (g - 0.5),
  'hundreds of decades': (g) => Math.exp(700 * Math.sin(g)),
  'not a number in places': (g) => Math.sqrt(g - 0.01),
  'infinite in places': (g) => 1 / Math.floor(Math.abs(100 * g)),
};

test.each(ROUTES)('$name gives finite numbers or a LowvarError, whatever the values', ({ run }) =>
  holds(
    { kind: fc.constantFrom(...Object.keys(AWKWARD)), frame: frames(8) },
    ({ kind, frame, seed }) => {
      let result;
      try {
        result = run({ ...UNCHANGED, frame, report: AWKWARD[kind], seed });
      } catch (error) {
        expect(error).toBeInstanceOf(LowvarError);
        return;
      }
      expect([result.value, result.stdError].some(Number.isNaN)).toBe(false);
      expect(result.interval[0] <= result.value && result.value <= result.interval[1]).toBe(true);
    },
    9,
  ),
);
