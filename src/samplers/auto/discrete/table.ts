// Where every input is discrete and their combinations are few, the expectation is a sum over them. That table is the
// control of a sample, whose residuals are all zero unless the integrand is noisy.
import type { Atoms, Law } from '../../../core/law.js';
import { indexRange, type Matrix, rowOf, zeros } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { addMultiple } from '../../../linalg/vectors.js';
import { ROUNDING } from '../../../surrogates/grid/grid.js';
import type { IntegrandAccess } from '../../sampler.js';
import { blocksOf } from './domain.js';
import { atomsWithin, edgesOf, REACHES } from './reach.js';

export interface Table {
  means: Float64Array;
  extraErrors: Float64Array;
  /** A combination beyond its reach has 0. */
  at(points: Matrix): Matrix;
}

/** The atoms of each input, if all are discrete and independent. */
function inputsOf(law: Law): Atoms[] | undefined {
  const blocks = blocksOf(law).toSorted((a, b) => a.columns[0] - b.columns[0]);
  const isWhole = blocks.length === law.dimension && blocks.every(({ columns }) => columns.length === 1);
  return isWhole ? blocks.map(({ atoms }) => atoms[0] as Atoms) : undefined;
}

interface Cell {
  point: number[];
  mass: number;
  isAtEdge: boolean;
}

/** Undefined if there are more than `most`. */
function cellsOf(inputs: Atoms[], least: number, most: number): Cell[] | undefined {
  const places = inputs.map((atoms) => atomsWithin(atoms, least));
  if (places.reduce((count, { length }) => count * length, 1) > most) return undefined;
  let cells: Cell[] = [{ point: [], mass: 1, isAtEdge: false }];
  inputs.forEach((atoms, j) => {
    const edges = edgesOf(atoms, places[j]);
    cells = cells.flatMap(({ point, mass, isAtEdge }) =>
      places[j].map((i) => ({
        point: [...point, atoms.values[i]],
        mass: mass * atoms.masses[i],
        isAtEdge: isAtEdge || edges.includes(i),
      })),
    );
  });
  return cells;
}

/** Undefined unless `most` evaluations reach to where the terms are rounding. */
export function* tabulate(law: Law, integrand: IntegrandAccess, most: number): Work<Table | undefined> {
  const inputs = inputsOf(law);
  const known = new Map<string, Float64Array>();
  for (const reach of [...REACHES, 0]) {
    const cells = inputs && cellsOf(inputs, reach, most);
    if (!cells) break;
    // The lightest come first, so that the sums lose least to rounding.
    cells.sort((a, b) => a.mass - b.mass);
    // A run's first points must all have values, so the heaviest goes ahead by itself.
    for (const group of [cells.slice(-1), cells]) {
      const fresh = group.filter(({ point }) => !known.has(String(point)));
      if (fresh.length === 0) continue;
      const data = Float64Array.from(fresh.flatMap(({ point }) => point));
      const values = yield* integrand.probe({ data, rows: fresh.length, columns: law.dimension });
      for (const [i, { point }] of fresh.entries()) known.set(String(point), rowOf(values, i));
    }
    const [{ length: columns }] = known.values();
    const [means, sizes, atEdges] = indexRange(0, 3).map(() => new Float64Array(columns));
    for (const { point, mass, isAtEdge } of cells) {
      const own = known.get(String(point)) as Float64Array;
      addMultiple(means, mass, own);
      for (const total of isAtEdge ? [sizes, atEdges] : [sizes]) addMultiple(total, mass, own.map(Math.abs));
    }
    if (atEdges.some((size, j) => size > ROUNDING * sizes[j])) continue;
    const at = (points: Matrix) => {
      const found = zeros(points.rows, columns);
      for (let i = 0; i < points.rows; i++) rowOf(found, i).set(known.get(String(rowOf(points, i))) ?? []);
      return found;
    };
    return { means, extraErrors: sizes.map((size, j) => ROUNDING * size + atEdges[j]), at };
  }
  return undefined;
}
