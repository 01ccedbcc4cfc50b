import { withArena } from './core.js';

/** In the order of `Special` in assembly/random/special.ts. Exp and log are here so that every engine rounds alike. */
const SPECIAL_FUNCTIONS = [
  'normalQuantile',
  'normalCdf',
  'gammaQuantile',
  'gammaCdf',
  'betaQuantile',
  'betaCdf',
  'studentQuantile',
  'studentCdf',
  'logGamma',
  'exp',
  'log',
  'gammaUpperQuantile',
  // log(1 − eˣ) and log(1 + eˣ).
  'logComplement',
  'softplus',
  // Of the log of a gamma variable if b is 0, and otherwise of the log odds of a beta variable.
  'logLowerTail',
  'logUpperTail',
  'inverseLogLowerTail',
  'inverseLogUpperTail',
] as const;

export type SpecialFunction = (typeof SPECIAL_FUNCTIONS)[number];

const BLOCK = 8192;

/** The function at each value. `a` is the gamma shape or Student's degrees of freedom; the beta law takes `b` too. */
export function mapSpecial(name: SpecialFunction, values: ArrayLike<number>, a = 0, b = 0): Float64Array {
  const result = new Float64Array(values);
  const kind = SPECIAL_FUNCTIONS.indexOf(name);
  withArena((arena, kernels) => {
    const block = arena.doubles(Math.min(BLOCK, result.length));
    for (let start = 0; start < result.length; start += BLOCK) {
      const view = arena.viewDoubles(block, Math.min(BLOCK, result.length - start));
      view.set(result.length <= BLOCK ? result : result.subarray(start, start + BLOCK));
      kernels.applySpecial(kind, a, b, block, view.length);
      result.set(view, start);
    }
  });
  return result;
}
