// The bridge between a law's batch operations and the functions of one point that users see.
import { readRawVector, requireSame } from '../core/input/arrays.js';
import { required } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import type { BuiltInDistribution, DataOf, Density, DistributionData } from './types.js';

/** A probe may be handed NaN or Infinity in place of an error, which saves calling for the other points again. */
export type LogDensities = (points: Matrix, isProbe?: boolean) => Float64Array;

/** A law that has a density. */
export type DensityLaw = { logDensities: LogDensities } & Law & Required<Pick<Law, 'gradients'>>;

/** The law behind each built-in distribution, and behind each function from `densityOf`. */
export const lawBehind = new WeakMap<object, Law>();

export function hasDensity(law: Law): law is DensityLaw {
  return law.logDensities !== undefined;
}

/** Wherever these functions end up, `readLaw` finds its way back to the batch operations. */
export function densityOf(law: Law): Density {
  const asRow = (x: unknown): Matrix => {
    const data = readRawVector(typeof x === 'number' ? [x] : x, 'x');
    requireSame(data.length, law.dimension, `x has ${data.length} entries`, `the dimension is ${law.dimension}`);
    return { data, rows: 1, columns: data.length };
  };
  const why = 'of every component, for the whole to have a density';
  const density: Density = {
    logDensity: (x) => required(law.logDensities, 'logDensity', why)(asRow(x))[0],
    gradient: (x) => required(law.gradients, 'logDensity', why)(asRow(x)).data,
  };
  lawBehind.set(density.logDensity, law).set(density.gradient, law);
  return density;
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
  const { logDensity, gradient } = densityOf(law);
  const distribution = { ...data };
  Object.defineProperties(distribution, { logDensity: { value: logDensity }, gradient: { value: gradient } });
  if (portable) {
    law.spec = data;
    lawBehind.set(distribution, law);
  }
  return Object.freeze(distribution) as unknown as BuiltInDistribution<Type>;
}
