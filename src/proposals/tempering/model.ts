// The model that Markov moves follow, fitted to particles. Half of them choose how many components it has.

import { rowRange } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { longestAxis, stretchedAlong } from '../../linalg/ellipsoid.js';
import { dot, plus, scaled, sum } from '../../linalg/vectors.js';
import { type Component, cautiousDegrees, heaviestOf, lawOf } from '../components.js';
import { type Cloud, fitMixture, normalOf } from '../em.js';
import { type EvaluatedCloud, growMixture } from '../growth.js';
import { fitOrderedTransport, fitTransport, likelier } from '../transport/fit.js';
import { type TransportMap, transport } from '../transport/map.js';

/** A model of a target: a mixture, after a change of variables. `safeguarded` makes the mixture fit to sample from. */
export interface TransportedMixture {
  steps: TransportMap;
  components: Component[];
}

/** The particles that each chain contributes to a stage. */
export const CHAIN_STATES = 8;
/** Of EM for each fit: a plain limit on its cost. */
const ITERATIONS = 5;
/** Where a model is thin its chains stick, and the states of each are worth about one draw. */
const WORTH = 1 / CHAIN_STATES;

function halvesOf({ points, weights, logDensities }: EvaluatedCloud): EvaluatedCloud[] {
  const ends = [0, points.rows >> 1, points.rows];
  return [0, 1].map((k) => {
    const own = weights.subarray(ends[k], ends[k + 1]);
    return {
      points: rowRange(points, ends[k], ends[k + 1]),
      weights: scaled(own, 1 / sum(own)),
      logDensities: logDensities.subarray(ends[k], ends[k + 1]),
    };
  });
}

/**
 * A fit that reaches further. Each component is longer by `ratio`, which follows a ridge where wider tails would fall off it.
 * After a transport map the light ones also come in the shape of the heaviest, since a few particles show too little of theirs.
 */
export function outreaching({ steps, components }: TransportedMixture, ratio: number): TransportedMixture {
  const longer = components.map((part) => stretchedAlong(part, longestAxis(part), ratio));
  const { factor, weight } = heaviestOf(components);
  const light = components.filter((part) => steps.length > 0 && part.weight < weight / 4);
  return { steps, components: [...longer, ...light.map((part) => ({ ...part, factor }))] };
}

/** A mixture after `steps`, which grows on the cloud's first half while the likelihood of the second rises. */
function* mixtureAfter(steps: TransportMap, cloud: EvaluatedCloud, most: number) {
  const { points, logs } = transport(steps, cloud.points);
  const whole = { points, weights: cloud.weights, logDensities: plus(cloud.logDensities, logs, -1) };
  const [fitted, held] = halvesOf(whole);
  const normal = normalOf(whole);
  if (!normal) return undefined;
  const refitTo = (own: Cloud) => (start: Component[]) =>
    fitMixture(start, own, { iterations: start.length > 1 ? ITERATIONS : 1, worth: WORTH });
  const likelihoodOf = (fit: Component[]) => dot(lawOf(fit).logDensities(held.points), held.weights);
  const grown = yield* growMixture([{ ...normal, weight: 1, df: 2 * cautiousDegrees(points.columns) }], fitted, {
    most,
    pointsEach: 1,
    refit: refitTo(fitted),
    merit: (fit) => likelihoodOf(fit) - TUNING.mixtures.leastGain.particles * Math.log2(fit.length),
    doubles: true,
  });
  const patches = grown.length > 1 || steps.length > 0 ? TUNING.tempering.patches : 0;
  return {
    steps,
    components: yield* growMixture(grown, whole, {
      most: grown.length + patches,
      pointsEach: 1,
      refit: refitTo(whole),
    }),
    likelihood: likelihoodOf(grown) + dot(logs.subarray(fitted.points.rows), held.weights),
  };
}

/** Neighbouring rows of the cloud may depend on each other. Undefined if it has collapsed. */
export function* fitModel(
  cloud: EvaluatedCloud,
  most: number,
  transports: boolean,
): Work<TransportedMixture | undefined> {
  const plain = yield* mixtureAfter([], cloud, most);
  if (!transports) return plain;
  const [half] = halvesOf(cloud);
  const map = likelier(yield* fitTransport(half), yield* fitOrderedTransport(half));
  const transported = map && (yield* mixtureAfter(map.steps, cloud, most));
  return transported && !(plain && plain.likelihood > transported.likelihood + TUNING.tempering.transportAdvantage)
    ? transported
    : plain;
}
