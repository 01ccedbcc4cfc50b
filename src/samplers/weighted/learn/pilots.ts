// Pilot stages: draws from the best proposal so far, pooled to fit a better one and to judge between the two.

import type { Interval } from '../../../core/law.js';
import { fromRows, type Matrix, selectEntries, selectRows } from '../../../core/matrix.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { mixtureLaw } from '../../../distributions/mixture.js';
import { widened } from '../../../linalg/ellipsoid.js';
import { effectiveSize, exponentials, maxOf, plus, scaled, sum } from '../../../linalg/vectors.js';
import { clippedWeights, typicalRows } from '../../../linalg/weights.js';
import { principalAxes } from '../../../optimize/frame.js';
import type { Mode, Surface } from '../../../optimize/surface.js';
import { AdaptiveSampler } from '../../../proposals/adaptive-sampler.js';
import { type Component, lawOf, type Proposal } from '../../../proposals/components.js';
import { safeguarded } from '../../../proposals/defensive.js';
import { fewestToFit, fitMixture } from '../../../proposals/em.js';
import { type EvaluatedCloud, growMixture } from '../../../proposals/growth.js';
import type { Population } from '../../../proposals/population.js';
import { spikedLaw, transportedSpikes } from '../../../proposals/spikes.js';
import type { TransportedMixture } from '../../../proposals/tempering/model.js';
import type { Tempered } from '../../../proposals/tempering/smc.js';
import { fitOrderedTransport, fitTransport, likelier } from '../../../proposals/transport/fit.js';
import { transport, transportedLaw } from '../../../proposals/transport/map.js';
import type { Random } from '../../../random/random.js';
import { fitTails, NEARLY_NORMAL } from './tails.js';

export interface Judged extends TransportedMixture {
  /** The expected effective sample size, as a share of n. */
  efficiency: number;
}

/** What a cap on the target's calls allows. */
interface Allowance {
  affords(points: number): boolean;
  affordsGradients: boolean;
}

type Refit = (last: TransportedMixture) => Work<TransportedMixture | undefined>;

interface Search {
  best: Judged;
  last: TransportedMixture;
  /** Stages in a row that gained less than 5%. */
  stalls: number;
  mayGiveUp: boolean;
}

/** Mass that a proposal cannot reach costs as if its weights were this large, and so a speck of it costs little. */
const LOG_WORST_RATIO = Math.log(3000);
/** Plain limits on the target's calls, and on the cost of the proposal's density. */
const MOST_STAGES = { transport: 10, mixture: 8, polish: 2 };
const MOST_ADDED_COMPONENTS = 11;
/** Beyond this the search for a transport map costs more than it is likely to save. */
export const MOST_TRANSPORT_DIMENSIONS = 50;
/** A plain limit on the time of a fit. */
const FITTED_POINTS = { least: 2048, perDimension: 128 };

export class Pilots {
  readonly sampler: AdaptiveSampler;
  readonly population: Population;
  #isCalm = false;
  /** Around the heaviest mode, once that has been fitted. */
  #spikes?: Proposal;

  constructor(
    private readonly surface: Surface,
    /** Of the target, before it was sent to the whole space. */
    private readonly support: Interval[],
    readonly size: number,
    private readonly allowance: Allowance,
    random: Random,
    /** Draws of the target that no pilot made. A fit must reach them too. */
    private readonly witnesses?: Tempered,
  ) {
    this.sampler = new AdaptiveSampler(surface.dimension, (points) => surface.logps(points), random);
    this.population = this.sampler.population;
  }

