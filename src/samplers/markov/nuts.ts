// The No-U-Turn sampler (Hoffman and Gelman, 2014) with multinomial sampling (Betancourt, 2017), without recursion.
// Momenta are in whitened coordinates, where the kinetic energy is half the squared length.

import { addMultiple } from '../../linalg/vectors.js';
import { copyState, stateAt } from './chain-state.js';
import type { Kernel, Transition, Walker } from './walker.js';

/** A trajectory has at most 2¹⁰ states. */
export const DEEPEST_TREE = 10;
/** The customary limit on an error in the energy. */
const DIVERGENT_ENERGY = 1000;

function kineticEnergy(momentum: Float64Array): number {
  let squares = 0;
  for (let j = 0; j < momentum.length; j++) squares += momentum[j] * momentum[j];
  return squares / 2;
}

/** Where a subtree begins: its first momentum, the one just before that, and the total of all the earlier ones. */
type Opening = Record<'first' | 'previous' | 'before', Float64Array>;

/** Whether the states from `opening` to the one with momentum `last`, which brought the total to `total`, have turned. */
function hasTurned({ first, before }: Opening, last: Float64Array, total: Float64Array): boolean {
  let alongFirst = 0;
  let alongLast = 0;
  for (let j = 0; j < total.length; j++) {
    alongFirst += (total[j] - before[j]) * first[j];
    alongLast += (total[j] - before[j]) * last[j];
  }
  return !(alongFirst > 0 && alongLast > 0);
}

/** The same for each half with one state of the other. Without it, a tree that spans a whole period looks straight. */
function halfHasTurned(opening: Opening, middle: Opening, last: Float64Array, total: Float64Array): boolean {
  let [a, b, c, d] = [0, 0, 0, 0];
  for (let j = 0; j < total.length; j++) {
    const early = middle.before[j] - opening.before[j] + middle.first[j];
    const late = total[j] - middle.before[j] + middle.previous[j];
    a += early * opening.first[j];
    b += early * middle.first[j];
    c += late * middle.previous[j];
    d += late * last[j];
  }
  return !(Math.min(a, b, c, d) > 0);
}

function bind(walker: Walker): Transition {
  const { state, uniform, normal } = walker;
  const d = state.position.length;
  const vector = () => new Float64Array(d);
  const ends = [-1, 1].map((sign) => ({ sign, tip: stateAt(vector()), momentum: vector() }));
  const candidate = stateAt(vector());
  const total = vector();
  const previous = vector();
  const shift = vector();
  // Entry k is for the unfinished subtree of 2ᵏ states.
  const openings: Opening[] = [];
  const whole: Opening = { first: total, previous, before: vector() };
  const turned = (opening: Opening, k: number, last: Float64Array) =>
    hasTurned(opening, last, total) || (k > 1 && halfHasTurned(opening, openings[k - 1], last, total));

  /** The first half of a leapfrog step. */
  function startStep(momentum: Float64Array, force: Float64Array, step: number): void {
    for (let j = 0; j < d; j++) {
      previous[j] = momentum[j];
      momentum[j] += (step / 2) * force[j];
      shift[j] = step * momentum[j];
    }
  }

  /** Takes in state `index` of a new branch, and tells whether a subtree that it completes has turned. */
  function closesTurn(momentum: Float64Array, index: number, depth: number): boolean {
    for (let k = 1; k <= depth && index % (1 << k) === 0; k++) {
      openings[k] ??= { first: vector(), previous: vector(), before: vector() };
      const opening = openings[k];
      for (let j = 0; j < d; j++) {
        opening.first[j] = momentum[j];
        opening.previous[j] = previous[j];
        opening.before[j] = total[j];
      }
    }
    for (let j = 0; j < d; j++) total[j] += momentum[j];
    for (let k = 1; k <= depth && (index + 1) % (1 << k) === 0; k++) if (turned(openings[k], k, momentum)) return true;
    return false;
  }

  return function* (length) {
    for (let j = 0; j < d; j++) total[j] = ends[0].momentum[j] = ends[1].momentum[j] = normal();
    for (const { tip } of ends) copyState(state, tip);
    const [startLogp, startKinetic] = [state.logp, kineticEnergy(total)];
    // Weights are exp(−energy) over exp(`reference`), which follows the largest so that none overflows.
    let reference = 0;
    let treeWeight = 1;
    let accepted = 0;
    let steps = 0;
    for (let depth = 0; depth < walker.deepest; depth++) {
      const side = uniform() < 0.5 ? 0 : 1;
      const { sign, tip, momentum } = ends[side];
      whole.first = ends[1 - side].momentum;
      const step = sign * length;
      let branchWeight = 0;
      for (let index = 0; index < 1 << depth; index++) {
        startStep(momentum, tip.force, step);
        yield { state: tip, shift };
        steps++;
        if (!(tip.logp > -Infinity)) {
          walker.blockedAt(tip);
          return accepted / steps;
        }
        addMultiple(momentum, step / 2, tip.force);
        const gain = tip.logp - startLogp + (startKinetic - kineticEnergy(momentum));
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
        if (uniform() * branchWeight <= weight) copyState(tip, candidate);
        if (closesTurn(momentum, index, depth)) return accepted / steps;
      }
      // Favouring the new branch keeps the target invariant and moves further.
      if (uniform() * treeWeight < branchWeight) copyState(candidate, state);
      treeWeight += branchWeight;
      if (turned(whole, depth + 1, momentum)) break;
    }
    return accepted / steps;
  };
}

export function nuts(d: number): Kernel {
  return { name: 'nuts', usesGradients: true, acceptance: 0.9, thin: 1, step: d ** -0.25, bind };
}
