// Margins under a normal or Student copula. Independent standard normal z become a spherical s, then correlated deviates
// t = L s, and each input is its margin's quantile at the rank of its deviate. The map is smooth and one to one.
import type { Law } from '../../core/law.js';
import {
  asColumn,
  columnOf,
  fromRows,
  indexRange,
  joinColumns,
  type Matrix,
  rowOf,
  selectColumns,
} from '../../core/matrix.js';
import { cholesky } from '../../linalg/cholesky.js';
import { addInto, addMultiple, dot, exponentials, plus, product } from '../../linalg/vectors.js';
import { color, whiten } from '../../wasm/elliptical.js';
import { changeDegrees, fromDeviates, toDeviates } from '../deviates.js';
import { ellipticalDensity } from '../elliptical.js';
import { independentLaw } from '../independent.js';
import { type DensityLaw, hasDensity } from '../pointwise.js';
import { clampInside, isInside, logsWhere } from '../support.js';
import { tailsOf } from '../tails.js';
import { mapEntries, marginalsOf, seamsOf, transformed } from '../transform.js';
import type { CopulaData } from '../types.js';
import { minorOf, tiedInputs } from './dependence.js';

const byColumn = (matrix: Matrix, map: (column: Float64Array, j: number) => Float64Array) =>
  joinColumns(indexRange(0, matrix.columns).map((j) => asColumn(map(columnOf(matrix, j), j))));

/** The inputs at correlated normal or Student deviates. */
export function inputsAtDeviates(margins: Law[], deviates: Matrix, df = Infinity): Matrix {
  return byColumn(deviates, (ts, j) => {
    const xs = fromDeviates(tailsOf(margins[j]), ts, df);
    return hasDensity(margins[j]) ? clampInside(xs, margins[j].support[0]) : xs;
  });
}

/**
 * Rosenblatt's map between z and a spherical Student s. Given the j entries before it, an entry of s is Student with df + j
 * degrees of freedom and the squared scale (df + Σ s²)/(df + j).
 */
function rosenblatt(df: number) {
  const along = (isToSphere: boolean) => (matrix: Matrix) => {
    if (df === Infinity) return matrix;
    const squares = new Float64Array(matrix.rows).fill(df);
    return byColumn(matrix, (column, j) => {
      const scales = squares.map((square) => Math.sqrt(square / (df + j)));
      const mapped = isToSphere
        ? changeDegrees(column, Infinity, df + j).map((t, i) => t * scales[i])
        : changeDegrees(
            column.map((s, i) => s / scales[i]),
            df + j,
            Infinity,
          );
      addInto(
        squares,
        (isToSphere ? mapped : column).map((s) => s * s),
      );
      return mapped;
    });
  };
  return { toSphere: along(true), toNormals: along(false) };
}

/** Reflects each row so that the first axis and a unit vector change places. */
function reflected(rows: Matrix, direction: Float64Array): Matrix {
  const mirror = direction.map((entry, j) => entry - Number(j === 0));
  const result = { ...rows, data: rows.data.slice() };
  const factor = -2 / dot(mirror, mirror);
  for (let i = 0; i < rows.rows && factor > -Infinity; i++)
    addMultiple(rowOf(result, i), factor * dot(rowOf(rows, i), mirror), mirror);
  return result;
}