  /** The fit, made safe to sample from. */
  proposalOf({ steps, components }: TransportedMixture): Proposal {
    const fitted = transportedLaw(steps, lawOf(safeguarded(components)));
    if (this.witnesses) {
      const parts = [fitted, this.witnesses.guides, transportedSpikes({ steps, components })];
      return mixtureLaw(parts, [
        1 - TUNING.pilots.guidedShare - TUNING.pilots.spikedShare,
        TUNING.pilots.guidedShare,
        TUNING.pilots.spikedShare,
      ]);
    }
    return this.#spikes
      ? mixtureLaw([fitted, this.#spikes], [1 - TUNING.pilots.spikedShare, TUNING.pilots.spikedShare])
      : fitted;
  }

  /** 1 / E_f[f/q] is estimated from all the pilots, and so also from places that the proposal q itself would miss. */
  #judge({ steps, components }: TransportedMixture): Judged {
    const { points, logDensities, logWeights } = this.population;
    const own = this.proposalOf({ steps, components }).logDensities(points);
    const logEvidence = this.population.logMeanWeight;
    const logMass = logEvidence + Math.log(logWeights.length);
    let cost = 0;
    for (let i = 0; i < own.length; i++) {
      if (logWeights[i] === -Infinity) continue;
      cost += Math.exp(logWeights[i] - logMass + Math.min(LOG_WORST_RATIO, logDensities[i] - logEvidence - own[i]));
    }
    const ratios = this.ratiosAtWitnesses({ steps, components });
    cost = Math.max(cost, sum(ratios.map((ratio) => Math.min(ratio, Math.exp(LOG_WORST_RATIO)) / ratios.length)));
    const efficiency = cost > 0 ? 1 / cost : 0;
    return { steps, components, efficiency };
  }

  /** The population, clipped if need be, and thinned by a resampling that keeps the weights of the heavy points. */
  #cloud(): EvaluatedCloud & { clipped: boolean } {
    const { points, logDensities, logWeights } = this.population;
    const { weights, clipped } = clippedWeights(logWeights, fewestToFit(points.columns));
    const count = Math.max(FITTED_POINTS.least, FITTED_POINTS.perDimension * points.columns);
    const rows = typicalRows(weights, count);
    const kept = selectEntries(weights, rows);
    for (let k = 0; k < kept.length; k++) kept[k] = Math.max(kept[k], 1 / count);
    return {
      points: selectRows(points, rows),
      weights: scaled(kept, 1 / sum(kept)),
      logDensities: selectEntries(logDensities, rows),
      clipped,
    };
  }

