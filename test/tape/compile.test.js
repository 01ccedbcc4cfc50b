import { describe, expect, test } from 'vitest';
import { rowRange } from '../../src/core/matrix.js';
import { compileDensity, compileOutputs } from '../../src/tape/compile.js';
import { fuse } from '../../src/tape/fuse.js';
import { gatherSquares } from '../../src/tape/squares.js';
import { Tape } from '../../src/tape/tape.js';

const range = (n, f) => Array.from({ length: n }, (_, i) => f(i));
const matrixOf = (rows) => ({ data: Float64Array.from(rows.flat()), rows: rows.length, columns: rows[0].length });

function uniforms(seed) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/** The tape's operations on dual numbers [value, slope]: forward differentiation, which shares no code with it. */
const dual = (x) => (typeof x === 'number' ? [x, 0] : x);
const lift =
  (f) =>
  (...operands) =>
    f(...operands.flatMap(dual));
const RULES = {
  exp: (a, da) => [Math.exp(a), Math.exp(a) * da],
  log: (a, da) => [Math.log(a), da / a],
  sin: (a, da) => [Math.sin(a), Math.cos(a) * da],
  log1pExp: (a, da) => [Math.log1p(Math.exp(a)), da / (1 + Math.exp(-a))],
  logSumExp: (a, da, b, db) => {
    const value = Math.log(Math.exp(a) + Math.exp(b));
    return [value, Math.exp(a - value) * da + Math.exp(b - value) * db];
  },
  less: (a, _, b) => [+(a < b), 0],
  max: (a, da, b, db) => (a >= b ? [a, da] : [b, db]),
};
const DUALS = {
  add: lift((a, da, b, db) => [a + b, da + db]),
  sub: lift((a, da, b, db) => [a - b, da - db]),
  mul: lift((a, da, b, db) => [a * b, a * db + b * da]),
  div: lift((a, da, b, db) => [a / b, (da - (a / b) * db) / b]),
  square: (a) => DUALS.mul(a, a),
  sum: (terms) => terms.reduce((total, term) => DUALS.add(total, term), 0),
  dot: (as, bs) => DUALS.sum(as.map((a, i) => DUALS.mul(a, bs[i]))),
  select: (condition, a, b) => dual(dual(condition)[0] ? a : b),
  apply: (name, ...operands) => lift(RULES[name])(...operands),
};

function record(model, dimension) {
  const tape = new Tape();
  return [
    tape,
    model(
      tape,
      range(dimension, () => tape.input()),
    ),
  ];
}

function expectAgreement(model, points) {
  const dimension = points[0].length;
  const density = compileDensity(...record(model, dimension));
  const { values, gradients } = density.logDensitiesAndGradients(matrixOf(points));
  expect(density.logDensities(matrixOf(points))).toEqual(values);
  points.forEach((x, i) => {
    for (let j = 0; j < dimension; j++) {
      const [value, slope] = dual(
        model(
          DUALS,
          x.map((entry, k) => [entry, +(k === j)]),
        ),
      );
      expect(Math.abs(values[i] - value)).toBeLessThan(1e-11 * (1 + Math.abs(value)));
      expect(Math.abs(gradients.data[i * dimension + j] - slope)).toBeLessThan(1e-10 * (1 + Math.abs(slope)));
    }
  });
}

function randomModel(seed, size) {
  return (t, x) => {
    const u = uniforms(seed);
    const made = [...x];
    const pick = () => (u() < 0.15 ? 4 * u() - 2 : made[Math.floor(made.length * u())]);
    const small = () => t.apply('sin', pick());
    const makers = [
      () => t.add(pick(), pick()),
      () => t.sub(pick(), t.mul(u(), pick())),
      () => t.mul(small(), pick()),
      () => t.div(pick(), t.add(2, small())),
      () => t.div(pick(), t.apply('exp', x[0])),
      () => t.div(pick(), 1 + u()),
      () => t.mul(-u(), t.square(t.div(t.sub(u(), small()), t.apply('exp', x[1])))),
      () => t.apply('log1pExp', small()),
      () => t.apply('log', t.apply('exp', small())),
      () => t.apply('max', pick(), u()),
      () => t.select(t.apply('less', pick(), u()), pick(), pick()),
      () =>
        t.dot(
          range(7, () => u() - 0.5),
          range(7, pick),
        ),
    ];
    for (let k = 0; k < size; k++) made.push(makers[Math.floor(makers.length * u())]());
    return t.sum(made.filter(() => u() < 0.4));
  };
}

test('random programs have the values and gradients of dual numbers', () => {
  const u = uniforms(77);
  for (let seed = 1; seed <= 60; seed++)
    expectAgreement(
      randomModel(seed * 7919, seed > 55 ? 1500 : 3 * seed),
      range(3, () => range(4, () => 2 * u() - 1)),
    );
});

test("a point's results do not depend on its block", () => {
  const u = uniforms(5);
  const points = matrixOf(range(4099, () => range(4, () => 2 * u() - 1)));
  const density = compileDensity(...record(randomModel(12_345, 200), 4));
  const all = density.logDensitiesAndGradients(points);
  for (const [start, end] of [
    [0, 1],
    [1, 4],
    [9, 16],
    [4080, 4099],
    [7, 7],
  ]) {
    const { values, gradients } = density.logDensitiesAndGradients(rowRange(points, start, end));
    expect(values).toEqual(all.values.slice(start, end));
    expect(gradients.data).toEqual(rowRange(all.gradients, start, end).data);
  }
});

