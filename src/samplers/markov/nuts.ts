// The No-U-Turn sampler (Hoffman and Gelman, 2014) with multinomial sampling (Betancourt, 2017), without recursion.
// Momenta are in whitened coordinates, where the kinetic energy is half the squared length.
import { copySpot, spotAt } from './surface.js';
import type { Kernel, Transition, Walker } from './walker.js';

/** A trajectory has at most 2¹⁰ states. */
export const DEEPEST_TREE = 10;
const DIVERGENT_ENERGY = 1000;
/** A fixed step can fall in time with the target's period, and then every check misses the turn. */
const JITTER = 0.3;

function kineticEnergy(momentum: Float64Array): number {
  let squares = 0;
  for (let j = 0; j < momentum.length; j++) squares += momentum[j] * momentum[j];
  return squares / 2;
}

/** Whether the stretch with end momenta `first` and `last`, whose momenta add up to `total` − `before`, has turned. */
function hasTurned(first: Float64Array, last: Float64Array, total: Float64Array, before?: Float64Array): boolean {
  let alongFirst = 0;
  let alongLast = 0;
  for (let j = 0; j < total.length; j++) {
    const travel = total[j] - (before ? before[j] : 0);
    alongFirst += travel * first[j];
    alongLast += travel * last[j];
  }
  return !(alongFirst > 0 && alongLast > 0);
}

function bind(walker: Walker): Transition {
  const { spot, uniform, normal } = walker;
  const d = spot.position.length;
  const vector = () => new Float64Array(d);
  const ends = [-1, 1].map((sign) => ({ sign, tip: spotAt(vector()), momentum: vector() }));
  const candidate = spotAt(vector());
  const total = vector();
  // For the open subtree of 2ᵏ states: its first momentum, and the total of the momenta before it.
  const openings: { first: Float64Array; before: Float64Array }[] = [];

  /** Takes in state `index` of a new branch, and tells whether a subtree that it completes has turned. */
  function closesTurn(momentum: Float64Array, index: number, depth: number): boolean {
    for (let k = 1; k <= depth && index % (1 << k) === 0; k++) {
      openings[k] ??= { first: vector(), before: vector() };
      openings[k].first.set(momentum);
      openings[k].before.set(total);
    }
    for (let j = 0; j < d; j++) total[j] += momentum[j];
    for (let k = 1; k <= depth && (index + 1) % (1 << k) === 0; k++) {
      if (hasTurned(openings[k].first, momentum, total, openings[k].before)) return true;
    }
    return false;
  }

  return function* (metric, meanStep) {
    const length = meanStep * (1 + JITTER * (uniform() - 0.5));
    for (let j = 0; j < d; j++) total[j] = ends[0].momentum[j] = ends[1].momentum[j] = normal();
    for (const { tip } of ends) copySpot(spot, tip);
    const [startLevel, startKinetic] = [spot.level, kineticEnergy(total)];
    // Weights are exp(−energy) over exp(`reference`), which follows the largest so that none overflows.
    let reference = 0;
    let treeWeight = 1;
    let accepted = 0;
    let steps = 0;
    for (let depth = 0; depth < walker.deepest; depth++) {
      const { sign, tip, momentum } = ends[uniform() < 0.5 ? 0 : 1];
      const step = sign * length;
      let branchWeight = 0;
      for (let index = 0; index < 1 << depth; index++) {
        metric.move(tip.position, metric.push(momentum, tip.gradient, step / 2), step);
        yield tip;
        steps++;
        if (!(tip.level > -Infinity)) {
          walker.blockedAt(tip);
          return accepted / steps;
        }
        const gain =
          tip.level - startLevel + (startKinetic - kineticEnergy(metric.push(momentum, tip.gradient, step / 2)));
        if (!(gain > -DIVERGENT_ENERGY)) {
          walker.tally.divergences++;
          return accepted / steps;
        }
        accepted += gain > 0 ? 1 : Math.exp(gain);
        if (gain > reference) {
          const shrink = Math.exp(reference - gain);
          treeWeight *= shrink;
          branchWeight *= shrink;
          reference = gain;
        }
        const weight = Math.exp(gain - reference);
        branchWeight += weight;
        if (uniform() * branchWeight <= weight) copySpot(tip, candidate);
        if (closesTurn(momentum, index, depth)) return accepted / steps;
      }
      // Favouring the new branch keeps the target invariant and moves further.
      if (uniform() * treeWeight < branchWeight) copySpot(candidate, spot);
      treeWeight += branchWeight;
      if (hasTurned(ends[0].momentum, ends[1].momentum, total)) break;
    }
    return accepted / steps;
  };
}

export function nuts(d: number): Kernel {
  return { name: 'nuts', usesGradients: true, acceptance: 0.9, thin: 1, step: d ** -0.25, bind };
}
