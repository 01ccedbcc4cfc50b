// Sobol replicates, whose first points serve as a pilot. They stay in the sample unless they call for a surrogate or a
// change of variables: a new centre and scale for infinite axes, a rotation, a warp for singular faces, a mixture for
// narrow peaks, or a wider law for tails that a fit does not foresee.

import type { Diagnostics } from '../../core/diagnostics.js';
import type { Design } from '../../core/draws.js';
import { columnOf, joinVectors, type Matrix } from '../../core/matrix.js';
import { mergeNotes, type Notes, type Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { sphere } from '../../proposals/components.js';
import { type Domain, domainOf, isFiniteBox, unitFrame, weightedValues } from '../points/domain.js';
import { designBuilder } from '../points/point-set.js';
import { FEWEST_REPLICATES, type Layout, replicatedPoints, wholeNets } from '../points/replicates.js';
import type { IntegrandAccess, Run, Source } from '../sampler.js';
import { confirmsPole, diagnose, isConcentrated } from './box/diagnose.js';
import { betterFrame, vanishesFarOut } from './box/frame.js';
import { withWideSegments } from './box/narrow-segments.js';
import { MOST_PEAK_DIMENSIONS, PeakSearch, powerOfTwoBelow } from './box/peak-search.js';
import type { CubeProbes, Pilot } from './box/pilot.js';
import { earnsItsPlace, proposeRotation } from './box/rotation/propose.js';
import { ridgeControl } from './box/rotation/ridge.js';
import type { Setting } from './box/surrogate/find.js';
import { surrogateSource } from './box/surrogate/index.js';
import { probeTails, straysInTails } from './box/tail-probes.js';
import { OUT_OF_REACH, resolutionWarnings, steeper, warped } from './box/warp.js';
import { weightedNets } from './box/weighted-nets.js';

/** Eight points in each of eight replicates. */
const SMALLEST_PILOT = 64;
/** A plain limit: each stage of a search for peaks costs a pass over the pilot. */
const LARGEST_PILOT = 16_384;
/** A run with a tolerance may need few points, whatever its cap. */
const INCREMENTAL_PILOT = 256;
/** The share of a run that may go to a surrogate which is then given up, and half as much again after a warp. */
const TRIAL_SHARE = 1 / 8;
/** Plain limits. Four warps raise a face to the power 54. */
const MOST_FRAMES = 6;
const MOST_WARPS = 4;
/** Points spent on detours, and on tail probes, may leave the sample so many nets short, rather than halve every net. */
const SHORTFALL = { detours: 9 / 4, probes: 1 / 2 };
/** A normal law twice as wide keeps two thirds of its points' worth in each dimension. */
const WIDENED = { width: 2, dimensions: 4 };

/** Replicates on a domain, with their first points evaluated. */
interface Attempt extends Pilot {
  extend(total: number): Design;
  /** The first coordinate in the cube of every point so far. */
  places(): Float64Array;
}

export class BoxPlanner {
  /** Of every pilot but the first. */
  readonly #size: number;
  readonly #peaks: PeakSearch;
  /** Evaluations spent on surrogates that were given up. */
  #abandoned = 0;
  /** Those, and the evaluations spent on a rotation. */
  #detours = 0;
  #tailProbes?: CubeProbes;

  constructor(
    private readonly run: Run,
    private readonly integrand: IntegrandAccess,
    private readonly first: Domain,
    private readonly startPieces?: () => Source,
  ) {
    this.#abandon(integrand.spent);
    const wanted = Math.min(run.budget / 32, run.incremental ? INCREMENTAL_PILOT : 1024);
    this.#size = powerOfTwoBelow(
      Math.max(
        (run.budget < 1024 ? 1 : 2) * SMALLEST_PILOT,
        24 * Math.min(first.dimension, MOST_PEAK_DIMENSIONS),
        wanted,
      ),
    );
    this.#peaks = new PeakSearch(run, integrand, this.#size, (stages) => this.#hasRoom(stages));
  }

  #abandon(nodes: number): void {
    this.#abandoned += nodes;
    this.#detours += nodes;
  }

  #history(map?: Diagnostics['map']): Diagnostics {
    return { ...(this.#abandoned > 0 && { abandonedNodes: this.#abandoned }), ...(map && { map }) };
  }

  #shortfall(total: number): number {
    const nets = Math.ceil((FEWEST_REPLICATES * this.#detours) / (total + this.#detours));
    return Math.min(SHORTFALL.detours, nets) + (this.#tailProbes ? SHORTFALL.probes : 0);
  }

  /** Pilots may take half of what surrogates left of the budget. */
  #hasRoom(stages = 1): boolean {
    return this.integrand.spent + stages * this.#size <= (this.run.budget + this.#abandoned) / 2;
  }

  *#attempt(domain: Domain, size = this.#size): Work<Attempt> {
    const layout: Layout = (total, sizes) => wholeNets(total, sizes, this.#shortfall(total));
    const nets = replicatedPoints(domain.dimension, this.run.random, layout);
    const build = designBuilder('sobol', domain);
    const blocks: Float64Array[] = [];
    const next = (total: number) => {
      const extension = nets.extend(total);
      blocks.push(columnOf(extension.uniforms, 0));
      return extension;
    };
    const first = next(size);
    const design = build(first);
    const raw = yield* this.integrand.probe(design.points as Matrix);
    const pilot = { domain, design, uniforms: first.uniforms, raw, values: weightedValues(raw, design.factors) };
    return { ...pilot, extend: (total) => build(next(total)), places: () => joinVectors(blocks) };
  }

  /** Moves and scales the infinite axes until they settle, if every output that shows at all is concentrated. */
  *#reframe(start: Attempt): Work<Attempt> {
    const { problem } = this.run;
    if (!problem.bounds || isFiniteBox(problem.bounds)) return start;
    let [attempt, frame] = [start, unitFrame(start.domain.dimension)];
    for (let round = 0; round < MOST_FRAMES && this.#hasRoom(3); round++) {
      const faint = yield* this.#peaks.faintPeaks(attempt);
      const { values, design } = attempt;
      const columns = Array.from({ length: values.columns }, (_, j) => columnOf(values, j).map(Math.abs));
      const shown = Array.from(columns.keys()).filter((j) => faint.includes(j) || columns[j].some((size) => size > 0));
      const isAstray = (j: number) => round > 0 || faint.includes(j) || isConcentrated(columns[j]);
      if (shown.length === 0 || !shown.every(isAstray)) break;
      const pilots = this.#peaks.stagesOf(attempt);
      // Far beyond where it has died out, an integrand such as x²⁰ · exp(−x) can only overflow.
      const diesOut = (j: number) => !faint.includes(j) && vanishesFarOut(design.points as Matrix, columns[j]);
      if (round === 0 && !this.#peaks.hasSearched) yield* pilots.search(this.#size, shown.every(diesOut));
      const next = betterFrame(problem.bounds, frame, pilots, shown);
      if (!next) break;
      frame = next;
      attempt = yield* this.#attempt(withWideSegments(domainOf(problem, 'auto', frame), problem.breaks));
    }
    return attempt;
  }

  /** Probes the tails of a normal law, and where they hold a surprise, samples them if there are few dimensions. */
  *#lookAtTails(attempt: Attempt, warnings?: Warning[]): Work<Source | undefined> {
    const { domain } = attempt;
    const probes = yield* probeTails(attempt, this.integrand, this.run);
    const canWiden = probes && domain.dimension <= WIDENED.dimensions && this.#hasRoom(0);
    if (canWiden && (yield* straysInTails(attempt, probes))) {
      if (this.startPieces) return this.startPieces();
      const wide = [sphere(new Float64Array(domain.dimension), WIDENED.width)];
      const nets = weightedNets(domain, wide, 1 / 2, this.run.random);
      return this.#source(nets, 0, { diagnostics: { map: 'tails' }, warnings });
    }
    this.#tailProbes = probes;
    return undefined;
  }

  *#trySurrogate(setting: Setting, map: Diagnostics['map']): Work<Source | undefined> {
    const { run, integrand } = this;
    const before = integrand.spent;
    const source = yield* surrogateSource(run, integrand, setting, this.#history(map), this.startPieces);
    this.#abandon(integrand.spent - before);
    return source;
  }

  /** The attempt in rotated coordinates, if that does better. */
  *#tryRotation(plain: Attempt): Work<Attempt | undefined> {
    const { run, integrand } = this;
    const before = integrand.spent;
    const { n } = plain.design;
    if (!this.#hasRoom(n / this.#size)) return undefined;
    const domain = yield* proposeRotation(plain, integrand, run.budget);
    const rotated = domain && (yield* this.#attempt(domain, n));
    this.#detours += integrand.spent - before;
    return rotated && (yield* earnsItsPlace(rotated, plain)) ? rotated : undefined;
  }

  *#withRidge(attempt: Attempt): Work<Attempt['extend']> {
    const { extend, places } = attempt;
    const [{ budget, takesSurrogate }, probes] = [this.run, this.#tailProbes];
    const control = takesSurrogate && probes && (yield* ridgeControl(attempt, this.integrand, { budget, probes }));
    if (!control) return extend;
    return (total) => {
      const design = extend(total);
      return {
        ...design,
        surrogate: control(places()),
        diagnostics: { ...design.diagnostics, surrogate: 'piecewise' },
      };
    };
  }

  *start(): Work<Source> {
    const { budget, incremental } = this.run;
    const share = Math.max(SMALLEST_PILOT, incremental ? 0 : budget / 8, Math.min(INCREMENTAL_PILOT, budget / 4));
    const first = yield* this.#attempt(this.first, Math.min(LARGEST_PILOT, powerOfTwoBelow(share)));
    let framed = yield* this.#reframe(first);
    const scaling = framed === first ? undefined : 'scale';
    let powers: number[] = new Array(2 * first.domain.dimension).fill(1);
    let findings = yield* diagnose(framed, powers);
    const unwarped = yield* this.#trySurrogate({ pilot: framed, findings, trialShare: TRIAL_SHARE }, scaling);
    if (unwarped) return unwarped;

    const rotated = yield* this.#tryRotation(framed);
    if (rotated) [framed, findings] = [rotated, yield* diagnose(rotated, powers)];
    // Any rising integrand now rises towards the first face. A warp pays only if its variation lies there.
    if (rotated && findings.peaked.length === 0) findings.faces = [];

    let attempt = framed;
    for (let warps = 0; findings.faces.length > 0 && warps < MOST_WARPS; warps++) {
      // The pilot of the last warp is kept, so it needs no room of its own.
      if (!this.#hasRoom(0) || this.#size > budget / 2) break;
      powers = steeper(powers, findings.faces);
      const next = yield* this.#attempt(warped(framed.domain, powers));
      if (findings.unconfirmed && !confirmsPole(attempt, next)) {
        findings.faces = [];
        break;
      }
      attempt = next;
      findings = yield* diagnose(attempt, powers);
    }

    const map = attempt === framed ? (rotated ? 'rotation' : scaling) : 'faces';
    const afterWarp =
      (attempt !== framed || rotated) &&
      findings.faces.length === 0 &&
      (yield* this.#trySurrogate({ pilot: attempt, findings, trialShare: TRIAL_SHARE / 2 }, map));
    if (afterWarp) return afterWarp;

    const peaks = yield* this.#peaks.aim(framed, findings.peaked);
    if (peaks?.nets) return this.#source(peaks.nets, 0, peaks.notes);

    const widened = yield* this.#lookAtTails(attempt, peaks?.notes.warnings);
    if (widened) return widened;

    const extend = attempt === rotated ? yield* this.#withRidge(attempt) : attempt.extend;
    this.integrand.adopt(attempt.raw);
    const warnings = attempt === framed ? [] : resolutionWarnings(framed.domain, attempt, powers);
    if (findings.faces.some((face) => powers[face] > 1)) warnings.push(OUT_OF_REACH);
    if (peaks) warnings.push(...peaks.notes.warnings);
    return this.#source(extend, attempt.design.n, { diagnostics: this.#history(map), warnings });
  }

  #source(extend: Attempt['extend'], kept: number, notes: Notes): Source {
    const pilotPoints = this.integrand.spent - kept;
    const diagnostics = {
      sampler: 'sobol',
      ...(pilotPoints > 0 && { pilotPoints }),
      ...this.#history(),
    };
    const tailProbes = this.#tailProbes;
    return {
      *grow(total) {
        const design = extend(total - pilotPoints);
        return { ...design, tailProbes, ...mergeNotes({ diagnostics }, design, notes) };
      },
    };
  }
}