test('the side of a choice that is not taken leaks nothing', () => {
  const model = (t, [x, y]) => {
    const root = t.mul(y, t.apply('sqrt', t.apply('log', x)));
    const pole = t.div(y, t.sub(x, 0.5));
    return t.sum([t.square(t.select(t.apply('less', 1, x), root, y)), t.apply('min', t.square(pole), 3)]);
  };
  const { values, gradients } = compileDensity(...record(model, 2)).logDensitiesAndGradients(matrixOf([[0.5, 2]]));
  expect([...values, ...gradients.data]).toEqual([7, 0, 4]);
});

test('a root of what has underflowed is flat', () => {
  const model = (t, [x]) => t.sum([x, t.apply('sqrt', t.apply('exp', x)), t.pow(t.apply('exp', x), 0.3)]);
  expect(compileDensity(...record(model, 1)).logDensitiesAndGradients(matrixOf([[-9000]])).gradients.data[0]).toBe(1);
});

test('outputs are rounded as written, and may be constants, inputs or repeats', () => {
  const tape = new Tape();
  const [x, y] = [tape.input(), tape.input(), tape.input()];
  const terms = range(2000, (i) => tape.div(x, i + 3));
  const lost = tape.sub(tape.add(x, 1e17), 1e17);
  const { data } = compileOutputs(tape, [lost, 4, y, tape.sum(terms), y])(matrixOf([[0.1, 7]]));
  expect([...data]).toEqual([0, 4, 7, range(2000, (i) => 0.1 / (i + 3)).reduce((a, b) => a + b), 7]);
});

test('a constant has no gradient, nor has an input that is not used', () => {
  for (const [model, gradient] of [
    [() => 3, [0, 0]],
    [(_, x) => x[1], [0, 1]],
    [(t, x) => t.add(t.sub(x[0], x[0]), 3), [0, 0]],
  ]) {
    const { values, gradients } = compileDensity(...record(model, 2)).logDensitiesAndGradients(matrixOf([[5, 3]]));
    expect([values[0], ...gradients.data]).toEqual([3, ...gradient]);
  }
});

test('a recursion of 50,000 steps is no deeper than any other program', () => {
  const steps = 50_000;
  const model = (t, [x, rate]) => range(steps, () => 0).reduce((y) => t.add(t.mul(y, rate), 1), x);
  const { values, gradients } = compileDensity(...record(model, 2)).logDensitiesAndGradients(matrixOf([[2, 1]]));
  expect([values[0], ...gradients.data]).toEqual([steps + 2, 1, 2 * steps + (steps * (steps - 1)) / 2]);
});

describe('squared residuals', () => {
  const u = uniforms(99);
  const rows = range(400, (i) => ({ y: 1e3 + u(), x: u(), flag: i % 2, group: i % 7, sd: 1 + u() }));
  const mean = (t, p, { x, flag, group }) => t.dot([1e3, x, flag, p[1]], [p[2], p[3], p[4], p[5 + group]]);
  const residual = (t, p, row) => t.sub(row.y, mean(t, p, row));
  const likelihoods = {
    'a shared scale': (t, p, row) => t.square(t.div(residual(t, p, row), t.apply('exp', p[0]))),
    'a shared precision': (t, p, row) => t.mul(t.apply('exp', p[0]), t.square(residual(t, p, row))),
    'a shared variance': (t, p, row) => t.div(t.square(residual(t, p, row)), t.apply('exp', p[0])),
    'repeated rows': (t, p, { flag, group }) => t.add(p[0], t.square(t.sub(flag + group ** 2, t.mul(group % 3, p[1])))),
    'known scales': (t, p, row) => t.square(t.div(residual(t, p, row), row.sd)),
    'no predictors': (t, p, row) => t.square(t.div(t.sub(row.x, p[1]), t.apply('exp', p[0]))),
  };

  test.each(Object.entries(likelihoods))('with %s they are right, and fewer than the data', (_, square) => {
    const model = (t, p) => rows.reduce((total, row) => t.add(total, t.mul(-0.5, square(t, p, row))), 0);
    expectAgreement(
      model,
      range(2, () => range(12, () => 0.9 + 0.2 * u())),
    );
    const [tape, output] = record(model, 12);
    const { graph, root } = gatherSquares(fuse({ graph: tape.graph, root: output.node }));
    expect(graph.uses([root]).filter(Boolean).length).toBeLessThan(50);
  });
});

test('logistic and mixture likelihoods are right, past the length of one product', () => {
  const ys = range(2500, uniforms(3));
  const logistic = (t, [a, b]) =>
    t.dot(
      ys.map((_, i) => (i % 9 ? -1 : -2)),
      ys.map((y) => t.apply('log1pExp', t.add(a, t.mul(y, b)))),
    );
  const mixture = (t, [a, b]) =>
    t.sum(ys.map((y) => t.apply('logSumExp', t.square(t.sub(y, a)), y < 0.1 ? y : t.mul(y, b))));
  for (const model of [logistic, mixture])
    expectAgreement(model, [
      [0, 0],
      [-3, 20],
    ]);
});

test('a tape past its limit is refused', () => {
  const tape = new Tape('Use fewer rows.', undefined, 100);
  const x = tape.input();
  expect(() => range(200, (i) => tape.add(x, i))).toThrow(/operands.* is 101; the limit is 100\. Use fewer rows\./);
});
