// From a graph to the interpreter's words. A slot is used again once its value has had its last use.
import type { Program } from '../wasm/tape.js';
import { CODES } from './functions.js';
import { type Graph, INPUT, NONE, SUM } from './graph.js';
import { schedule } from './schedule.js';

/** The program whose outputs are the `leading` nodes, and then the `following` ones, which ride along with them. */
export function assemble(graph: Graph, leading: readonly number[], following: readonly number[] = []): Program {
  const { codes, offsets, weights, firsts, seconds } = graph;
  const outputs = leading.concat(following);
  const uses = graph.uses(outputs);
  const { nodes, starts, terms, order } = schedule(graph, leading, uses);
  const columnsOf = new Map<number, number[]>();
  outputs.forEach((node, column) => {
    columnsOf.get(node)?.push(column) ?? columnsOf.set(node, [column]);
  });

  const words = new Int32Array(4 * (2 * nodes.length + starts[nodes.length] + outputs.length));
  const doubles = new Float64Array(words.buffer);
  let at = 0;
  const write = (first: number, second: number, value: number) => {
    words[at] = first;
    words[at + 1] = second;
    doubles[at / 2 + 1] = value;
    at += 4;
  };

  const slotOf = new Int32Array(graph.size);
  const free: number[] = [];
  let slots = 0;
  let inputs = 0;
  const read = (node: number) => {
    if (node === NONE) return NONE;
    if (--uses[node] === 0) free.push(slotOf[node]);
    return slotOf[node];
  };

  for (let k = 0; k < order.length; k++) {
    const step = order[k];
    const node = nodes[step];
    const from = starts[step];
    const count = starts[step + 1] - from;
    const continues = step > 0 && nodes[step - 1] === node;
    if (!continues) slotOf[node] = free.pop() ?? slots++;
    const head = codes[node] | (slotOf[node] << 8);
    if (codes[node] === SUM) {
      write(head, continues ? count + 1 : count, continues ? -0 : offsets[node]);
      if (continues) write(slotOf[node], NONE, 1);
      for (let i = from; i < from + count; i++)
        write(read(firsts[terms[i]]), read(seconds[terms[i]]), weights[terms[i]]);
    } else {
      if (codes[node] === INPUT) inputs = Math.max(inputs, offsets[node] + 1);
      write(head, codes[node] === INPUT ? offsets[node] : 0, 0);
      for (let i = 0; i < count; i++) words[at - 3 + i] = read(firsts[terms[from + i]]);
    }
    const columns = step + 1 < nodes.length && nodes[step + 1] === node ? undefined : columnsOf.get(node);
    if (columns) for (const column of columns) write(CODES.output | (read(node) << 8), column, 0);
  }
  return { words: words.slice(0, at), slots, inputs, outputs: outputs.length };
}
