// Dimension-adaptive sparse interpolation (Chkifa, Cohen and Schwab, 2014): one node and one product of Newton
// functions for each multi-index of a downward closed set, which grows next to its largest terms.
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { sparseValues } from '../../wasm/interpolant.js';
import { TermSet } from '../../wasm/term-set.js';
import { newtonTable } from '../leja/axis.js';
import { type Grid, type Interpolant, type Interpolator, ROUNDING } from './grid.js';

export class SparseInterpolator implements Interpolator {
  readonly name = 'sparse';
  readonly #terms: TermSet;
  /** How many functions of each axis are in use. */
  readonly #counts: number[];

  constructor(private readonly grid: Grid) {
    const { axes, scales } = grid;
    this.#terms = new TermSet(axes.length, scales, { inherited: TUNING.sparse.inherited, rounding: ROUNDING });
    this.#counts = axes.map(() => 1);
  }

  get size(): number {
    return this.#terms.size;
  }

  *refine(room: number): Work<boolean> {
    if (room <= 0) return false;
    const { growth, fewestAdded } = TUNING.sparse;
    const chosen = this.#terms.choose(Math.min(room, Math.max(fewestAdded, Math.floor(growth * this.size))));
    const [{ indices }, { axes }, counts] = [chosen, this.grid, this.#counts];
    if (indices.length === 0) return false;
    const values = yield* this.grid.values(indices);
    const withChildren = axes.map((axis, j) => {
      for (let k = j; k < indices.length; k += axes.length) if (indices[k] === counts[j]) counts[j]++;
      return axis.has(counts[j] + 1) ? counts[j] + 1 : counts[j];
    });
    this.#terms.add(chosen, values, newtonTable(axes, withChildren));
    return true;
  }

  interpolant(): Interpolant {
    const table = newtonTable(this.grid.axes, this.#counts);
    const terms = this.#terms.summary(table);
    return { means: terms.means, at: (places) => sparseValues(table, terms, places) };
  }
}
