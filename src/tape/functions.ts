import { OPERATIONS, type Operation } from '../wasm/tape.js';

/**
 * What `Tape.apply` takes. Outside its domain each gives NaN.
 *
 * - `less`, `lessOrEqual` and `equal` give 1 or 0, and NaN if an operand is NaN. `isNaN` gives 1 or 0.
 * - `round` sends halves away from zero. `fmod` has the sign of its first operand. `logGamma` is log |Γ|.
 * - `logGammaP(a, x)` and `logBetaP(a, b, x)` are the logarithms of the regularised incomplete functions, and
 *   `logGammaQ` and `logBetaQ` those of their complements. `logStudentCdf` takes the degrees of freedom first.
 */
export type TapeFunction = Exclude<Operation, 'sum' | 'input' | 'output'>;

/** Each operation's place in `OPERATIONS`. */
export const CODES = Object.fromEntries(OPERATIONS.map((name, code) => [name, code])) as Record<Operation, number>;
