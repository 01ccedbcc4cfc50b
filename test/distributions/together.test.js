import { describe, expect, test } from 'vitest';
import { evidence, expectation } from '../../src/index.js';
import { compileExpression } from '../../src/io/index.js';
import { tapedTarget } from '../../src/models/taped.js';
import { Tape } from '../../src/tape/tape.js';
import { codes, expectCovered } from '../support/index.js';

// x₀ is Gamma(3, 1), and x₁ is normal around its logarithm, with variance 1.
const logDensity = ([x, y]) => 2 * Math.log(x) - x - (y - Math.log(x)) ** 2 / 2;
const gradient = ([x, y]) => [(2 + y - Math.log(x)) / x - 1, Math.log(x) - y];
const shape = {
  dimension: 2,
  support: [
    [0, Infinity],
    [-Infinity, Infinity],
  ],
};
const product = ([x, y]) => x * y;
// 3ψ(4).
const PRODUCT = 3 * (11 / 6 - 0.5772156649015329);

function counting(fields) {
  const counts = { logDensity: 0, gradient: 0, logDensityAndGradient: 0 };
  const reused = new Float64Array(2);
  const logDensityAndGradient = (x) => {
    reused.set(gradient(x));
    return { value: logDensity(x), gradient: reused };
  };
  const all = { logDensity, gradient, logDensityAndGradient };
  const counted = (field) => (x) => {
    counts[field]++;
    return all[field](x);
  };
  return { counts, target: { ...shape, ...Object.fromEntries(fields.map((field) => [field, counted(field)])) } };
}

const total = (counts) => Object.values(counts).reduce((a, b) => a + b);

describe('logDensityAndGradient', () => {
  test.each(['auto', 'mcmc'])('alone it saves calls of the sampler %s, and each is counted once', (sampler) => {
    const [both, apart] = [['logDensityAndGradient'], ['logDensity', 'gradient']].map((fields) => {
      const { counts, target } = counting(fields);
      const result = expectation(product, { target, sampler, n: 4096, seed: 1 });
      expectCovered(result, PRODUCT, 0.2);
      expect(total(result.diagnostics.targetCalls)).toBe(total(counts));
      return total(counts);
    });
    expect(both).toBeLessThan(0.8 * apart);
  });

  test('beside the others it takes the place of gradient', () => {
    const { counts, target } = counting(['logDensity', 'gradient', 'logDensityAndGradient']);
    expectCovered(expectation(product, { target, n: 2048, seed: 2 }), PRODUCT, 0.2);
    expect(counts.gradient).toBe(0);
  });

  test('it gives the evidence', () => {
    const { target } = counting(['logDensityAndGradient']);
    expectCovered(evidence({ target, n: 4096, seed: 3 }), Math.log(2 * Math.sqrt(2 * Math.PI)), 0.01);
  });

  test('it stays within a cap', () => {
    const { counts, target } = counting(['logDensityAndGradient']);
    expectCovered(expectation(product, { target, maxTargetCalls: 6000, seed: 4 }), PRODUCT, 0.2);
    expect(total(counts)).toBeLessThanOrEqual(6000);
  });

  test('it needs no gradient outside the support', () => {
    const logDensityAndGradient = ([x]) =>
      x > 0 ? { value: 3 * Math.log(x) - x, gradient: 3 / x - 1 } : { value: -Infinity };
    expectCovered(
      expectation(([x]) => x, { target: { dimension: 1, logDensityAndGradient }, n: 1024, seed: 5 }),
      4,
      0.1,
    );
  });

  test('a wrong gradient is noticed', () => {
    const logDensityAndGradient = (x) => ({ value: logDensity(x), gradient: gradient(x).map((slope) => 2 * slope) });
    const result = expectation(product, { target: { ...shape, logDensityAndGradient }, n: 2048, seed: 6 });
    expect(codes(result)).toContain('GRADIENT_MISMATCH');
    expectCovered({ ...result, warnings: [] }, PRODUCT, 0.5);
  });

  test.each([
    [{ logDensityAndGradient: (x) => [logDensity(x), gradient(x)] }, /expected \{ value, gradient \}/],
    [{ logDensityAndGradient: (x) => ({ value: logDensity(x), gradient: [1] }) }, /The gradient of .* array of 2/],
    [{ logDensityAndGradient: (x) => x.missing.field }, /target.logDensityAndGradient threw/],
    [
      { logDensity, logDensityAndGradient: (x) => ({ value: logDensity(x) + 1, gradient: gradient(x) }) },
      /Make them agree/,
    ],
  ])('a faulty one is named: %#', (fields, message) => {
    expect(() => expectation(product, { target: { ...shape, ...fields }, sampler: 'mcmc', n: 256, seed: 7 })).toThrow(
      message,
    );
  });
});

describe('a density on a tape', () => {
  test('a formula brings its gradient, and no differences are taken', () => {
    const target = { ...shape, logDensity: compileExpression('2*log(x) - x - (y - log(x))^2/2', ['x', 'y']) };
    const result = expectation(product, { target, n: 2048, seed: 8 });
    expectCovered(result, PRODUCT, 0.05);
    expect(result.diagnostics.targetCalls.differences).toBe(0);
  });

  test('a formula that is NaN where the mass is gives an error', () => {
    const target = { dimension: 1, logDensity: compileExpression('log(1.5 - x) - x^2/2', ['x']) };
    expect(() => expectation(([x]) => x, { target, n: 1024, seed: 9 })).toThrow(/logDensity returned NaN/);
  });

  const taped = (model, options) => {
    const tape = new Tape();
    return tapedTarget(tape, model(tape, tape.input()), { dimension: 1, ...options });
  };

  test('where the chain rule meets 0 · ∞, differences stand in', () => {
    const target = taped((t, x) => t.sub(t.div(1, t.add(1, t.apply('exp', t.mul(500, x)))), t.square(x)));
    expect(target.gradient(2)[0]).toBeCloseTo(-4, 7);
    expect(target.logDensityAndGradient(0)).toEqual({ value: 0.5, gradient: Float64Array.of(-125) });
  });

  test('NaN may stand for a point outside the support', () => {
    const model = (t, x) => t.sub(t.mul(3, t.apply('log', x)), x);
    expect(() => taped(model).logDensity(-1)).toThrow(/returned NaN/);
    expectCovered(
      expectation(([x]) => x, { target: taped(model, { rejectsNaN: true }), n: 1024, seed: 10 }),
      4,
      0.1,
    );
  });

  test('a copy with another density does not use the functions that it left behind', () => {
    const standard = taped((t, x) => t.mul(-0.5, t.square(x)));
    const target = { ...standard, logDensity: ([x]) => -((x - 3) ** 2) / 2, gradient: undefined };
    expectCovered(
      expectation(([x]) => x, { target, sampler: 'mcmc', n: 1024, seed: 11 }),
      3,
      0.1,
    );
  });
});