  /** The mixture refitted after the same transport map, with up to `room` more components. */
  *#refitted({ steps, components }: TransportedMixture, room: number): Work<TransportedMixture> {
    if (maxOf(this.population.logWeights) === -Infinity) {
      return { steps, components: components.map((part) => widened(part, 0.25)) };
    }
    const { weights, clipped, ...original } = this.#cloud();
    const { points, logs } = transport(steps, original.points);
    const cloud = { points, weights, logDensities: plus(original.logDensities, logs, -1) };
    const fitted = yield* growMixture(components, cloud, {
      most: components.length + Math.min(room, Math.max(1, components.length >> 1)),
      refit: (start) => fitMixture(start, cloud, { iterations: start.length > 1 ? 5 : 2, stretch: clipped }),
    });
    return { steps, components: clipped ? fitted : fitTails(fitted, cloud) };
  }

  /** One component after a new transport map, along the coordinates or, if that fits better, along `axes` or else in their order. */
  *#retransported(last: TransportedMixture, axes?: Matrix): Work<TransportedMixture | undefined> {
    if (maxOf(this.population.logWeights) === -Infinity) return undefined;
    const cloud = this.#cloud();
    const best = likelier(
      yield* fitTransport(cloud),
      yield* axes ? fitTransport(cloud, axes) : fitOrderedTransport(cloud),
    );
    // A poor sample shows no shape yet, but the next may.
    const isPoor = effectiveSize(cloud.weights) < 10 * fewestToFit(this.surface.dimension);
    if (!best) return isPoor ? yield* this.#refitted(last, 0) : undefined;
    const components = [{ ...best.normal, df: NEARLY_NORMAL, weight: 1 }];
    return { steps: best.steps, components: fitTails(components, { points: best.points, weights: cloud.weights }) };
  }

  /** A transport map reaches into places that no pilot has seen, so it is not trusted while they still hold surprises. */
  #isGood({ efficiency, steps }: Judged): boolean {
    return (
      efficiency >= TUNING.pilots.goodEfficiency[this.allowance.affordsGradients ? 'withStein' : 'alone'] &&
      (steps.length === 0 || this.#isCalm)
    );
  }

  /**
   * Whether the fit fails to reach one of some points of high density. The mass along a neck or a curved ridge lies too
   * thinly for stray draws to find it, so the weights look sound without it. A single transported component that has proved
   * good is trusted to follow a neck as far as there is mass, though not to the mode at its end.
   */
  misses(fit: Judged, modes: Mode[], landmarks: Mode[]): boolean {
    const places = [...modes, ...landmarks];
    const logEvidence = this.population.logMeanWeight;
    const law = this.witnesses ? this.proposalOf(fit) : transportedLaw(fit.steps, lawOf(safeguarded(fit.components)));
    const reaches = law.logDensities(fromRows(places.map(({ mean }) => mean)));
    const missed = places.map(({ logp }, k) => logp - logEvidence - reaches[k] > LOG_WORST_RATIO);
    const followsNeck = missed[0] && fit.steps.length > 0 && fit.components.length === 1 && this.#isGood(fit);
    return missed.includes(true) && !followsNeck;
  }

  /** log(f/q) at the witnesses, where q is the fit's proposal. */
  logRatiosAtWitnesses(fit: TransportedMixture): Float64Array {
    const { witnesses } = this;
    return witnesses
      ? this.proposalOf(fit)
          .logDensities(witnesses.points)
          .map((log, i) => witnesses.logDensities[i] - log)
      : new Float64Array(0);
  }

  /** The same as f/(Z q). */
  ratiosAtWitnesses(fit: TransportedMixture): Float64Array {
    return exponentials(this.logRatiosAtWitnesses(fit), this.population.logMeanWeight);
  }

  /** Stages from one way of refitting, until the best fit is good or has stopped improving. */
  *#iterate(start: Judged, stages: number, refit: Refit, mayGiveUp = false): Work<Judged> {
    const search: Search = { best: start, last: start, stalls: 0, mayGiveUp };
    yield* this.sampler.adapt({ size: this.size, refit: (stage) => this.#next(search, stage, stages, refit) });
    return search.best;
  }

  /** Judges the fit behind the last stage against the best so far, and refits unless that settles it. */
  *#next(search: Search, stage: number, stages: number, refit: Refit): Work<Proposal | undefined> {
    if (stage > 0) {
      const [old, next] = [this.#judge(search.best), this.#judge(search.last)];
      this.#isCalm = old.steps.length > 0 && old.efficiency > TUNING.pilots.calm * search.best.efficiency;
      search.best = next.efficiency > old.efficiency ? next : old;
      search.stalls = next.efficiency > 1.05 * old.efficiency ? 0 : search.stalls + 1;
    }
    const { best, stalls } = search;
    if (
      stage === stages ||
      !this.allowance.affords(this.size) ||
      this.#isGood(best) ||
      (search.mayGiveUp &&
        stage >= TUNING.pilots.hopeless.stages &&
        best.efficiency < TUNING.pilots.hopeless.efficiency) ||
      stalls >= (best.efficiency < TUNING.pilots.poorEfficiency ? 4 : 2)
    )
      return undefined;
    const fit = yield* refit(search.last);
    if (!fit) return undefined;
    search.last = fit;
    this.#spikes ??= spikedLaw(fit.components[0], this.support);
    return this.proposalOf(fit);
  }

  /** A fit from elsewhere, judged by `stages` of its own. */
  *tried(fit: TransportedMixture, stages: number): Work<Judged> {
    this.#spikes = transportedSpikes(fit);
    yield* this.sampler.draw(this.proposalOf(fit), stages * this.size);
    return this.#judge(fit);
  }

  /** `components` refitted to the first pilot, unless they are good as they are. */
  refitted(components: Component[]): Work<Judged> {
    return this.#iterate({ steps: [], components, efficiency: 0 }, 1, (last) => this.#refitted(last, 0));
  }

  /** The best of a fit that is already close, of an earlier `rival`, and of what pilots make of its transport map. */
  *polish(fit: TransportedMixture, hasOneMode: boolean, rival?: TransportedMixture): Work<Judged> {
    yield* this.sampler.draw(this.proposalOf(fit), this.size);
    const stages = hasOneMode && fit.steps.length > 0 ? MOST_STAGES.polish : 0;
    const best = yield* this.#iterate(this.#judge(fit), stages, (last) => this.#retransported(last));
    const earlier = rival && this.#judge(rival);
    return earlier && earlier.efficiency > best.efficiency ? earlier : best;
  }

  /**
   * The best fit that pilots can make of one that was `refitted`: transported, and
   * then with more components. One transport map cannot suit several modes. With `hasChains` to turn to, a
   * hopeless mixture is soon given up.
   */
  *improve(refitted: Judged, onlyMode?: Mode, hasChains = false): Work<Judged> {
    let best = refitted;
    if (
      onlyMode &&
      !this.#isGood(best) &&
      this.allowance.affords(this.size) &&
      this.surface.dimension <= MOST_TRANSPORT_DIMENSIONS
    ) {
      const axes = yield* principalAxes(this.surface, onlyMode);
      best = yield* this.#iterate(best, MOST_STAGES.transport, (last) => this.#retransported(last, axes));
    }
    const most = refitted.components.length + MOST_ADDED_COMPONENTS;
    const grown: Refit = (last) => this.#refitted(last, most - last.components.length);
    return yield* this.#iterate(best, MOST_STAGES.mixture, grown, hasChains && onlyMode !== undefined);
  }
}
