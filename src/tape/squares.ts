// Sums of squared residuals, as normal likelihoods make them: Σ wᵢ (s rᵢ)² becomes s² Σ wᵢ rᵢ². Where the rᵢ are linear in
// few values they are replaced by the rows of a triangular factor, so the cost no longer grows with the data.
import { CODES } from './functions.js';
import type { Rooted } from './fuse.js';
import { type Graph, NONE, SUM } from './graph.js';
import { type SparseRow, triangularFactor } from './sparse-qr.js';

/** A residual that is linear in more values than this is left as it is. */
const MOST_COLUMNS = 128;
/** Names a product of two nodes by one number. */
const PAIR = 2 ** 26;
const INTERCEPT = -1;

interface Square {
  /** In the root. */
  term: number;
  /** Positive: the term is −weight · scale · residual². */
  weight: number;
  residual: number;
}

function product(graph: Graph, first: number, second: number): number {
  graph.term(1, first, second);
  return graph.close(SUM);
}

/** The squares among the root's terms, by the node of their scale, which may be NONE. */
function findSquares({ graph, root }: Rooted): Map<number, Square[]> {
  const uses = graph.uses([root]);
  const groups = new Map<number, Square[]>();
  const isProduct = (node: number) => graph.isTerm(node) && !graph.isMultiple(node);
  const isSquare = (node: number) =>
    isProduct(node) && graph.firsts[graph.starts[node]] === graph.seconds[graph.starts[node]];
  for (let term = graph.starts[root]; term < graph.starts[root + 1]; term++) {
    let weight = -graph.weights[term];
    let t = term;
    let scale = NONE;
    const descend = (node: number, power: number) => {
      t = graph.starts[node];
      weight *= graph.weights[t] ** power;
    };
    if (graph.seconds[t] === NONE && isProduct(graph.firsts[t])) descend(graph.firsts[t], 1);
    const [first, second] = [graph.firsts[t], graph.seconds[t]];
    if (second === NONE) continue;
    if (first !== second) {
      // A precision times a square.
      if (!isSquare(first) && !isSquare(second)) continue;
      const isLast = isSquare(second) && (!isSquare(first) || uses[second] <= uses[first]);
      scale = isLast ? first : second;
      descend(isLast ? second : first, 1);
    }
    let residual = graph.firsts[t];
    if (scale === NONE && isProduct(residual)) {
      const factors = [graph.firsts[graph.starts[residual]], graph.seconds[graph.starts[residual]]];
      const reciprocal = factors.findIndex((node) => graph.codes[node] === CODES.divide && uses[node] > 1);
      const shared = reciprocal >= 0 ? reciprocal : +(uses[factors[1]] > uses[factors[0]]);
      descend(residual, 2);
      scale = product(graph, factors[shared], factors[shared]);
      residual = factors[1 - shared];
    }
    if (!(weight > 0 && weight < Infinity)) continue;
    if (!groups.has(scale)) groups.set(scale, []);
    groups.get(scale)?.push({ term, weight, residual });
  }
  return groups;
}

/** √weight · residual, as the coefficients of what is not itself a sum. Undefined if there are too many. */
function linearForm(graph: Graph, { weight, residual }: Square): SparseRow | undefined {
  const row: SparseRow = { columns: [], values: [] };
  const add = (column: number, value: number) => {
    row.columns.push(column);
    row.values.push(value);
  };
  const stack = [Math.sqrt(weight), residual];
  for (let seen = 0; stack.length > 0; ) {
    const node = stack.pop() as number;
    const factor = stack.pop() as number;
    if (graph.codes[node] !== SUM) {
      add(node, factor);
      continue;
    }
    seen += graph.termsOf(node);
    if (seen > MOST_COLUMNS) return undefined;
    if (graph.offsets[node] !== 0) add(INTERCEPT, factor * graph.offsets[node]);
    for (let t = graph.starts[node]; t < graph.starts[node + 1]; t++) {
      if (graph.seconds[t] === NONE) stack.push(factor * graph.weights[t], graph.firsts[t]);
      else add(graph.firsts[t] + PAIR * (graph.seconds[t] + 1), factor * graph.weights[t]);
    }
  }
  return row.values.every(Number.isFinite) ? row : undefined;
}

function nodeOfForm(graph: Graph, { columns, values }: SparseRow): number {
  let offset = 0;
  columns.forEach((column, k) => {
    if (column === INTERCEPT) offset = values[k];
    else graph.term(values[k], column % PAIR, Math.floor(column / PAIR) - 1);
  });
  return graph.close(SUM, offset);
}

/** Residuals with the same weighted sum of squares, and fewer operands in all if that can be had. */
function condensed(graph: Graph, squares: Square[]): Omit<Square, 'term'>[] {
  const forms = squares.map((square) => linearForm(graph, square));
  const linear = squares.filter((_, i) => forms[i]);
  const operands = linear.reduce((total, { residual }) => total + graph.termsOf(residual) + 1, 0);
  const rows = forms.filter((form) => form !== undefined);
  const factor = triangularFactor(rows, INTERCEPT, operands / 2);
  if (!factor) return squares;
  const replaced = factor.map((row) => ({ weight: 1, residual: nodeOfForm(graph, row) }));
  return [...replaced, ...squares.filter((_, i) => !forms[i])];
}

/** Adds to a fused graph a cheaper form of its root. */
export function gatherSquares({ graph, root }: Rooted): Rooted {
  if (graph.codes[root] !== SUM) return { graph, root };
  const taken = new Set<number>();
  const gathered: [scale: number, total: number][] = [];
  for (const [scale, squares] of findSquares({ graph, root })) {
    if (squares.length < 3) continue;
    const residuals = condensed(graph, squares);
    for (const { term } of squares) taken.add(term);
    for (const { weight, residual } of residuals) graph.term(weight, residual, residual);
    gathered.push([scale, graph.close(SUM)]);
  }
  for (let t = graph.starts[root]; t < graph.starts[root + 1]; t++)
    if (!taken.has(t)) graph.term(graph.weights[t], graph.firsts[t], graph.seconds[t]);
  for (const [scale, total] of gathered) graph.term(-1, scale === NONE ? total : scale, scale === NONE ? NONE : total);
  return { graph, root: graph.close(SUM, graph.offsets[root]) };
}
