// The distinct points of a sample, and which of them must be held out together.
import type { Draws } from '../../core/draws.js';
import { type Matrix, rowRange, selectEntries, zeros } from '../../core/matrix.js';
import { maxOf, scaled, sum, totalsByLabel } from '../../linalg/vectors.js';
import { sitesOf } from '../../spatial/sites.js';
import { shellsOf } from '../folds.js';

export interface Nodes {
  /** For each node, the first row of the draws that lies there. */
  rows: Int32Array;
  /** For each of the rows used, its node and its part of that node's weight. */
  members: { rows: Int32Array; nodes: Int32Array; parts: Float64Array };
  /** The plain weights of the nodes. They sum to 1. */
  shares: Float64Array;
  /** How many draws the nodes stand for. */
  size: number;
  /** Where nodes depend on each other, where each group of them ends. Groups are consecutive. */
  ends?: number[];
}

/** Leaving out one state of a chain tests nothing, as its neighbours stand in for it. Runs are left out instead. */
const RUNS = 20;
/** Fewer replicates cannot show their own spread. */
const FEWEST_GROUPS = 4;
/** Keeps the noise of a point with almost no weight finite. */
const SMALLEST_WEIGHT = 1e-100;

export function range(length: number): Int32Array {
  const places = new Int32Array(length);
  for (let i = 0; i < length; i++) places[i] = i;
  return places;
}

function groupLabels({ chains, replicates, grid }: Draws, count: number): Int32Array | undefined {
  if (grid) return shellsOf(grid, count);
  if (chains) return range(count).map((row) => Math.floor((row * RUNS) / count));
  const labels = replicates?.subarray(0, count);
  return labels && maxOf(labels) + 1 >= FEWEST_GROUPS ? labels : undefined;
}

/** Merges the equal ones among the first `count` rows of `states`: repeats would make a kernel matrix singular. */
export function nodesOf(states: Matrix, draws: Draws, count = draws.n): Nodes {
  const { firstRows, siteOf } = sitesOf(rowRange(states, 0, count));
  const labels = groupLabels(draws, count);
  const rows = firstRows.slice();
  if (labels) rows.sort((a, b) => labels[a] - labels[b] || a - b);
  const nodeAt = new Int32Array(count);
  rows.forEach((row, node) => {
    nodeAt[row] = node;
  });
  const nodes = siteOf.map((site) => nodeAt[firstRows[site]]);
  const weights = draws.weights.subarray(0, count).map((weight) => Math.max(weight, SMALLEST_WEIGHT));
  const totals = totalsByLabel(weights, nodes);
  const ends = labels && range(rows.length + 1).filter((i) => i > 0 && labels[rows[i]] !== labels[rows[i - 1]]);
  return {
    rows,
    members: { rows: range(count), nodes, parts: weights.map((weight, row) => weight / totals[nodes[row]]) },
    shares: scaled(totals, 1 / sum(totals)),
    size: (count * (draws.origin?.copies?.parts.length ?? draws.n)) / draws.n,
    ends: ends && ends.length >= (draws.grid ? 2 : FEWEST_GROUPS) ? Array.from(ends) : undefined,
  };
}

/** `count` of the numbers below `total`, evenly spread. The golden ratio keeps them out of step with any pattern. */
export function spreadOut(total: number, count: number): Int32Array {
  const start = (i: number) => Math.floor((i * total) / count);
  return range(count).map((i) => start(i) + Math.floor(((i * 0.6180339887498949) % 1) * (start(i + 1) - start(i))));
}

/** A few of the nodes, far enough apart to count as independent. */
export function thinNodes(nodes: Nodes, count: number): Nodes {
  const kept = spreadOut(nodes.rows.length, count);
  const rows = kept.map((node) => nodes.rows[node]);
  const shares = selectEntries(nodes.shares, kept);
  return {
    rows,
    members: { rows, nodes: range(count), parts: new Float64Array(count).fill(1) },
    shares: scaled(shares, 1 / sum(shares)),
    size: count,
  };
}

/** The weighted mean of the values at each node. */
export function gatherValues({ members, shares }: Nodes, { data, columns }: Matrix): Matrix {
  const merged = zeros(shares.length, columns);
  members.rows.forEach((row, i) => {
    const to = members.nodes[i] * columns;
    for (let j = 0; j < columns; j++) merged.data[to + j] += members.parts[i] * data[row * columns + j];
  });
  return merged;
}

/** Deals each node's amount out to its rows, among `n`. */
export function scatter({ members }: Nodes, amounts: Float64Array, n: number): Float64Array {
  const spread = new Float64Array(n);
  members.rows.forEach((row, i) => {
    spread[row] = members.parts[i] * amounts[members.nodes[i]];
  });
  return spread;
}
