import betainc from '@stdlib/math-base-special-betainc';
import betaincinv from '@stdlib/math-base-special-betaincinv';
import erfc from '@stdlib/math-base-special-erfc';
import gammainc from '@stdlib/math-base-special-gammainc';
import gammaincinv from '@stdlib/math-base-special-gammaincinv';
import gammaln from '@stdlib/math-base-special-gammaln';
import { expect, test } from 'vitest';
import { logGamma, normalCdf, normalQuantile, studentQuantile } from '../../src/random/special.js';
import { mapSpecial } from '../../src/wasm/special.js';

const LEVELS = [1e-30, 1e-16, 1e-6, 0.01, 0.2, 0.5, 0.7, 0.975, 1 - 1e-9];

function expectNear(got, expected, tolerance, label) {
  expect(Math.abs(got - expected), `${label}: ${got} for ${expected}`).toBeLessThanOrEqual(
    tolerance * Math.abs(expected),
  );
}

test('the normal law, into the far tails', () => {
  for (const x of [-37, -20, -8, -5.1, -2, -1.7, -0.3, 1e-9, 1, 4]) {
    const p = erfc(-x / Math.SQRT2) / 2;
    expectNear(normalCdf(x), p, 1e-12, x);
    if (x < 0) expectNear(normalQuantile(p), x, 1e-14, x);
  }
  expect([0, 0.5, 1].map(normalQuantile)).toEqual([-Infinity, 0, Infinity]);
  expect([-Infinity, -1e200, 0, Infinity, NaN].map(normalCdf)).toEqual([0, 0, 0.5, 1, NaN]);
});

test('normal quantiles taken together are those taken one by one', () => {
  const ps = Array.from({ length: 301 }, (_, i) => ((i * 0.618034) % 1) ** (1 + (i % 7)));
  expect(Array.from(mapSpecial('normalQuantile', ps))).toEqual(ps.map(normalQuantile));
});

test('log gamma', () => {
  for (const x of [1e-200, 1e-3, 0.5, 1.5, 3, 11.9, 12, 170, 1e9]) expectNear(logGamma(x), gammaln(x), 1e-13, x);
});

test.each([0.15, 0.5, 1, 2.5, 30])('the gamma law of shape %f', (shape) => {
  for (const p of LEVELS) {
    const x = p < 0.5 ? gammaincinv(p, shape) : gammaincinv(1 - p, shape, true);
    expectNear(mapSpecial('gammaQuantile', [p], shape)[0], x, 1e-10, p);
    expectNear(mapSpecial('gammaCdf', [x], shape)[0], gammainc(x, shape), 1e-10, p);
  }
});

test('the gamma law of a large shape', () => {
  // The median's asymptotic series (Choi 1994): @stdlib's inverse is off by 1 here.
  const median = 1e4 - 1 / 3 + 8 / 405e4 + 184 / 25515e8;
  expectNear(mapSpecial('gammaQuantile', [0.5], 1e4)[0], median, 1e-13, 'median');
  expectNear(mapSpecial('gammaCdf', [median], 1e4)[0], 0.5, 1e-11, 'median');
});

test.each([
  [0.2, 0.3],
  [1, 1],
  [2, 5],
  [0.5, 400],
  [300, 2],
  [900, 700],
])('the beta law (%f, %f)', (a, b) => {
  for (const p of LEVELS) {
    const x = betaincinv(p, a, b);
    expectNear(mapSpecial('betaQuantile', [p], a, b)[0], x, 1e-10, p);
    expectNear(mapSpecial('betaCdf', [x], a, b)[0], betainc(x, a, b), 1e-10, p);
  }
});

test('the Student law', () => {
  for (const p of [1e-100, 1e-12, 0.025, 0.4]) {
    expectNear(studentQuantile(p, 1), -1 / Math.tan(Math.PI * p), 1e-12, p);
    expectNear(studentQuantile(p, Infinity), normalQuantile(p), 1e-14, p);
    for (const df of [0.9, 2, 7.3, 100, 9e5, 2e6]) {
      const t = studentQuantile(p, df);
      expectNear(betainc(df / (df + t * t), df / 2, 0.5) / 2, p, 1e-8, `${p}, ${df}`);
      expectNear(mapSpecial('studentCdf', [t], df)[0], p, 1e-9, `${p}, ${df}`);
    }
  }
  expect([0, 0.5, 1].map((p) => studentQuantile(p, 3))).toEqual([-Infinity, 0, Infinity]);
});

test('quantiles rise with the level for extreme shapes too', () => {
  for (const a of [1e-3, 0.05, 3, 1e6]) {
    for (const b of [0, 1e-3, 0.05, 3, 1e6]) {
      const x = Array.from(mapSpecial(b ? 'betaQuantile' : 'gammaQuantile', LEVELS, a, b));
      expect(x.every(Number.isFinite), `${a}, ${b}: ${x}`).toBe(true);
      expect(x).toEqual(x.toSorted((u, v) => u - v));
    }
  }
});
