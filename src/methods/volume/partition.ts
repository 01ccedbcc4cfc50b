// The partitioning estimate: a function that is constant on the cells of a regular grid, as a control variate.

import { LowvarError } from '../../core/errors.js';
import { integer, invalid, readOptions, required } from '../../core/input/options.js';
import type { Law } from '../../core/law.js';
import { columnOf, type Matrix, selectRows, zeros } from '../../core/matrix.js';
import { mergeNotes } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { nearestRows } from '../../spatial/nearest.js';
import { sitesOf } from '../../spatial/sites.js';
import { requireSupport } from '../../spatial/space.js';
import { hiddenErrorOf } from '../../uncertainty/allowances/cells.js';
import { partitionInflation } from '../../uncertainty/allowances/inflation.js';
import { buildTree } from '../../wasm/spatial.js';
import { mapSpecial } from '../../wasm/special.js';
import { type Method, pointsOf } from '../method.js';
import { type Fold, independentFolds, type PiecewiseFit, piecewiseRule } from './piecewise.js';
import { reviewDistinct } from './review.js';

export interface PartitionOptions {
  /** Cells along each axis. The default leaves about three points in a cell. */
  cells?: number;
}

const POINTS_PER_CELL = 3;

/** As near to equal sides as `total` cells allow. */
function sidesFor(total: number, dimension: number): number[] {
  let left = total;
  return Array.from({ length: dimension }, (_, j) => {
    const side = Math.max(1, Math.floor(left ** (1 / (dimension - j)) + 1e-9));
    left /= side;
    return side;
  }).reverse();
}

/** The points in units of cells, on a grid whose cells are equally probable. */
function onGrid(points: Matrix, law: Law, sides: number[]): Matrix {
  if (!law.standardForm) {
    const message = "The method 'partition' needs a box, a normal law, or independent coordinates with CDFs.";
    throw new LowvarError('UNSUPPORTED', `${message} Use the method 'neighbors'.`);
  }
  const standard = law.standardForm.apply(points);
  const placed = zeros(points.rows, sides.length);
  law.standardForm.families.forEach((family, j) => {
    const column = columnOf(standard, j);
    const uniforms = family === 'hermite' ? mapSpecial('normalCdf', column) : column.map((x) => (x + 1) / 2);
    for (let i = 0; i < uniforms.length; i++) placed.data[i * sides.length + j] = uniforms[i] * sides[j];
  });
  return placed;
}

function cellsOf({ data, rows, columns }: Matrix, sides: number[]): Int32Array {
  const cells = new Int32Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      cells[i] = cells[i] * sides[j] + Math.max(0, Math.min(sides[j] - 1, Math.floor(data[i * columns + j])));
    }
  }
  return cells;
}

function centresOf(cells: Int32Array, sides: number[]): Matrix {
  const centres = zeros(cells.length, sides.length);
  cells.forEach((cell, i) => {
    for (let j = sides.length - 1, rest = cell; j >= 0; rest = Math.floor(rest / sides[j--])) {
      centres.data[i * sides.length + j] = (rest % sides[j]) + 0.5;
    }
  });
  return centres;
}

/** A cell that is empty joins the cell of the point nearest to its centre. */
function* fitCells({ seen, held }: Fold, points: Matrix, cells: Int32Array, sides: number[]): Work<PiecewiseFit> {
  const count = sides.reduce((product, side) => product * side);
  const seenPieces = seen.map((row) => cells[row]);
  const pieceOf = new Int32Array(count).fill(-1);
  for (const cell of seenPieces) pieceOf[cell] = cell;
  const empty = pieceOf.map((_, cell) => cell).filter((cell) => pieceOf[cell] < 0);
  const nearest = yield* nearestRows(buildTree(selectRows(points, seen)), 'euclidean', centresOf(empty, sides), 1);
  for (let k = 0; k < empty.length; k++) pieceOf[empty[k]] = seenPieces[nearest[k]];
  const masses = new Float64Array(count);
  for (const piece of pieceOf) masses[piece] += 1 / count;
  return { seen, held, seenPieces, heldPieces: held.map((row) => pieceOf[cells[row]]), masses };
}

export function partition(options: PartitionOptions = {}): Method {
  const { cells: side } = readOptions(options, { cells: integer(1) }, 'partition');
  return {
    *rule(draws) {
      const given = pointsOf(draws, 'partition');
      const law = required(draws.law, 'sample.distribution', "by the method 'partition'");
      const { rows: n, columns: d } = given;
      if (side && side ** d > n) throw invalid('partition.cells', side, `no more cells in all than the ${n} points`);
      requireSupport(given, law, draws.origin?.rows);
      const distinct = sitesOf(given).points.rows;
      const sides = side ? new Array<number>(d).fill(side) : sidesFor(distinct / POINTS_PER_CELL, d);
      const points = onGrid(given, law, sides);
      const cells = cellsOf(points, sides);
      const fits: PiecewiseFit[] = [];
      for (const fold of independentFolds(draws, 'partition')) fits.push(yield* fitCells(fold, points, cells, sides));
      // A cell's mean of m points is in each of their residuals, which adds about 1/(m + 1) to their variance.
      const inflation = () => partitionInflation(distinct, fits[0].masses.length, draws);
      const hiddenError = hiddenErrorOf(given, draws);
      const notes = mergeNotes(reviewDistinct(distinct), { diagnostics: { cells: sides } });
      return piecewiseRule({ method: 'partition', fits, inflation, hiddenError, ...notes }, draws);
    },
  };
}
