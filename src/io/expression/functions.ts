// Everything that an expression can name. They are maps, so that "constructor" names nothing.
import { logGamma, normalCdf, normalQuantile } from '../../random/special.js';

export const CONSTANTS = new Map(
  Object.entries({ pi: Math.PI, π: Math.PI, e: Math.E, inf: Infinity, Inf: Infinity, Infinity, '∞': Infinity }),
);

const FROM_MATH = [
  ...([
    'abs',
    'sign',
    'floor',
    'ceil',
    'round',
    'sqrt',
    'cbrt',
    'exp',
    'expm1',
    'log',
    'log1p',
    'log2',
    'log10',
  ] as const),
  ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'] as const),
];

export const UNARY_FUNCTIONS = new Map<string, (x: number) => number>([
  ...FROM_MATH.map((name) => [name, Math[name]] as const),
  ['ln', Math.log],
  ['lgamma', (x) => (x > 0 ? logGamma(x) : NaN)],
  ['erf', (x) => 1 - 2 * normalCdf(-x * Math.SQRT2)],
  ['erfc', (x) => 2 * normalCdf(-x * Math.SQRT2)],
  ['pnorm', normalCdf],
  ['qnorm', (p) => (p >= 0 && p <= 1 ? normalQuantile(p) : NaN)],
]);

export const BINARY_FUNCTIONS = new Map<string, (x: number, y: number) => number>([
  ['pow', Math.pow],
  ['atan2', Math.atan2],
  ['mod', (x, y) => x - y * Math.floor(x / y)],
]);

/** Of two or more arguments, folded from the left. */
export const FOLDED_FUNCTIONS = new Map<string, (x: number, y: number) => number>([
  ['min', Math.min],
  ['max', Math.max],
  ['hypot', Math.hypot],
]);

export const FUNCTION_NAMES = [UNARY_FUNCTIONS, BINARY_FUNCTIONS, FOLDED_FUNCTIONS].flatMap((table) => [
  ...table.keys(),
]);
