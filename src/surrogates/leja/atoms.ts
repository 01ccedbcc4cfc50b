// Leja nodes among the atoms of a discrete law, weighted by the roots of their masses. A smooth function of a count needs
// few of them, and any function is matched once all are taken.
import type { Atoms } from '../../core/law.js';
import { firstWhere } from '../../core/matrix.js';
import { dot, maxOf, norm, product } from '../../linalg/vectors.js';
import { type LejaNode, MOST_NODES, type NodeSequence } from './sequence.js';

/** A node is a place in the unit interval, where a lighter atom may own no double. */
const LEAST_MASS = 1e-15;

export function atomSequence({ values, masses, below }: Atoms): NodeSequence {
  const heaviest = maxOf(masses);
  const weights = masses.map((mass) => (mass < LEAST_MASS ? 0 : Math.sqrt(mass / heaviest)));
  // The interpolant takes such an atom for the one before it, or for the first that can be a node.
  const places = values.slice();
  const first = weights.findIndex(Boolean);
  for (let i = 0; i < places.length; i++) if (!weights[i]) places[i] = places[Math.max(first, i - 1)];
  const roots = masses.map(Math.sqrt);
  const nodes: LejaNode[] = [];
  /** The next Newton polynomial at the atoms, without its scale. */
  let next: Float64Array = new Float64Array(values.length).fill(1);
  return {
    family: 'discrete',
    formulas: { quantile: (us) => us.map((u) => places[firstWhere(places.length - 1, (i) => below[i] >= u)]) },
    node(k) {
      while (k >= nodes.length && nodes.length < MOST_NODES) {
        const sizes = product(next, weights).map(Math.abs);
        const best = sizes.indexOf(maxOf(sizes));
        if (!(sizes[best] > 0)) break;
        const [place, scale] = [places[best], 1 / next[best]];
        const own = next.map((value) => value * scale);
        const uniform = below[best] - masses[best] / 2;
        nodes.push({
          uniform,
          place,
          weight: weights[best],
          scale,
          mean: dot(own, masses),
          norm: norm(product(own, roots)),
        });
        next = own.map((value, i) => value * (places[i] - place));
      }
      return nodes[k];
    },
  };
}
