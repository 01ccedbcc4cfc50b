// Independent inputs: where to evaluate, the standard coordinates of the points, and the test of independence.
import { LowvarError } from '../core/errors.js';
import type { Law, PolynomialFamily } from '../core/law.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import { columnOf, copyOf, type Matrix } from '../core/matrix.js';
import { clampInside } from '../distributions/support.js';
import { marginalsOf, seamsOf, uniformPoints } from '../distributions/transform.js';
import { uniformLaw } from '../distributions/uniform.js';
import { isConstant, type Range } from '../pipeline/region/bounds.js';
import { Random } from '../random/random.js';
import { fewestToEmulate } from '../surrogates/emulator/size.js';
import { mapSpecial } from '../wasm/special.js';
import type { Space } from './axes.js';

type CubeMap = NonNullable<Law['fromUniform']>;

export interface Inputs extends Space {
  /** From the unit cube, each coordinate by itself. */
  place(uniforms: Matrix): { points: Matrix; inputs: Matrix };
}

export function dependentInputs(reason: string): LowvarError {
  return new LowvarError(
    'UNSUPPORTED',
    `Sobol indices need independent inputs, since the variance that dependent ones share belongs to no one of them. ${reason}`,
  );
}

export function requireSizes(n: number, d: number): void {
  checkLimit('The number of inputs', d, LIMITS.sensitivityInputs, 'Fix those that cannot matter.');
  checkLimit('n times the number of inputs', n * d, LIMITS.sensitivityEntries, 'Use fewer runs.');
  if (n >= fewestToEmulate(d)) return;
  const message = `Indices of ${d} input${d > 1 ? 's' : ''} need at least ${fewestToEmulate(d)} separate runs; got ${n}.`;
  throw new LowvarError('TOO_FEW_POINTS', message);
}

/** `from`, with column j of `other`. */
export function withColumn(from: Matrix, other: Matrix, j: number): Matrix {
  const result = copyOf(from);
  for (let k = j; k < result.data.length; k += from.columns) result.data[k] = other.data[k];
  return result;
}

const RESTATE = 'Write them as functions of independent ones, given by independent([…]).';

/** Changes each coordinate in turn from `first` to `second`. No other coordinate of the image may move. */
export function requireSeparate(
  apply: (points: Matrix) => Matrix,
  first: Matrix,
  second: Matrix,
  names?: string[],
): void {
  const before = apply(first);
  for (let j = 0; j < first.columns; j++) {
    const moved = apply(withColumn(first, second, j)).data.findIndex(
      (entry, k) => k % before.columns !== j && entry !== before.data[k],
    );
    if (moved < 0) continue;
    const [follower, leader] = [moved % before.columns, j].map((k) => names?.[k] ?? `input ${k}`);
    throw dependentInputs(`In this distribution ${follower} moves with ${leader}. ${RESTATE}`);
  }
}

/** A plain limit. A dependence that only a rarer part of a user's own map has goes unnoticed. */
export const PROBES = 128;

export function requireIndependent(map: CubeMap, { dimension: d, names }: Law): void {
  if (map.dimension !== d) {
    throw dependentInputs(
      `This distribution makes ${d} inputs from ${map.dimension} random numbers, as a multivariate Student law does, whose inputs share one scale. ${RESTATE}`,
    );
  }
  const random = new Random(0);
  const seams = seamsOf(map);
  const rows = PROBES + Math.max(...seams.map(({ length }) => length));
  const [first, second] = [0, 1].map(() => uniformPoints(random, rows, d));
  // Every component of a mixture is tried, however light.
  for (const [j, own] of seams.entries())
    for (const [i, end] of [...own, 1].entries()) first.data[i * d + j] = ((own[i - 1] ?? 0) + end) / 2;
  requireSeparate((uniforms) => map.apply(uniforms), first, second, names);
}

/** Over an infinite range, an input is a smoother function of its normal deviate than of its probability. */
export const familiesOf = ({ support, standardForm }: Law): PolynomialFamily[] =>
  support.map(([low, high], j) => (high - low === Infinity ? 'hermite' : (standardForm?.families[j] ?? 'legendre')));

/** Standard coordinates of the families `from`, as those of `to`, which may have Hermite's in the place of Legendre's. */
export function restated(inputs: Matrix, from: PolynomialFamily[], to: PolynomialFamily[]): Matrix {
  for (const [j, family] of to.entries()) {
    if (family === from[j]) continue;
    const shares = columnOf(inputs, j).map((x) => (x + 1) / 2);
    const deviates = mapSpecial('normalQuantile', clampInside(shares, [0, 1]));
    for (let i = 0; i < inputs.rows; i++) inputs.data[i * inputs.columns + j] = deviates[i];
  }
  return inputs;
}

export function standardOfCube(families: PolynomialFamily[], uniforms: Matrix): Matrix {
  const inputs = { ...uniforms, data: uniforms.data.map((u) => 2 * u - 1) };
  return restated(inputs, new Array(families.length).fill('legendre'), families);
}

/** A mixture's map has seams, and is not its quantile. */
export function quantilesOf({ fromUniform: map }: Law): Space['quantiles'] {
  return (
    map && {
      at: (uniforms) => map.apply(uniforms),
      rises: seamsOf(map).map(({ length }) => length === 0),
      atoms: marginalsOf(map).map((own) => (own.family === 'discrete' ? own.atoms : undefined)),
    }
  );
}

export function inputsOfLaw(law: Law): Inputs {
  const { fromUniform: map, standardForm } = law;
  if (!map) {
    throw new LowvarError(
      'UNSUPPORTED',
      'sensitivity must change one input at a time, and cannot tell whether those of this distribution are independent. Give each its quantile, and join them with independent([…]).',
    );
  }
  requireIndependent(map, law);
  const families = familiesOf(law);
  return {
    families,
    quantiles: quantilesOf(law),
    place(uniforms) {
      const points = map.apply(uniforms);
      return {
        points,
        inputs: standardForm
          ? restated(standardForm.apply(points), standardForm.families, families)
          : standardOfCube(families, uniforms),
      };
    },
  };
}

/** Uniform inputs. Reversed bounds are the same range, and equal ones fix their input. */
export function lawOfBounds(bounds: Range[]): Law {
  const box = bounds.map((range, j): [number, number] => {
    if (!isConstant(range))
      throw dependentInputs(
        `bounds[${j}] is a function of earlier inputs. Map a box onto the region inside the function.`,
      );
    if (Number.isFinite(range[1] - range[0])) return [Math.min(...range), Math.max(...range)];
    const message = `bounds[${j}] is [${range.join(', ')}], on which no input is uniform. Give a distribution.`;
    throw new LowvarError('INVALID_INPUT', message);
  });
  return { ...uniformLaw(box), standardForm: undefined };
}
