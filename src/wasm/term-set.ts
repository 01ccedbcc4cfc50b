// The terms and candidates of a sparse interpolant. They are kept here between steps, since a step calls the user's code.
// assembly/interpolant/terms.ts and candidates.ts describe the records.
import { withRoom } from '../core/growing.js';
import { type Matrix, zeros } from '../core/matrix.js';
import { type Arena, type Pointer, withArena } from './core.js';
import type { NewtonTable, SparseTerms } from './interpolant.js';

/** The sizes of the records in doubles, and the places of the fields that are read here, in doubles or in integers. */
const TERM = { size: 5, mean: 1, endLink: 5, stem: 7, axis: 8, degree: 9 };
const LINK = { size: 2 };
const CANDIDATE = { size: 2, axis: 2, parent: 3 };

/** A list of records of one size. */
class Records {
  count = 0;
  doubles: Float64Array = new Float64Array(0);

  constructor(private readonly size: number) {}

  get integers(): Int32Array {
    return new Int32Array(this.doubles.buffer);
  }

  /** Copies them in, followed by `zeros` records of zeros and by room for `spare` more. */
  put(arena: Arena, zeros: number, spare = 0): Pointer {
    const [used, length] = [this.size * this.count, this.size * (this.count + zeros)];
    const pointer = arena.doubles(length + this.size * spare);
    arena.viewDoubles(pointer, length).fill(0, used).set(this.doubles.subarray(0, used));
    return pointer;
  }

  /** There are now `count` of them, of which those before `from` have not changed. */
  take(arena: Arena, pointer: Pointer, from: number, count: number): void {
    this.doubles = withRoom(this.doubles, this.size * count);
    this.doubles.set(arena.viewDoubles(pointer + 8 * this.size * from, this.size * (count - from)), this.size * from);
    this.count = count;
  }
}

/** Candidates that are about to become terms. */
export interface Chosen {
  /** Their multi-indices, one after another. */
  indices: Int32Array;
  records: Float64Array;
}

export class TermSet {
  readonly #terms = new Records(TERM.size);
  readonly #links = new Records(LINK.size);
  readonly #heap = new Records(CANDIDATE.size);
  readonly #differences: Records;
  #indices: Int32Array = new Int32Array(0);
  /** Of the weighted values. */
  #largest = 0;

  /**
   * Output j counts `scales[j]` times. A term keeps the share `inherited` of the priority that it had as a candidate.
   * Priorities below the share `rounding` of the largest value count as 0.
   */
  constructor(
    private readonly dimension: number,
    private readonly scales: Float64Array,
    private readonly shares: { inherited: number; rounding: number },
  ) {
    this.#differences = new Records(scales.length);
  }

  get size(): number {
    return this.#terms.count;
  }

  /** Takes at most `most` ≥ 1 of the best candidates. The first is the constant term. */
  choose(most: number): Chosen {
    const [heap, d] = [this.#heap, this.dimension];
    if (this.size === 0) return { indices: new Int32Array(d), records: Float64Array.of(Infinity, 0) };
    const records = withArena((arena, kernels) => {
      const [pointer, before] = [heap.put(arena, 0), heap.count];
      heap.take(arena, pointer, 0, kernels.takeCandidates(pointer, before, most, this.shares.rounding * this.#largest));
      return arena.viewDoubles(pointer, CANDIDATE.size * before).slice(CANDIDATE.size * heap.count);
    });
    const [fields, known] = [new Int32Array(records.buffer), this.#indices];
    const indices = new Int32Array((records.length / CANDIDATE.size) * d);
    for (let row = 0, field = 0; row < indices.length; row += d, field += 2 * CANDIDATE.size) {
      for (let j = 0, from = d * fields[field + CANDIDATE.parent]; j < d; j++) indices[row + j] = known[from + j];
      indices[row + fields[field + CANDIDATE.axis]]++;
    }
    return { indices, records };
  }

  /** Makes terms of them, and offers those of their children that have functions in `table`. */
  add({ indices, records }: Chosen, values: Matrix, table: NewtonTable): void {
    const { dimension: d, scales, shares, size: first } = this;
    const count = values.rows;
    let linked = 0;
    for (let k = 0; k < indices.length; k++) if (indices[k] > 0) linked++;
    this.#indices = withRoom(this.#indices, (first + count) * d);
    this.#indices.set(indices, first * d);
    withArena((arena, kernels) => {
      const [terms, links] = [this.#terms.put(arena, count), this.#links.put(arena, 0, linked)];
      const [differences, heap] = [this.#differences.put(arena, count + linked), this.#heap.put(arena, 0, count * d)];
      const [chosen, starts] = [arena.put(records), arena.put(table.starts)];
      const batch = [terms, links, first, count, arena.put(indices), d] as const;
      const basis = [starts, arena.put(table.segments), arena.put(table.functions)] as const;
      const known = [arena.put(values.data), arena.put(scales), scales.length, differences] as const;
      const scratch = [arena.integers(d), arena.doubles(d)] as const;
      kernels.linkTerms(...batch, chosen, this.#links.count);
      const largest = kernels.differenceTerms(...batch, chosen, ...basis, ...known, shares.inherited);
      this.#largest = Math.max(this.#largest, largest);
      const least = shares.rounding * this.#largest;
      this.#heap.take(
        arena,
        heap,
        0,
        kernels.offerChildren(...batch, starts, heap, this.#heap.count, least, ...scratch),
      );
      this.#terms.take(arena, terms, 0, first + count);
      this.#links.take(arena, links, this.#links.count, this.#links.count + linked);
      this.#differences.take(arena, differences, this.#differences.count, this.size + this.#links.count);
    });
  }

  /** The terms so far, as products of the functions of `table`, and the means of their sum. */
  summary({ starts }: NewtonTable): SparseTerms & { means: Float64Array } {
    const [{ doubles, integers }, differences] = [this.#terms, this.#differences.doubles];
    const [count, outputs] = [this.size, this.scales.length];
    const [parents, factors] = [new Int32Array(count), new Int32Array(count)];
    const [surpluses, means] = [zeros(count, outputs), new Float64Array(outputs)];
    for (let t = count - 1; t >= 0; t--) {
      const field = 2 * TERM.size * t;
      parents[t] = integers[field + TERM.stem];
      factors[t] = starts[integers[field + TERM.axis]] + integers[field + TERM.degree];
      for (let j = 0, last = (integers[field + TERM.endLink] + t) * outputs; j < outputs; j++) {
        surpluses.data[t * outputs + j] = differences[last + j];
        means[j] += doubles[TERM.size * t + TERM.mean] * differences[last + j];
      }
    }
    return { parents, factors, surpluses, means };
  }
}
