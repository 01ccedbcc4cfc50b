// The partial derivatives of each function, as further operations on the tape.
import type { TapeFunction } from './functions.js';
import type { Scalar, Tape } from './tape.js';

/** `y` is the function's value at a, b and c. */
type Partial = (t: Tape, y: Scalar, a: Scalar, b: Scalar, c: Scalar) => Scalar;

const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);
const TWO_OVER_ROOT_PI = 2 / Math.sqrt(Math.PI);

const bell = (t: Tape, rate: number, x: Scalar) => t.apply('exp', t.mul(-rate, t.square(x)));
const oneLessSquare = (t: Tape, x: Scalar) => t.mul(t.sub(1, x), t.add(1, x));
const squaredNorm = (t: Tape, a: Scalar, b: Scalar) => t.dot([a, b], [a, b]);

/** An operand that is exactly 0 has nearly always underflowed or been cut off. It is then flat, and so is a root of it. */
const unlessAtZero = (t: Tape, x: Scalar, slope: Scalar) => t.select(x, slope, 0);

function logBeta(t: Tape, a: Scalar, b: Scalar): Scalar {
  const logGammas = [a, b, t.add(a, b)].map((x) => t.apply('logGamma', x));
  return t.dot([1, 1, -1], logGammas);
}

/**
 * The derivative of a tail in a shape has no closed form. This is the central difference of order 6 (Fornberg, 1988),
 * good to about ten digits. A log tail changes on the scale of the shape or of its root, whichever is less.
 */
function inShape(t: Tape, shape: Scalar, tail: (shape: Scalar) => Scalar): Scalar {
  const step = t.mul(2 ** -8, t.apply('min', shape, t.apply('sqrt', shape)));
  const rises = [1, 2, 3].map((k) => t.sub(tail(t.dot([1, k], [shape, step])), tail(t.dot([1, -k], [shape, step]))));
  return t.div(t.dot([3 / 4, -3 / 20, 1 / 60], rises), step);
}

/** The density over the tail, whose logarithm is `y`. */
const hazard = (t: Tape, sign: number, logDensity: Scalar, y: Scalar) =>
  t.mul(sign, t.apply('exp', t.sub(logDensity, y)));

const gammaTail = (name: TapeFunction, sign: number): Partial[] => [
  (t, _, a, x) => inShape(t, a, (shape) => t.apply(name, shape, x)),
  (t, y, a, x) => hazard(t, sign, t.dot([t.sub(a, 1), -1, -1], [t.apply('log', x), x, t.apply('logGamma', a)]), y),
];

const betaTail = (name: TapeFunction, sign: number): Partial[] => [
  (t, _, a, b, x) => inShape(t, a, (shape) => t.apply(name, shape, b, x)),
  (t, _, a, b, x) => inShape(t, b, (shape) => t.apply(name, a, shape, x)),
  (t, y, a, b, x) => {
    const logs = [t.apply('log', x), t.apply('log1p', t.neg(x)), logBeta(t, a, b)];
    return hazard(t, sign, t.dot([t.sub(a, 1), t.sub(b, 1), -1], logs), y);
  },
];

const studentTail: Partial[] = [
  (t, _, df, x) => inShape(t, df, (shape) => t.apply('logStudentCdf', shape, x)),
  (t, y, df, x) => {
    const logs = [t.apply('log1p', t.div(t.square(x), df)), t.apply('log', df), logBeta(t, 0.5, t.mul(0.5, df))];
    return hazard(t, 1, t.dot([t.mul(-0.5, t.add(df, 1)), -0.5, -1], logs), y);
  },
];

/** The share of eᵃ in eᵃ + eᵇ, given exp(−|a − b|). */
const share = (t: Tape, a: Scalar, b: Scalar, shared: Scalar) => t.apply('invLogit', t.sub(a, b), shared);

/**
 * One for each operand. A function that is absent is flat, or is a choice between its operands. The last operand of
 * `log1pExp` and its kin has none, since the others are total derivatives.
 */
