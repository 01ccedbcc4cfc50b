// The model that Markov moves follow, fitted to particles. Half of them choose how many components it has.

import { asColumn, asRow, difference, rowOf, rowRange } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { cholesky } from '../../linalg/cholesky.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { scaleOf } from '../../linalg/ellipsoid.js';
import { dot, scaled, sum } from '../../linalg/vectors.js';
import { multiply } from '../../wasm/linalg.js';
import { type Component, cautiousDegrees, heaviestOf, lawOf } from '../components.js';
import { addComponents, type Cloud, fitMixture, normalOf } from '../em.js';
import { fitOrderedTransport, fitTransport, likelier } from '../transport/fit.js';
import { type TransportMap, transport } from '../transport/map.js';

/** A model of a target: a mixture, after a change of variables. `safeguarded` makes the mixture fit to sample from. */
export interface Fit {
  steps: TransportMap;
  components: Component[];
}

/** The particles that each chain contributes to a stage. */
export const CHAIN_STATES = 8;
/** Of EM for each fit: a plain limit on its cost. */
const ITERATIONS = 5;
/** Where a model is thin its chains stick, and the states of each are worth about one draw. */
const WORTH = 1 / CHAIN_STATES;
/** Components that are added last, where the mixture falls furthest short. Splitting overlooks a light mode. */
const PATCHES = 2;
/** What a round of splits must gain, in log likelihood for each held-out point. A rule of thumb. */
const LEAST_GAIN = 0.02;
/** A transport map follows a ridge or a neck beyond the last particle, so a plain mixture must beat it by this much. */
const TRANSPORT_ADVANTAGE = 0.4;

/** With the log density that it stands for, up to a constant. */
type Evaluated = Cloud & { logDensities: Float64Array };

function halvesOf({ points, weights }: Cloud): Cloud[] {
  const ends = [0, points.rows >> 1, points.rows];
  return [0, 1].map((k) => {
    const own = weights.subarray(ends[k], ends[k + 1]);
    return { points: rowRange(points, ends[k], ends[k + 1]), weights: scaled(own, 1 / sum(own)) };
  });
}

/** The component's longest semi-axis, and its factor when the variance along that axis is multiplied by `ratio`. */
function alongLongest(component: Component, ratio: number) {
  const { values, vectors } = symmetricEigen(scaleOf(component));
  const axis = scaled(rowOf(vectors, 0), Math.sqrt(values[0]));
  const scale = difference(scaleOf(component), multiply(asColumn(scaled(axis, 1 - ratio)), asRow(axis)));
  return { axis, factor: cholesky(scale)?.data ?? component.factor };
}

/** The halves of a component on either side of its centre, each with the moments of a half-normal law. */
function split(component: Component): Component[] {
  const { axis, factor } = alongLongest(component, 1 - 2 / Math.PI);
  return [1, -1].map((sign) => ({
    ...component,
    mean: component.mean.map((x, j) => x + sign * Math.sqrt(2 / Math.PI) * axis[j]),
    factor,
    weight: component.weight / 2,
  }));
}

/**
 * A fit that reaches further. Each component is longer by `ratio`, which follows a ridge where wider tails would fall off it.
 * After a transport map the light ones also come in the shape of the heaviest, since a few particles show too little of theirs.
 */
export function outreaching({ steps, components }: Fit, ratio: number): Fit {
  const longer = components.map((part) => ({ ...part, factor: alongLongest(part, ratio ** 2).factor }));
  const { factor, weight } = heaviestOf(components);
  const light = components.filter((part) => steps.length > 0 && part.weight < weight / 4);
  return { steps, components: [...longer, ...light.map((part) => ({ ...part, factor }))] };
}

/** A mixture after `steps`, whose heavier components are split while the likelihood of the cloud's second half rises. */
function* mixtureAfter(steps: TransportMap, { points: given, weights, logDensities }: Evaluated, splits: number) {
  const { points, logs } = transport(steps, given);
  const whole = { points, weights };
  const [fitted, held] = halvesOf(whole);
  const normal = normalOf(whole);
  if (!normal) return undefined;
  const logSlope = dot(logs.subarray(fitted.points.rows), held.weights);
  let components = [{ ...normal, weight: 1, df: 2 * cautiousDegrees(points.columns) }];
  let best = { components, likelihood: -Infinity };
  for (let round = 0; round <= splits; round++) {
    components = yield* fitMixture(components, fitted, { iterations: round > 0 ? ITERATIONS : 1, worth: WORTH });
    const likelihood = dot(lawOf(components).logDensities(held.points), held.weights) + logSlope;
    if (!(likelihood > best.likelihood + LEAST_GAIN)) break;
    best = { components, likelihood };
    components = components.flatMap((part, _, all) => (part.weight * all.length > 0.5 ? split(part) : part));
  }
  const heights = logDensities.map((log, i) => log - logs[i]);
  const start = addComponents(
    best.components,
    whole,
    heights,
    best.components.length > 1 || steps.length > 0 ? PATCHES : 0,
  );
  return {
    ...best,
    steps,
    components: yield* fitMixture(start, whole, { iterations: start.length > 1 ? ITERATIONS : 1, worth: WORTH }),
  };
}

/** Neighbouring rows of the cloud may depend on each other. Undefined if it has collapsed. */
export function* fitModel(cloud: Evaluated, splits: number, transports: boolean): Work<Fit | undefined> {
  const plain = yield* mixtureAfter([], cloud, splits);
  if (!transports) return plain;
  const [half] = halvesOf(cloud);
  const map = likelier(yield* fitTransport(half), yield* fitOrderedTransport(half));
  const warped = map && (yield* mixtureAfter(map.steps, cloud, splits));
  return warped && !(plain && plain.likelihood > warped.likelihood + TRANSPORT_ADVANTAGE) ? warped : plain;
}
