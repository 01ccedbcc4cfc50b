// Everything that an expression can name. They are maps, so that "constructor" names nothing.
import type { TapeFunction } from '../../tape/functions.js';
import type { Scalar, Tape } from '../../tape/tape.js';

export const CONSTANTS = new Map(
  Object.entries({ pi: Math.PI, π: Math.PI, e: Math.E, inf: Infinity, Inf: Infinity, Infinity, '∞': Infinity }),
);

export type Binary = (tape: Tape, x: Scalar, y: Scalar) => Scalar;

const SAME_ON_TAPE = [
  ...(['abs', 'sign', 'floor', 'ceil', 'round', 'sqrt', 'cbrt', 'erf', 'erfc'] as const),
  ...(['exp', 'expm1', 'log', 'log1p', 'log2', 'log10'] as const),
  ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'] as const),
];

export const UNARY_FUNCTIONS = new Map<string, TapeFunction>([
  ...SAME_ON_TAPE.map((name) => [name, name] as const),
  ['ln', 'log'],
  ['lgamma', 'logGamma'],
  ['pnorm', 'normalCdf'],
  ['qnorm', 'normalQuantile'],
]);

export const applying =
  (name: TapeFunction): Binary =>
  (tape, x, y) =>
    tape.apply(name, x, y);

/** The remainder with the sign of y. `fmod` is exact, while x − y⌊x/y⌋ cancels. */
const mod: Binary = (tape, x, y) => {
  const remainder = tape.apply('fmod', x, y);
  const isOpposed = tape.apply('less', tape.mul(remainder, tape.apply('sign', y)), 0);
  return tape.add(remainder, tape.select(isOpposed, y, 0));
};

export const BINARY_FUNCTIONS = new Map<string, Binary>([
  ['pow', (tape, x, y) => tape.pow(x, y)],
  ['atan2', applying('atan2')],
  ['mod', mod],
]);

/** Of two or more arguments, folded from the left. */
export const FOLDED_FUNCTIONS = new Map<string, Binary>(
  (['min', 'max', 'hypot'] as const).map((name) => [name, applying(name)]),
);

export const FUNCTION_NAMES = [UNARY_FUNCTIONS, BINARY_FUNCTIONS, FOLDED_FUNCTIONS].flatMap((table) => [
  ...table.keys(),
]);

/** Well-known functions that are not here. Most are spelt much like another that is. */
export const MISSING_FUNCTIONS = new Map(
  Object.entries({
    gamma: 'exp(lgamma(x)) for x > 0',
    dnorm: 'exp(-x^2/2)/sqrt(2*pi)',
    log1m: 'log1p(-x)',
    cot: '1/tan(x)',
    coth: '1/tanh(x)',
    acot: 'atan(1/x)',
    acoth: 'atanh(1/x)',
    sec: '1/cos(x)',
    sech: '1/cosh(x)',
    csc: '1/sin(x)',
    csch: '1/sinh(x)',
  }),
);