export const PARTIALS: { [Name in TapeFunction]?: Partial[] } = {
  divide: [(t, _, _a, b) => t.div(1, b), (t, y, a, b) => t.neg(a === 1 ? t.square(y) : t.div(y, b))],
  abs: [(t, _, x) => t.apply('sign', x)],
  sqrt: [(t, y) => unlessAtZero(t, y, t.div(0.5, y))],
  cbrt: [(t, y) => unlessAtZero(t, y, t.div(1 / 3, t.square(y)))],
  pow: [
    (t, _, a, b) => t.mul(b, unlessAtZero(t, a, t.pow(a, t.sub(b, 1)))),
    (t, y, a) => t.apply('timesUnlessZero', y, t.apply('log', a)),
  ],
  hypot: [(t, y, a) => t.div(a, y), (t, y, _a, b) => t.div(b, y)],
  fmod: [() => 1, (t, y, a, b) => t.apply('round', t.div(t.sub(y, a), b))],
  exp: [(_, y) => y],
  expm1: [(t, _, x) => t.apply('exp', x)],
  log: [(t, _, x) => t.div(1, x)],
  log1p: [(t, _, x) => t.div(1, t.add(1, x))],
  log2: [(t, _, x) => t.div(Math.LOG2E, x)],
  log10: [(t, _, x) => t.div(Math.LOG10E, x)],
  log1pExp: [(t, _, x, shared) => t.apply('invLogit', x, shared)],
  log1mExp: [(t, _, x) => t.div(-1, t.apply('expm1', t.neg(x)))],
  invLogit: [(t, _, _x, shared) => t.div(shared, t.square(t.add(1, shared)))],
  logSumExp: [(t, _, a, b, shared) => share(t, a, b, shared), (t, _, a, b, shared) => share(t, b, a, shared)],
  sin: [(t, _, x) => t.apply('cos', x)],
  cos: [(t, _, x) => t.neg(t.apply('sin', x))],
  tan: [(t, y) => t.add(1, t.square(y))],
  asin: [(t, _, x) => t.div(1, t.apply('sqrt', oneLessSquare(t, x)))],
  acos: [(t, _, x) => t.div(-1, t.apply('sqrt', oneLessSquare(t, x)))],
  atan: [(t, _, x) => t.div(1, t.add(1, t.square(x)))],
  atan2: [(t, _, a, b) => t.div(b, squaredNorm(t, a, b)), (t, _, a, b) => t.neg(t.div(a, squaredNorm(t, a, b)))],
  sinh: [(t, _, x) => t.apply('cosh', x)],
  cosh: [(t, _, x) => t.apply('sinh', x)],
  // 1 − y² would cancel.
  tanh: [(t, _, x) => t.div(1, t.square(t.apply('cosh', x)))],
  asinh: [(t, _, x) => t.div(1, t.apply('hypot', x, 1))],
  acosh: [(t, _, x) => t.div(1, t.apply('sqrt', t.neg(oneLessSquare(t, x))))],
  atanh: [(t, _, x) => t.div(1, oneLessSquare(t, x))],
  erf: [(t, _, x) => t.mul(TWO_OVER_ROOT_PI, bell(t, 1, x))],
  erfc: [(t, _, x) => t.mul(-TWO_OVER_ROOT_PI, bell(t, 1, x))],
  normalCdf: [(t, _, x) => t.mul(1 / ROOT_TWO_PI, bell(t, 0.5, x))],
  logNormalCdf: [(t, _, x) => t.apply('logNormalCdfSlope', x)],
  normalQuantile: [(t, y) => t.mul(ROOT_TWO_PI, bell(t, -0.5, y))],
  logGamma: [(t, _, x) => t.apply('digamma', x)],
  digamma: [(t, _, x) => t.apply('trigamma', x)],
  logGammaP: gammaTail('logGammaP', 1),
  logGammaQ: gammaTail('logGammaQ', -1),
  logBetaP: betaTail('logBetaP', 1),
  logBetaQ: betaTail('logBetaQ', -1),
  logStudentCdf: studentTail,
};
