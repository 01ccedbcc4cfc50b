// The candidates of a sparse interpolant, in a binary heap: first comes the highest priority over the parent's number,
// and of equals the oldest. A priority can be small by chance, and this keeps such a candidate from waiting for ever.

/** The multi-index of the term `parent`, with the entry of `axis` higher by 1. */
@unmanaged
export class Candidate {
  /** A guess at the size of its term. */
  priority!: f64;
  axis!: i32;
  parent!: i32;
}

export function candidateAt(heap: usize, index: i32): Candidate {
  return changetype<Candidate>(heap + index * offsetof<Candidate>());
}

function precedes(heap: usize, i: i32, j: i32): bool {
  const a = candidateAt(heap, i);
  const b = candidateAt(heap, j);
  const own = a.priority * <f64>(b.parent + 1);
  const other = b.priority * <f64>(a.parent + 1);
  if (own !== other) return own > other;
  return a.parent !== b.parent ? a.parent < b.parent : a.axis < b.axis;
}

function swap(heap: usize, i: i32, j: i32): void {
  const a = changetype<usize>(candidateAt(heap, i));
  const b = changetype<usize>(candidateAt(heap, j));
  const spare = v128.load(a);
  v128.store(a, v128.load(b));
  v128.store(b, spare);
}

export function addCandidate(heap: usize, size: i32, priority: f64, parent: i32, axis: i32): void {
  const added = candidateAt(heap, size);
  added.priority = priority;
  added.axis = axis;
  added.parent = parent;
  for (let i = size; i > 0 && precedes(heap, i, (i - 1) >> 1); i = (i - 1) >> 1) swap(heap, i, (i - 1) >> 1);
}

/** Moves up to `most` candidates with priorities above `least` to just beyond the heap, and returns its new size. */
export function takeCandidates(heap: usize, size: i32, most: i32, least: f64): i32 {
  for (; most > 0 && size > 0 && candidateAt(heap, 0).priority > least; most--) {
    swap(heap, 0, --size);
    for (let i = 0, child = 1; child < size; i = child, child = 2 * i + 1) {
      if (child + 1 < size && precedes(heap, child + 1, child)) child++;
      if (precedes(heap, i, child)) break;
      swap(heap, i, child);
    }
  }
  return size;
}
