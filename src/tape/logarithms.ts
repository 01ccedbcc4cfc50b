// Logistic and mixture likelihoods are sums of log(eᵃ + eᵇ) = max(a, b) + log(1 + e^−|a − b|). The last parts of many
// terms take one logarithm, of their product.
import { CODES } from './functions.js';
import type { Rooted } from './fuse.js';
import { NONE, SUM } from './graph.js';
import { type Scalar, Tape } from './tape.js';

/** Each factor is at most 2, so this many cannot overflow. */
const MOST_FACTORS = 1000;
/** Fewer terms of one weight are not worth the product. */
const FEWEST_TERMS = 8;

/** Adds to a fused graph a cheaper form of its root's value. It is not to be differentiated. */
export function gatherLogarithms({ graph, root }: Rooted): number {
  if (graph.codes[root] !== SUM) return root;
  const uses = graph.uses([root]);
  const groups = new Map<number, number[]>();
  for (let t = graph.starts[root]; t < graph.starts[root + 1]; t++) {
    const [weight, node] = [graph.weights[t], graph.firsts[t]];
    const isLogarithm = graph.codes[node] === CODES.log1pExp || graph.codes[node] === CODES.logSumExp;
    if (!isLogarithm || graph.seconds[t] !== NONE || uses[node] > 1) continue;
    if (!groups.has(weight)) groups.set(weight, []);
    groups.get(weight)?.push(t);
  }

  const tape = Tape.extending(graph);
  /** What stands in each term's place. The last of a product brings the logarithm. */
  const replacements = new Map<number, number[]>();
  for (const terms of groups.values()) {
    if (terms.length < FEWEST_TERMS) continue;
    let product: Scalar = 1;
    terms.forEach((t, k) => {
      const node = graph.firsts[t];
      const operand = (k: number) => tape.scalarOf(graph.firsts[graph.starts[node] + k]);
      const isPair = graph.codes[node] === CODES.logSumExp;
      const parts = [tape.apply('max', operand(0), isPair ? operand(1) : 0)];
      product = tape.dot([1, operand(isPair ? 2 : 1)], [product, product]);
      if ((k + 1) % MOST_FACTORS === 0 || k + 1 === terms.length) {
        parts.push(tape.apply('log', product));
        product = 1;
      }
      replacements.set(
        t,
        parts.map((part) => tape.nodeOf(part)),
      );
    });
  }
  for (let t = graph.starts[root]; t < graph.starts[root + 1]; t++)
    for (const first of replacements.get(t) ?? [graph.firsts[t]]) graph.term(graph.weights[t], first, graph.seconds[t]);
  return graph.close(SUM, graph.offsets[root]);
}
