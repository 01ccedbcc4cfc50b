// The results of one of a target's functions: found again by their exact points, and listed for saving.

import { hashOf } from '../core/hash.js';
import { isArrayLike } from '../core/input/arrays.js';
import { invalid } from '../core/input/options.js';
import type { Entry, TargetCalls, TargetField } from './appended.js';

/** A plain limit on the numbers that are saved for a quick function. Its later calls are made again. */
const MOST_QUICK_NUMBERS = 2 ** 22;

type Numbers = (number | null)[];

const widthOf = (field: TargetField, dimension: number) =>
  field === 'logDensity' ? 1 : dimension + Number(field === 'logDensityAndGradient');

/** A result as it is saved: the value, then the gradient, with null for −Infinity. One that is faulty is not saved. */
export function flattened(field: TargetField, result: unknown, dimension: number): Numbers | undefined {
  const { value, gradient } = field === 'logDensityAndGradient' ? Object(result) : { value: result, gradient: result };
  const slopes = isArrayLike(gradient) ? Array.from(gradient) : [gradient];
  const width = widthOf(field, dimension);
  if (field !== 'gradient' && value === -Infinity) return new Array(width).fill(null);
  const numbers = { logDensity: [value], gradient: slopes, logDensityAndGradient: [value, ...slopes] }[field];
  return numbers.length === width && numbers.every(Number.isFinite) ? numbers : undefined;
}

function restored(field: TargetField, numbers: Numbers): unknown {
  if (field === 'gradient') return numbers;
  const value = numbers[0] ?? -Infinity;
  return field === 'logDensity' ? value : { value, gradient: numbers.slice(1) };
}

export class CallStore {
  readonly #known = new Map<number, { point: Float64Array; result: unknown }[]>();
  readonly #saved: TargetCalls = { points: [], values: [] };
  readonly #width: number;

  constructor(
    private readonly field: TargetField,
    private readonly dimension: number,
    earlier?: TargetCalls,
  ) {
    this.#width = widthOf(field, dimension);
    if (!earlier) return;
    const { points, values } = earlier;
    if (!(Array.isArray(points) && Array.isArray(values) && points.length * this.#width === values.length * dimension))
      throw invalid(`resume.target.${field}`, earlier, `calls at points of ${dimension} coordinates`);
    this.#saved = { points: points.slice(), values: values.slice() };
    for (const { point, numbers } of this.spread(Infinity)) this.#index(point, restored(field, numbers));
  }

  /** Of the calls that are saved. */
  get count(): number {
    return this.#saved.values.length / this.#width;
  }

  find(point: Float64Array): { result: unknown } | undefined {
    if (this.#known.size === 0) return undefined;
    return this.#known
      .get(hashOf(point))
      ?.find((known) => known.point.every((x, j) => x === point[j] || (Number.isNaN(x) && Number.isNaN(point[j]))));
  }

  add(point: Float64Array, result: unknown): Entry | undefined {
    this.#index(point.slice(), result);
    return this.#save(point, result);
  }

  /** Saves a result that this run need not find again. */
  list(point: Float64Array, result: unknown): Entry | undefined {
    const { points, values } = this.#saved;
    return points.length + values.length < MOST_QUICK_NUMBERS ? this.#save(point, result) : undefined;
  }

  /** Up to `most` of the saved calls, evenly spaced. */
  *spread(most: number): Iterable<{ point: Float64Array; numbers: Numbers }> {
    const [{ points, values }, d, width] = [this.#saved, this.dimension, this.#width];
    for (let i = 0; i < this.count; i += Math.ceil(this.count / most) || 1)
      yield {
        point: Float64Array.from(points.slice(i * d, (i + 1) * d)),
        numbers: values.slice(i * width, (i + 1) * width),
      };
  }

  saved(): TargetCalls {
    return { points: this.#saved.points.slice(), values: this.#saved.values.slice() };
  }

  #index(point: Float64Array, result: unknown): void {
    const hash = hashOf(point);
    this.#known.set(hash, [...(this.#known.get(hash) ?? []), { point, result }]);
  }

  #save(point: Float64Array, result: unknown): Entry | undefined {
    const numbers = flattened(this.field, result, this.dimension);
    if (!numbers || !point.every(Number.isFinite)) return undefined;
    const coordinates = Array.from(point);
    for (const x of coordinates) this.#saved.points.push(x + 0);
    for (const number of numbers) this.#saved.values.push(number && number + 0);
    return [this.field, coordinates, numbers];
  }
}
