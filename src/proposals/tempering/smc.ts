// Tempered sequential Monte Carlo (Del Moral, Doucet and Jasra, 2006), in the waste-free form of Dau and Chopin (2022):
// each stage resamples a few particles, runs a short chain from each, and keeps every state.

import { columnOf, indexRange, joinVectors, type Matrix, rowOf, stackRows } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { mixtureLaw } from '../../distributions/mixture.js';
import { columnSpreads } from '../../linalg/moments.js';
import { effectiveSize, evenWeights, maxOf, normalizeLogWeights, scaled } from '../../linalg/vectors.js';
import { resampledRows } from '../../linalg/weights.js';
import type { Random } from '../../random/random.js';
import { evened, lawOf, type Proposal } from '../components.js';
import { transportedSpikes } from '../spikes.js';
import { transportedLaw } from '../transport/map.js';
import { CHAIN_STATES, fitModel, outreaching, type TransportedMixture } from './model.js';
import {
  freshDraws,
  localSteps,
  logDensitiesOf,
  metropolis,
  type Particles,
  type Path,
  particlesAt,
  selectParticles,
} from './moves.js';

export interface Tempered {
  /** Equally weighted draws of the target, made after the last fit. */
  points: Matrix;
  logDensities: Float64Array;
  fit: TransportedMixture;
  /** The laws that the last stages' moves followed. Each fit has gaps, but seldom the same ones. */
  guides: Proposal;
  stages: number;
  /** False if the particles were still spreading when it ended. */
  isSettled: boolean;
}

export interface Tempering extends Path {
  /** In each stage. */
  chains: number;
  /** Where the target is already known to have mass. The chains may jump there. */
  known?: Proposal;
  /** Points of high density. A few chains start there on reaching the target, which spares them a long creep. */
  landmarks?: Float64Array[];
  /** Whether so many more log densities can be afforded. */
  affords?(calls: number): boolean;
}

/** A plain limit, after which the particles count as not settled. */
const MOST_SETTLING_STAGES = 14;
/** Each rise in the power leaves the weights worth this share of the particles: the usual choice. */
const KEPT_SHARE = 0.5;
/** A plain limit, after which tempering is given up. */
const MOST_STAGES = 200;

/** The largest rise, up to `most`, that leaves the weights their share. */
function nextRise(logRatios: Float64Array, most: number): number {
  const wanted = KEPT_SHARE * logRatios.filter((log) => log > -Infinity).length;
  let rise = most;
  while (rise > 1e-300 && effectiveSize(normalizeLogWeights(scaled(logRatios, rise))) < wanted) rise *= 0.8;
  return rise;
}

/** The states of all the chains, one chain after another, so that the halves of the cloud are nearly independent. */
function byChain(states: Particles[]): Particles {
  const chains = states[0].points.rows;
  const all = {
    points: stackRows(states.map(({ points }) => points)),
    logBases: joinVectors(states.map(({ logBases }) => logBases)),
    logRatios: joinVectors(states.map(({ logRatios }) => logRatios)),
  };
  return selectParticles(
    all,
    indexRange(0, chains * CHAIN_STATES).map((k) => (k % CHAIN_STATES) * chains + Math.floor(k / CHAIN_STATES)),
  );
}

/** How far the particles reach along each coordinate and against it: its 1% and 99% quantiles, and its deviation. */
function extentsOf(points: Matrix): { reach: number; unit: number }[] {
  const { deviations } = columnSpreads(points, evenWeights(points.rows));
  const outer = Math.floor(points.rows / 100);
  return Array.from(deviations).flatMap((unit, j) => {
    const sorted = columnOf(points, j).sort();
    return [-sorted[outer], sorted[points.rows - 1 - outer]].map((reach) => ({ reach, unit }));
  });
}

/** Particles creep down a neck or along a ridge, as each fit leads a little further. `history` has every stage's tails. */
function hasSettled(history: ReturnType<typeof extentsOf>[], ignored: number): boolean {
  const earlier = history.slice(ignored, -TUNING.tempering.quietStages);
  return history[history.length - 1].every(({ reach, unit }, k) =>
    earlier.some((tails) => reach < tails[k].reach + TUNING.tempering.spread * unit),
  );
}

/** From the base to the target. Undefined if the particles collapse on the way. */
export function* temper(tempering: Tempering, random: Random): Work<Tempered | undefined> {
  const { base, chains, known, landmarks = [] } = tempering;
  let particles = yield* particlesAt(tempering, base.draw(random, chains * CHAIN_STATES));
  let [power, stride, hasTransported] = [0, 0.5, false];
  const guides: Proposal[] = [];
  const history: ReturnType<typeof extentsOf>[] = [];
  for (let stages = 1; stages < MOST_STAGES && maxOf(particles.logRatios) > -Infinity; stages++) {
    const rise = nextRise(particles.logRatios, 1 - power);
    power = rise === 1 - power ? 1 : power + rise;
    const isThere = power === 1;
    const weights = normalizeLogWeights(scaled(particles.logRatios, rise));
    const { width, thinning, components } = isThere ? TUNING.tempering.settling : TUNING.tempering.rising;
    const cloud = { points: particles.points, weights, logDensities: logDensitiesOf(particles, power) };
    const fit: TransportedMixture | undefined = yield* fitModel(
      cloud,
      components,
      isThere && (hasTransported || history.length < TUNING.tempering.quietStages),
    );
    if (!fit) return undefined;
    hasTransported ||= fit.steps.length > 0;

    const guide = outreaching(fit, TUNING.tempering.reach);
    const model = transportedLaw(guide.steps, lawOf(evened(guide.components)));
    const places = [model, transportedSpikes(fit), known ?? model];
    const jumps = freshDraws(mixtureLaw(places, [3, Number(isThere), Number(known !== undefined)]), random);
    let walkers = selectParticles(particles, resampledRows(weights, width * chains, random.uniforms(1)[0]));
    if (isThere && history.length === 0 && landmarks.length > 0) {
      const count = Math.min(landmarks.length, chains >> 2);
      const order = random.permutation(landmarks.length);
      for (let k = 0; k < count; k++) rowOf(walkers.points, 4 * width * k).set(landmarks[order[k]]);
      walkers = yield* particlesAt(tempering, walkers.points);
    }
    const states: Particles[] = [];
    for (let step = 1; states.length < CHAIN_STATES; step++) {
      const isLocal = step % 2 === 0;
      const accepted = yield* metropolis(
        walkers,
        tempering,
        power,
        isLocal ? localSteps(guide, stride, random) : jumps,
        random,
      );
      if (isLocal) stride = Math.min(1, stride * Math.exp(accepted - TUNING.tempering.acceptance));
      if (step % thinning === 0) states.push(selectParticles(walkers, indexRange(0, walkers.points.rows)));
    }
    particles = byChain(states);
    const { points } = particles;
    if (!isThere) continue;
    guides.push(model);
    history.push(extentsOf(points));
    // Chains that began at landmarks reach too far until they have been forgotten.
    const isSettled = hasSettled(history, landmarks.length > 0 ? TUNING.tempering.quietStages + 1 : 0);
    if (isSettled || history.length === MOST_SETTLING_STAGES || tempering.affords?.(thinning * points.rows) === false) {
      const latest = [...guides.slice(-1 - TUNING.tempering.quietStages), ...(known ? [known] : [])];
      const shares = latest.map((law) => (law === known ? 0.25 : 1));
      return {
        points,
        logDensities: logDensitiesOf(particles, 1),
        fit,
        guides: mixtureLaw(latest, shares),
        stages,
        isSettled,
      };
    }
  }
  return undefined;
}
