// The bridge between a law's batch operations and the functions of one point that users see.

import { LowvarError } from '../core/errors.js';
import { readRawVector, requireSame } from '../core/input/arrays.js';
import { isNamed } from '../core/input/named.js';
import { numberWhere, required } from '../core/input/options.js';
import type { DensitiesAndGradients, Law } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import { exp, log } from './log-tails.js';
import { tailsOf } from './tails.js';
import type { BuiltInDistribution, DataOf, Density, DistributionData, Probabilities } from './types.js';

/** A probe may be handed NaN or Infinity in place of an error, which saves calling for the other points again. */
export type LogDensities = (points: Matrix, isProbe?: boolean) => Float64Array;

export type Together = (points: Matrix, isProbe?: boolean) => DensitiesAndGradients;

/** A law that has a density. */
export type DensityLaw = { logDensities: LogDensities; logDensitiesAndGradients?: Together } & Law &
  Required<Pick<Law, 'gradients'>>;

/** The law behind each built-in distribution, and behind each function from `densityOf`. */
export const lawBehind = new WeakMap<object, Law>();

export function hasDensity(law: Law): law is DensityLaw {
  return law.logDensities !== undefined;
}

/** Refuses a law with a discrete input. `who` is what needs a density. */
export function refuseDiscrete(law: Law | undefined, who: string): void {
  const block = law?.fromUniform?.discrete?.[0];
  if (!block) return;
  const column = block.columns[block.atoms.findIndex(Boolean)];
  const what = law.dimension > 1 || law.names ? `the input ${law.names?.[column] ?? column}` : 'the distribution';
  throw new LowvarError('UNSUPPORTED', `${who} needs a density, but ${what} is discrete and has none.`);
}

/** The argument of a law's function of one point. */
export function readRow(law: Law, x: unknown): Matrix {
  refuseDiscrete(law, 'logDensity');
  const listed = law.names && isNamed(x) ? law.names.map((name) => required(x[name], `x.${name}`)) : x;
  const data = readRawVector(typeof x === 'number' ? [x] : listed, 'x');
  requireSame(data.length, law.dimension, `x has ${data.length} entries`, `the dimension is ${law.dimension}`);
  return { data, rows: 1, columns: data.length };
}

/** Wherever these functions end up, `readLaw` finds its way back to the batch operations. */
export function densityOf(law: Law): Density {
  const why = 'of every component, for the whole to have a density';
  const density: Density = {
    logDensity: (x) => required(law.logDensities, 'logDensity', why)(readRow(law, x))[0],
    gradient: (x) => required(law.gradients, 'logDensity', why)(readRow(law, x)).data,
  };
  lawBehind.set(density.logDensity, law).set(density.gradient, law);
  return density;
}

const readPlace = numberWhere((x) => !Number.isNaN(x), 'a number');
export const readMass = numberWhere((p) => p >= 0 && p <= 1, 'a number from 0 to 1');

function probabilitiesOf(law: Law): Probabilities {
  const one = (name: string, x: number) => {
    requireSame(law.dimension, 1, `The distribution has dimension ${law.dimension}`, `${name} needs 1`);
    return Float64Array.of(x);
  };
  const mass = (xs: Float64Array, upper: boolean) => exp(tailsOf(law).logMass(xs, upper));
  const quantile = (name: string, upper: boolean) => (p: number) => {
    const ps = one(name, readMass(p, `The argument of ${name}`));
    const [from, to] = upper ? law.support[0].toReversed() : law.support[0];
    if (p === 0 || p === 1) return p ? to : from;
    if (law.uniform) return from + p * (to - from);
    // 1 − p is exact here. The step of a discrete law is compared with p as it is.
    const isFar = p > 1 / 2 && !law.atoms;
    return tailsOf(law).quantile(log(isFar ? [1 - p] : ps), upper !== isFar)[0];
  };
  return {
    cdf(x) {
      const xs = one('cdf', readPlace(x, 'The argument of cdf'));
      return (law.atoms || law.uniform ? (law.cdf as NonNullable<Law['cdf']>)(xs) : mass(xs, false))[0];
    },
    survival: (x) => mass(one('survival', readPlace(x, 'The argument of survival')), true)[0],
    quantile: quantile('quantile', false),
    upperQuantile: quantile('upperQuantile', true),
  };
}

function freezeArrays(value: unknown): void {
  if (Array.isArray(value)) Object.freeze(value).forEach(freezeArrays);
}

/** The public face of a built-in law. `portable` is false if a part of it is the user's own, and so not plain data. */
export function publish<Type extends DistributionData['type']>(
  data: DataOf<Type> & { type: Type },
  law: Law,
  portable = true,
): BuiltInDistribution<Type> {
  Object.values(data).forEach(freezeArrays);
  const distribution = { ...data };
  for (const [key, value] of Object.entries({ ...densityOf(law), ...probabilitiesOf(law) }))
    Object.defineProperty(distribution, key, { value });
  if (portable) {
    law.spec = data;
    lawBehind.set(distribution, law);
  }
  return Object.freeze(distribution) as unknown as BuiltInDistribution<Type>;
}
