// How far into its tails a count is followed.
import type { Atoms, Law } from '../../../core/law.js';
import { columnOf, indexRange, type Matrix, rowOf, selectRows } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { maxAbs } from '../../../linalg/vectors.js';
import { ROUNDING } from '../../../surrogates/grid/grid.js';
import type { Context } from '../box/candidate.js';
import { blocksOf } from './domain.js';

/**
 * The least masses of the atoms that are sought out, from the usual one to where the cube's points give out. A deeper one is
 * taken while the outermost atoms still count, as they do for exp(3 k).
 */
export const REACHES = [1e-18, 1e-36, 1e-72, 1e-120];

/** The places of all the atoms that the user listed, or of a count's down to this mass. */
export const atomsWithin = ({ masses, isCount }: Atoms, least: number): number[] =>
  indexRange(0, masses.length).filter((i) => !isCount || masses[i] >= least);

/** The outermost of these, on each side where the count goes on. */
export const edgesOf = ({ masses }: Atoms, kept: number[]): number[] =>
  [kept[0], kept[kept.length - 1]].filter((i, side) => i !== (side ? masses.length - 1 : 0));

/** The first of the reaches at which the counts' outermost atoms hold only rounding, beside one of the pilot's points. */
export function* reachOf(law: Law, { first, integrand, budget }: Context): Work<number | undefined> {
  const counts = blocksOf(law).flatMap(({ columns, atoms }) =>
    atoms.flatMap((own, c) => (own?.isCount ? { column: columns[c], atoms: own } : [])),
  );
  let sizes = first.sizes;
  for (const reach of REACHES) {
    const edges = counts.flatMap(({ column, atoms }) =>
      edgesOf(atoms, atomsWithin(atoms, reach)).map((i) => ({ column, value: atoms.values[i], mass: atoms.masses[i] })),
    );
    if (edges.length === 0 || edges.length > budget.left / 8) return reach;
    const points = selectRows(
      first.design.points as Matrix,
      edges.map(() => 0),
    );
    for (const [i, { column, value }] of edges.entries()) rowOf(points, i)[column] = value;
    const values = yield* integrand.atNodes(points, () => true);
    const terms = sizes.map((_, j) =>
      maxAbs(columnOf(values, j).map((value, i) => (Number.isFinite(value) ? value * edges[i].mass : 0))),
    );
    if (terms.every((term, j) => term <= ROUNDING * sizes[j])) return reach;
    sizes = sizes.map((size, j) => Math.max(size, terms[j]));
  }
  return undefined;
}
