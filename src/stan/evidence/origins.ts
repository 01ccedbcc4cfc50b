// Questions about how traced numbers were made, on a trace that keeps its operands.
import type { Real, Traced } from '../values/trace.js';

const isTraced = (x: Real): x is Traced => typeof x !== 'number';

/** All that the `roots` are made from, themselves included. `operandsOf` says how far to look. */
export function sourcesOf(roots: Real[], operandsOf: (x: Traced) => Real[] | undefined): Set<Traced> {
  const found = new Set(roots.filter(isTraced));
  for (const x of found) for (const operand of operandsOf(x) ?? []) if (isTraced(operand)) found.add(operand);
  return found;
}

/** A sum as a constant, and the weights of the parts that are not sums themselves. */
export function expand(terms: Real[]): { constant: number; weights: Map<Traced, number> } {
  const weights = new Map<Traced, number>();
  let constant = 0;
  const include = (x: Real, weight: number) => {
    if (isTraced(x)) weights.set(x, (weights.get(x) ?? 0) + weight);
    else constant += weight * x;
  };
  for (const term of terms) include(term, 1);
  const parts = sourcesOf(terms, ({ origin }) => origin?.weights && origin.operands);
  // An operation comes after its operands on the tape.
  for (const x of [...parts].sort((a, b) => b.variable.node - a.variable.node)) {
    const { operands = [], weights: own } = x.origin ?? {};
    for (const [k, weight] of own?.entries() ?? []) include(operands[k], weight * (weights.get(x) as number));
    if (own || weights.get(x) === 0) weights.delete(x);
  }
  return { constant, weights };
}

/** Those of the numbers that lie on a cycle of `operandsOf`, or lead from one to another. */
export function onCycles(roots: Traced[], operandsOf: (x: Traced) => Real[]): Set<Traced> {
  const left = sourcesOf(roots, operandsOf);
  const edges = new Map([...left].map((x) => [x, operandsOf(x).filter(isTraced)]));
  const reversed = new Map([...left].map((x): [Traced, Traced[]] => [x, []]));
  for (const [x, operands] of edges) for (const operand of operands) reversed.get(operand)?.push(x);
  // Kahn's algorithm, from each end.
  for (const [inward, outward] of [
    [edges, reversed],
    [reversed, edges],
  ]) {
    const counts = new Map([...left].map((x) => [x, (inward.get(x) as Traced[]).filter((y) => left.has(y)).length]));
    const free = [...left].filter((x) => counts.get(x) === 0);
    for (const x of free) {
      left.delete(x);
      for (const y of outward.get(x) as Traced[]) {
        counts.set(y, (counts.get(y) as number) - 1);
        if (counts.get(y) === 0) free.push(y);
      }
    }
  }
  return left;
}
