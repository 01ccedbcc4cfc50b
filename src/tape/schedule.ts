// The order of a program's steps. It keeps few values alive at once, so that they stay in the cache.
import { type Graph, NONE, SUM } from './graph.js';

/** A long sum takes in its finished terms once in every 2⁸ operations, after which their slots are free. */
const ROUND_BITS = 8;
/** Shorter sums wait for all their terms. */
const LONG_SUM = 5;

/** Step k computes `terms[starts[k]]` up to `terms[starts[k + 1]]` of `nodes[k]`. A sum may take several steps. */
export interface Schedule {
  nodes: number[];
  starts: number[];
  terms: Int32Array;
  /** The steps, in the order in which they run. */
  order: Int32Array;
}

/** When a depth-first walk from the roots enters each node, and when it leaves it. Both are 0 for a node it never meets. */
function walk({ size, starts, firsts, seconds }: Graph, roots: readonly number[]) {
  const entered = new Int32Array(size);
  const times = new Int32Array(size);
  let time = 1;
  // Pairs of a node and its next operand, of which each term has two.
  const stack: number[] = [];
  const enter = (node: number) => {
    if (node === NONE || entered[node] > 0) return;
    entered[node] = time;
    stack.push(node, 2 * starts[node]);
  };
  for (const root of roots) {
    enter(root);
    while (stack.length > 0) {
      const node = stack[stack.length - 2];
      const operand = stack[stack.length - 1]++;
      if (operand < 2 * starts[node + 1]) enter((operand & 1 ? seconds : firsts)[operand >> 1]);
      else {
        times[node] = time++;
        stack.pop();
        stack.pop();
      }
    }
  }
  return { entered, times, end: time };
}

/** A stable counting sort: the places of the `keys`, all below `end`, in rising order. */
function orderBy(keys: number[], end: number): Int32Array {
  const places = new Int32Array(end + 1);
  for (let k = 0; k < keys.length; k++) places[keys[k] + 1]++;
  for (let key = 0; key < end; key++) places[key + 1] += places[key];
  const order = new Int32Array(keys.length);
  for (let k = 0; k < keys.length; k++) order[places[keys[k]]++] = k;
  return order;
}

/**
 * What the `leading` roots need is computed when it is wanted, and its sums keep the order of their terms. Any other
 * node with `uses`, such as a derivative, is computed as soon as its operands are.
 */
export function schedule(graph: Graph, leading: readonly number[], uses: Int32Array): Schedule {
  const { codes, firsts, seconds } = graph;
  const { entered, times, end } = walk(graph, leading);
  const [nodes, starts, stepTimes]: number[][] = [[], [0], []];
  const terms = new Int32Array(graph.terms);
  const rounds = new Int32Array(graph.terms);
  const byRound = (a: number, b: number) => rounds[a] - rounds[b];
  let count = 0;
  for (let node = 0; node < graph.size; node++) {
    if (uses[node] === 0) continue;
    const from = count;
    let latest = entered[node];
    let isSorted = true;
    for (let t = graph.starts[node]; t < graph.starts[node + 1]; t++) {
      const time = Math.max(times[firsts[t]], seconds[t] === NONE ? 0 : times[seconds[t]]);
      latest = Math.max(latest, time);
      rounds[t] = (entered[node] > 0 ? latest : time) >> ROUND_BITS;
      if (count > from && rounds[t] < rounds[t - 1]) isSorted = false;
      terms[count++] = t;
    }
    if (entered[node] === 0) times[node] = latest;
    if (codes[node] === SUM && count - from >= LONG_SUM) {
      if (!isSorted) terms.subarray(from, count).sort(byRound);
      for (let k = from + 1; k < count; k++) {
        if (rounds[terms[k]] === rounds[terms[k - 1]]) continue;
        nodes.push(node);
        starts.push(k);
        stepTimes.push(((rounds[terms[k - 1]] + 1) << ROUND_BITS) - 1);
      }
    }
    nodes.push(node);
    starts.push(count);
    stepTimes.push(times[node]);
  }
  // Steps of the same time stay in the order of their nodes, which puts operands first.
  return { nodes, starts, terms, order: orderBy(stepTimes, end) };
}
