// Everything that an expression can name. They are maps, so that "constructor" names nothing.
import { normalQuantile } from '../../random/special.js';
import { erf, erfc, gammaln } from './stdlib.js';

export const CONSTANTS = new Map(
  Object.entries({ pi: Math.PI, π: Math.PI, e: Math.E, inf: Infinity, Inf: Infinity, Infinity, '∞': Infinity }),
);

const FROM_MATH = [
  ...(['abs', 'sign', 'floor', 'ceil', 'sqrt', 'cbrt', 'exp', 'expm1', 'log', 'log1p', 'log2', 'log10'] as const),
  ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'] as const),
];

export const UNARY_FUNCTIONS = new Map<string, (x: number) => number>([
  ...FROM_MATH.map((name) => [name, Math[name]] as const),
  // Halves go away from zero. Math.round sends them up.
  ['round', (x) => Math.sign(x) * Math.round(Math.abs(x))],
  ['ln', Math.log],
  ['lgamma', gammaln],
  ['erf', erf],
  ['erfc', erfc],
  ['pnorm', (x) => erfc(-x * Math.SQRT1_2) / 2],
  ['qnorm', (p) => (p >= 0 && p <= 1 ? normalQuantile(p) : NaN)],
]);

/** The remainder with the sign of y. `%` is exact, while x − y⌊x/y⌋ cancels. */
function mod(x: number, y: number): number {
  const remainder = x % y;
  return Math.sign(remainder) === -Math.sign(y) ? remainder + y : remainder + 0;
}

export const BINARY_FUNCTIONS = new Map<string, (x: number, y: number) => number>([
  ['pow', Math.pow],
  ['atan2', Math.atan2],
  ['mod', mod],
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
