import { expect, test } from 'vitest';
import { stanModel } from '../../src/stan/index.js';
import { expectRefusal } from '../support/index.js';

const CODE = `data {
  int<lower=0> N;
  array[N] int<lower=0, upper=1> y;
  matrix<lower=0>[N, 2] X;
  array[2] simplex[2] p;
  tuple(real, array[2] real) pair;
} transformed data { real<upper=10> total = sum(y) + N; }
parameters { real mu; } transformed parameters { array[2] real ends = pair.2; matrix[N, 2] copy = X; }`;
const DATA = {
  N: 2,
  y: [0, 1],
  X: [
    [1, 2],
    [3, 4],
  ],
  p: [
    [1, 0],
    [0.5, 0.5],
  ],
  pair: { 1: 0, 2: [1, 2] },
};

test.each([
  [{ y: [0, 2] }, 'INVALID_INPUT', /y\[2\] is 2, but it is declared with upper=1/],
  [
    {
      X: [
        [1, 2],
        [-3, 4],
      ],
    },
    'INVALID_INPUT',
    /X\[2, 1\] is -3, but it is declared with lower=0/,
  ],
  [
    {
      X: [
        [1, 'NaN'],
        [3, 4],
      ],
    },
    'INVALID_INPUT',
    /X\[1, 2\] is NaN/,
  ],
  [
    {
      p: [
        [1, 0],
        [0.5, 0.6],
      ],
    },
    'INVALID_INPUT',
    /p\[2\] is not a simplex/,
  ],
  [{ y: [0.5, 1] }, 'INVALID_INPUT', /y\[1\] is 0.5, but it is declared as an integer/],
  [{ y: [0, null] }, 'INVALID_INPUT', /y\[2\] is null/],
  [{ N: '2' }, 'INVALID_INPUT', /N is "2"/],
  [{ y: [0, 1, 1] }, 'SHAPE_MISMATCH', /y has 3 entries, but it is declared with the size 2/],
  [{ X: [[1, 2], [3]] }, 'SHAPE_MISMATCH', /X\[2\] has 1 entry/],
  [{ X: [1, 2] }, 'SHAPE_MISMATCH', /X\[1\] is 1, but/],
  [{ N: undefined, n: 2 }, 'MISSING_INPUT', /declares N as data.*They do have "n"/],
  [{ N: 11, y: new Int32Array(11), X: new Array(11).fill([1, 1]) }, 'INVALID_INPUT', /transformed data.*total is 11/],
])('the data %j are refused', (change, code, message) => {
  expectRefusal(() => stanModel(CODE, { ...DATA, ...change }), code, message);
});

test("Stan's JSON conventions are read", () => {
  const text =
    '\uFEFF{ "N": 0, "X": [], "p": [[1, 0], [0, 1]], "pair": { "1": NaN, "2": ["-Inf", Infinity] }, "note": "NaN" }';
  expect({ ...stanModel(CODE, text).variablesAt([0]) }).toEqual({ mu: 0, ends: [-Infinity, Infinity], copy: [] });
  const X = { data: Float64Array.of(1, 2, 3, 4), rows: 2, columns: 2 };
  expect(stanModel(CODE, { ...DATA, X }).variablesAt([0]).copy).toEqual(DATA.X);
  expectRefusal(() => stanModel(CODE, '{ N: 2'), 'INVALID_INPUT', /not JSON/);
});

test('a missing value that spoils the density is named', () => {
  const code = 'data { vector[2] x; } parameters { real b; } model { 1 ~ normal(b * x, 1); }';
  expectRefusal(() => stanModel(code, { x: [1, 'NaN'] }), 'OUTSIDE_SUPPORT', /mu is NaN.*x\[2\] is NaN/);
});

test('an array of tuples is checked, and a program with too many parameters is refused', () => {
  const code = 'data { array[2] tuple(int, real<lower=0>) t; } parameters { vector[t[1].1] b; }';
  expectRefusal(
    () =>
      stanModel(code, {
        t: [
          [1, 1],
          [1, -2],
        ],
      }),
    'INVALID_INPUT',
    /t\[2\].2 is -2/,
  );
  expectRefusal(
    () =>
      stanModel(code, {
        t: [
          [5e6, 1],
          [1, 2],
        ],
      }),
    'LIMIT_EXCEEDED',
    /parameters is 5,000,000/,
  );
});

test('a program may include files', () => {
  const includes = { 'half.stan': 'real half(real x) { return x / 2; }' };
  const model = stanModel(
    'functions {\n#include half.stan\n} parameters { real x; } model { target += half(x); }',
    {},
    { includes },
  );
  expect(model.logDensity([3])).toBe(1.5);
});

const FUNCTIONS = `functions {
  vector slope(real t, vector y) { return -y; }
  real halved(real x) { return x < 1 ? x : halved(x / 2); }
}`;

test.each([
  ['x ~ normal(0, 1)', 'BAD_PROGRAM', /Syntax error.*line 5/],
  ['x ~ nromal(0, 1);', 'BAD_PROGRAM', /Semantic error[\s\S]*nromal/],
  ['target += v[4];', 'BAD_PROGRAM', /v is indexed by 4, but its size is 3/],
  ['int k; target += v[k];', 'BAD_PROGRAM', /never assigned/],
  ['v ~ normal(v[1:2], 1);', 'BAD_PROGRAM', /normal_lpdf, the sizes 3 and 2/],
  ['vector[2] w = v;', 'BAD_PROGRAM', /size 3 is assigned to w/],
  ['x ~ normal(0, -1);', 'OUTSIDE_SUPPORT', /normal_lpdf, sigma is -1; it must be positive/],
  ['-2 ~ poisson(exp(x));', 'OUTSIDE_SUPPORT', /poisson_lpmf, the variate is -2/],
  ['5 ~ binomial(3, inv_logit(x));', 'OUTSIDE_SUPPORT', /successes of a binomial density is 5; it must be from 0 to 3/],
  ['real mu; x ~ normal(mu, 1);', 'OUTSIDE_SUPPORT', /mu is NaN/],
  ['reject("no ", 1 + 1, " é");', 'OUTSIDE_SUPPORT', /rejects: no 2 é/],
  ['target += ode_rk45(slope, v, 0, {1.0})[1];', 'UNSUPPORTED', /a differential equation \(ode_rk45\)/],
  ['real y = x; while (y > 1) y /= 2;', 'UNSUPPORTED', /a loop whose length depends on a parameter/],
  ['real y = x; while (1) { y /= 2; if (y < 1) break; }', 'UNSUPPORTED', /a loop whose length/],
  ['for (i in 1:(x > 0)) target += x;', 'UNSUPPORTED', /a loop whose length/],
  ['target += halved(x);', 'UNSUPPORTED', /a recursion of halved/],
  ['target += sort_asc(v)[1];', 'UNSUPPORTED', /a sort that depends on a parameter/],
  ['complex z = x;', 'UNSUPPORTED', /complex numbers/],
  ['matrix[100000, 100000] A;', 'LIMIT_EXCEEDED', /entries in A/],
  ['for (i in 1:2000000000) target += x;', 'LIMIT_EXCEEDED', /passes/],
  ['target += sum(inverse(rep_matrix(x, 400, 400)));', 'LIMIT_EXCEEDED', /products/],
])('the model %s is refused', (model, code, message) => {
  expectRefusal(() => stanModel(`${FUNCTIONS}\nparameters { real x; vector[3] v; } model { ${model} }`), code, message);
});

test("loading Stan's compiler leaves uncaught exceptions to the user", () => {
  expect(process.listeners('uncaughtException').map(String).join()).not.toMatch(/exit\(2\)/);
});
