// A computation with some of its values defined anew, as for a change of variables.
import { INPUT, NONE } from './graph.js';
import { type Scalar, Tape } from './tape.js';

/** A new definition of a value, from the copies of the values that it `needs`. */
export interface Definition {
  needs: Scalar[];
  make(tape: Tape, needs: Scalar[], inputs: Scalar[]): Scalar;
}

const [UNSEEN, OPEN] = [-1, -2];

/** Copies `roots` to a new tape with the same inputs. `definitions` are by node. Nothing if one of them needs itself. */
export function substitute(
  source: Tape,
  roots: Scalar[],
  definitions: Map<number, Definition>,
): { tape: Tape; roots: Scalar[] } | undefined {
  const { codes, offsets, starts, weights, firsts, seconds, size } = source.graph;
  const tape = new Tape(undefined, undefined, Infinity);
  const inputs = Array.from({ length: source.inputs }, () => tape.input());
  const copies = new Int32Array(size).fill(UNSEEN);
  const copyOf = (scalar: Scalar) => (typeof scalar === 'number' ? scalar : tape.scalarOf(copies[scalar.node]));
  const nodesOf = (scalars: Scalar[]) => scalars.flatMap((scalar) => (typeof scalar === 'number' ? [] : scalar.node));

  function copy(node: number, definition?: Definition): number {
    if (definition) return tape.nodeOf(definition.make(tape, definition.needs.map(copyOf), inputs));
    if (codes[node] === INPUT) return inputs[offsets[node]].node;
    for (let t = starts[node]; t < starts[node + 1]; t++)
      tape.graph.term(weights[t], copies[firsts[t]], seconds[t] === NONE ? NONE : copies[seconds[t]]);
    return tape.graph.close(codes[node], offsets[node]);
  }

  // Depth first, with a stack of its own, since a time series is as deep as it is long. ~node means that its operands are done.
  const stack = nodesOf(roots);
  for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
    if (node < 0) copies[~node] = copy(~node, definitions.get(~node));
    else if (copies[node] === OPEN) return undefined;
    else if (copies[node] === UNSEEN) {
      copies[node] = OPEN;
      stack.push(~node);
      const definition = definitions.get(node);
      if (definition) stack.push(...nodesOf(definition.needs));
      else {
        for (let t = starts[node + 1] - 1; t >= starts[node]; t--) {
          stack.push(firsts[t]);
          if (seconds[t] !== NONE) stack.push(seconds[t]);
        }
      }
    }
  }
  return { tape, roots: roots.map(copyOf) };
}