function copulaLaw(margins: Law[], correlation: Matrix, df: number): Law {
  const d = margins.length;
  const lower = cholesky(correlation) as Matrix;
  const ellipsoid = { mean: new Float64Array(d), factor: lower.data };
  const { toSphere, toNormals } = rosenblatt(df);
  const fromNormals = (z: Matrix) => inputsAtDeviates(margins, color(ellipsoid, toSphere(z)), df);
  const apart = independentLaw(margins);
  const { fromUniform, draw } = transformed(
    d,
    (uniforms) => fromNormals(mapEntries('normalQuantile', uniforms)),
    margins.map(() => ({ family: 'hermite' })),
  );
  const atoms = margins.map((margin) => margin.atoms);
  if (atoms.some(Boolean)) {
    const leading = (j: number, z: Matrix) => toNormals(reflected(toSphere(z), rowOf(lower, j)));
    fromUniform.discrete = [{ axes: indexRange(0, d), columns: indexRange(0, d), atoms, fromNormals, leading }];
  }
  const { support, start, calls } = apart;
  const law: Law = { dimension: d, support, normalized: true, start, calls, draw, fromUniform };
  if (!hasDensity(apart) || !margins.every((margin) => margin.cdf)) return law;

  const deviatesOf = (points: Matrix) => byColumn(points, (xs, j) => toDeviates(tailsOf(margins[j]), xs, df));
  const together = ellipticalDensity(ellipsoid, df);
  const alone = ellipticalDensity({ mean: new Float64Array(1), factor: Float64Array.of(1) }, df);
  return {
    ...law,
    // The copula's density is that of the deviates over the product of their own.
    logDensities: (points) =>
      logsWhere(
        points,
        (row) => isInside(support, points, row),
        (inside) => {
          const [logs, deviates] = [apart.logDensities(inside), deviatesOf(inside)];
          const copula = together.logDensities(deviates);
          for (let j = 0; j < d; j++) addMultiple(copula, -1, alone.logDensities(asColumn(columnOf(deviates, j))));
          // At the very end of a margin its deviate may be infinite.
          return logs.map((log, i) => (Number.isNaN(log + copula[i]) ? -Infinity : log + copula[i]));
        },
      ),
    gradients(points) {
      const deviates = deviatesOf(points);
      const slopes = together.gradients(deviates);
      return byColumn(apart.gradients(points), (own, j) => {
        const [xs, ts] = [points, deviates].map((matrix) => asColumn(columnOf(matrix, j)));
        // dt/dx is the ratio of their densities.
        const rises = exponentials(plus((margins[j] as DensityLaw).logDensities(xs), alone.logDensities(ts), -1));
        return plus(own, product(rises, plus(columnOf(slopes, j), alone.gradients(ts).data, -1)));
      });
    },
    standardForm: apart.standardForm && {
      families: margins.map(() => 'hermite'),
      apply: (points) => toNormals(whiten(ellipsoid, deviatesOf(points))),
    },
  };
}

/** The law whose input `order[j]` is input j of `law`. The axes of its cube move likewise, so there must be one for each. */
function reordered(law: Law, order: number[]): Law {
  const { support, start, logDensities, gradients, standardForm, normalized, calls } = law;
  const map = law.fromUniform as NonNullable<Law['fromUniform']>;
  const places = order.map((_, j) => order.indexOf(j));
  const moved = <T>(list: ArrayLike<T>) => places.map((place) => list[place]);
  const inOrder = (apply: (matrix: Matrix) => Matrix) => (matrix: Matrix) =>
    selectColumns(apply(selectColumns(matrix, order)), places);
  const { fromUniform, draw } = transformed(order.length, inOrder(map.apply), moved(marginalsOf(map)));
  const discrete = map.discrete?.map((block) => {
    const columns = block.columns.map((j) => order[j]);
    return { ...block, axes: columns, columns };
  });
  return {
    dimension: order.length,
    support: moved(support),
    normalized,
    calls,
    start: start && Float64Array.from(moved(start)),
    logDensities: logDensities && ((points) => logDensities(selectColumns(points, order))),
    gradients: gradients && inOrder(gradients),
    draw,
    fromUniform: { ...fromUniform, seams: moved(seamsOf(map)), discrete },
    standardForm: standardForm && { families: moved(standardForm.families), apply: inOrder(standardForm.apply) },
  };
}

/** Inputs that the copula leaves independent keep their own polynomials and atoms. */
export function dependentLaw(margins: Law[], copula: CopulaData): Law {
  const tied = tiedInputs(copula);
  const free = indexRange(0, margins.length).filter((j) => !tied.includes(j));
  const correlation = minorOf(fromRows(copula.correlation.map((row) => Float64Array.from(row))), tied);
  const law = copulaLaw(
    tied.map((j) => margins[j]),
    correlation,
    degreesOf(copula),
  );
  return free.length === 0 ? law : reordered(independentLaw([law, ...free.map((j) => margins[j])]), [...tied, ...free]);
}

export const degreesOf = (copula: CopulaData) => (copula.type === 'studentT' ? copula.df : Infinity);
