// Sobol replicates, whose first points serve as a pilot. They stay in the sample unless they call for a surrogate or a
// change of variables: a new centre and scale for infinite axes, a warp for singular faces, a mixture for narrow peaks,
// or a wider law for tails that a fit does not foresee.
import type { Design, TailProbes } from '../../core/draws.js';
import { columnOf, type Matrix } from '../../core/matrix.js';
import { mergeNotes, type Notes } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { sphere } from '../../proposals/components.js';
import { type Domain, domainOf, isFiniteBox, unitFrame, weightedValues } from '../points/domain.js';
import { designBuilder } from '../points/point-set.js';
import { type Layout, replicatedPoints, wholeNets } from '../points/replicates.js';
import type { IntegrandAccess, Run, Source } from '../sampler.js';
import { confirmsPole, diagnose, type Findings, isConcentrated, type Pilot, quantileOf } from './box/diagnose.js';
import { betterFrame, vanishesFarOut } from './box/frame.js';
import { findPeaks, weightedNets } from './box/peaks.js';
import { hitPatternOf, PilotStages } from './box/pilot-stages.js';
import { surrogateSource } from './box/surrogate/index.js';
import { probeTails, straysInTails } from './box/tail-probes.js';
import { OUT_OF_REACH, resolutionWarnings, steeper, warped } from './box/warp.js';

const SMALLEST_PILOT = 64;
const LARGEST_PILOT = 16_384;
/** A run with a tolerance may need few points, whatever its cap. */
const INCREMENTAL_PILOT = 256;
const MOST_SEARCH_POINTS = 32_768;
/** The share of a run that may go to a surrogate which is then given up, and half as much again after a warp. */
const TRIAL_SHARE = 1 / 8;
const MOST_FRAMES = 6;
const MOST_WARPS = 4;
/** Beyond this a pilot cannot fit a mixture. */
const MOST_PEAK_DIMENSIONS = 32;
/** A normal law twice as wide keeps two thirds of its points' worth in each dimension. */
const WIDENED = { width: 2, dimensions: 4 };

/** Replicates on a domain, with their first points evaluated. */
interface Attempt {
  domain: Domain;
  pilot: Pilot;
  extend(total: number): Design;
}

const powerOfTwoBelow = (x: number) => 2 ** Math.floor(Math.log2(x));

export class BoxPlanner {
  /** Of every pilot but the first. */
  readonly #size: number;
  #pilots?: PilotStages;
  #searched = false;
  /** Evaluations spent on surrogates that were given up. */
  #abandoned: number;
  #tailProbes?: TailProbes;

  constructor(
    private readonly run: Run,
    private readonly integrand: IntegrandAccess,
    private readonly first: Domain,
    private readonly startPieces?: () => Source,
  ) {
    this.#abandoned = integrand.spent;
    const wanted = Math.min(run.budget / 32, run.incremental ? INCREMENTAL_PILOT : 1024);
    this.#size = powerOfTwoBelow(
      Math.max(
        (run.budget < 1024 ? 1 : 2) * SMALLEST_PILOT,
        24 * Math.min(first.dimension, MOST_PEAK_DIMENSIONS),
        wanted,
      ),
    );
  }

  /** Pilots may take half of what surrogates left of the budget. */
  #hasRoom(stages = 1): boolean {
    return this.integrand.spent + stages * this.#size <= (this.run.budget + this.#abandoned) / 2;
  }

  *#attempt(domain: Domain, size = this.#size): Work<Attempt> {
    // A few tail probes or abandoned nodes should not halve the size of every net.
    const layout: Layout = (total, sizes) =>
      wholeNets(total, sizes, this.#abandoned ? 1 : this.#tailProbes ? 1 / 2 : 0);
    const nets = replicatedPoints(domain.dimension, this.run.random, layout);
    const build = designBuilder('sobol', domain);
    const first = nets.extend(size);
    const design = build(first);
    const raw = yield* this.integrand.probe(design.points as Matrix);
    const pilot = { design, uniforms: first.uniforms, raw, values: weightedValues(raw, design.factors) };
    return { domain, pilot, extend: (total) => build(nets.extend(total)) };
  }

  #pilotsOf({ domain, pilot }: Attempt): PilotStages {
    if (this.#pilots?.domain !== domain) this.#pilots = new PilotStages(domain, pilot, this.integrand, this.run.random);
    return this.#pilots;
  }

  /** The outputs of which only the tail of a peak has been seen, after a search for those that are nearly all zero. */
  *#faintPeaks(attempt: Attempt): Work<number[]> {
    const { raw } = attempt.pilot;
    const { bounds } = this.run.problem;
    const faint = Array.from({ length: raw.columns }, (_, j) => {
      const column = columnOf(raw, j);
      const usual = quantileOf(column, 0.5);
      return { j, usual, hitPattern: hitPatternOf(column, usual) };
    }).filter(({ usual, hitPattern }) =>
      usual === 0 ? hitPattern !== 'plain' : hitPattern === 'tail' || hitPattern === 'unclear',
    );
    if (faint.length === 0) return [];
    const pilots = this.#pilotsOf(attempt);
    const outputs = faint.map(({ j }) => j);
    yield* pilots.inspect(outputs);
    const isLost = () => faint.some(({ j }) => pilots.hitPattern(j) !== 'tail');
    // On a finite box an empty output is more often a rare event, or plain zero, than a peak: the search is brief there.
    if (bounds && !this.#searched && (faint.length === raw.columns || !isFiniteBox(bounds))) {
      const end = this.integrand.spent + Math.min(MOST_SEARCH_POINTS, this.run.budget / (isFiniteBox(bounds) ? 16 : 4));
      while (this.integrand.spent < end && this.#hasRoom(3) && isLost()) {
        // Later stages are larger, since each costs a pass over all the earlier ones.
        yield* pilots.search(
          powerOfTwoBelow(
            Math.max(
              this.#size,
              Math.min(pilots.population.points.rows / 2, end - this.integrand.spent, this.run.budget / 16),
            ),
          ),
        );
        this.#searched = true;
        yield* pilots.inspect(outputs);
      }
    }
    return outputs.filter((j) => pilots.hitPattern(j) === 'tail');
  }

  /** Moves and scales the infinite axes until they settle, if every output that shows at all is concentrated. */
  *#reframe(start: Attempt): Work<Attempt> {
    const { problem } = this.run;
    if (!problem.bounds || isFiniteBox(problem.bounds)) return start;
    let [attempt, frame] = [start, unitFrame(start.domain.dimension)];
    for (let round = 0; round < MOST_FRAMES && this.#hasRoom(3); round++) {
      const faint = yield* this.#faintPeaks(attempt);
      const { values, design } = attempt.pilot;
      const columns = Array.from({ length: values.columns }, (_, j) => columnOf(values, j).map(Math.abs));
      const shown = Array.from(columns.keys()).filter((j) => faint.includes(j) || columns[j].some((size) => size > 0));
      const isAstray = (j: number) => round > 0 || faint.includes(j) || isConcentrated(columns[j]);
      if (shown.length === 0 || !shown.every(isAstray)) break;
      const pilots = this.#pilotsOf(attempt);
      // Far beyond where it has died out, an integrand such as x²⁰ · exp(−x) can only overflow.
      const diesOut = (j: number) => !faint.includes(j) && vanishesFarOut(design.points as Matrix, columns[j]);
      if (round === 0 && !this.#searched) yield* pilots.search(this.#size, shown.every(diesOut));
      const next = betterFrame(problem.bounds, frame, pilots, shown);
      if (!next) break;
      frame = next;
      attempt = yield* this.#attempt(domainOf(problem, 'auto', frame));
    }
    return attempt;
  }

  /** Probes the tails of a normal law, and where they hold a surprise, samples them if there are few dimensions. */
  *#lookAtTails(attempt: Attempt): Work<Source | undefined> {
    const { domain, pilot } = attempt;
    const probes = yield* probeTails(domain, pilot, this.integrand, this.run);
    const canWiden = probes && domain.dimension <= WIDENED.dimensions && this.#hasRoom(0);
    if (canWiden && (yield* straysInTails(pilot, probes))) {
      const wide = [sphere(new Float64Array(domain.dimension), WIDENED.width)];
      const nets = weightedNets(this.#pilotsOf(attempt), wide, 1 / 2, this.run.random);
      return this.#source(nets, 0, { diagnostics: { map: 'tails' } });
    }
    this.#tailProbes = probes;
    return undefined;
  }

  *#trySurrogate({ domain, pilot }: Attempt, findings: Findings, trialShare: number): Work<Source | undefined> {
    const { run, integrand } = this;
    const before = integrand.spent;
    const source = yield* surrogateSource(run, integrand, { domain, pilot, findings, trialShare }, this.startPieces);
    this.#abandoned += integrand.spent - before;
    return source;
  }

  *start(): Work<Source> {
    const { budget, incremental } = this.run;
    const share = Math.max(SMALLEST_PILOT, incremental ? 0 : budget / 8, Math.min(INCREMENTAL_PILOT, budget / 4));
    const first = yield* this.#attempt(this.first, Math.min(LARGEST_PILOT, powerOfTwoBelow(share)));
    const framed = yield* this.#reframe(first);

    let attempt = framed;
    let powers: number[] = new Array(2 * first.domain.dimension).fill(1);
    let findings = yield* diagnose(attempt.pilot, powers);
    const unwarped = yield* this.#trySurrogate(attempt, findings, TRIAL_SHARE);
    if (unwarped) return unwarped;
    for (let warps = 0; findings.faces.length > 0 && warps < MOST_WARPS; warps++) {
      // The pilot of the last warp is kept, so it needs no room of its own.
      if (!this.#hasRoom(0) || this.#size > budget / 2) break;
      powers = steeper(powers, findings.faces);
      const next = yield* this.#attempt(warped(framed.domain, powers));
      if (findings.unconfirmed && !confirmsPole(attempt.pilot, next.pilot)) {
        findings.faces = [];
        break;
      }
      attempt = next;
      findings = yield* diagnose(attempt.pilot, powers);
    }

    const afterWarp =
      attempt !== framed &&
      findings.faces.length === 0 &&
      (yield* this.#trySurrogate(attempt, findings, TRIAL_SHARE / 2));
    if (afterWarp) return afterWarp;

    const canFitPeaks = () => first.domain.dimension <= MOST_PEAK_DIMENSIONS && this.#hasRoom(2);
    const peaked = canFitPeaks() ? [...new Set([...findings.peaked, ...(yield* this.#faintPeaks(framed))])] : [];
    const pilots = peaked.length > 0 && this.#pilotsOf(framed);
    const peaks = pilots && (yield* findPeaks(pilots, peaked, this.#size, () => this.#hasRoom()));
    if (peaks && peaks.fit.length > 0) {
      // Outputs without a peak are best served by the cube's own law.
      const ownShare = peaked.length < first.pilot.raw.columns ? 1 / 2 : 1 / 8;
      return this.#source(weightedNets(pilots, peaks.fit, ownShare, this.run.random), 0, peaks.notes);
    }

    const widened = yield* this.#lookAtTails(attempt);
    if (widened) return widened;

    this.integrand.adopt(attempt.pilot.raw);
    const map = attempt === framed ? framed !== first && 'scale' : 'faces';
    const warnings = attempt === framed ? [] : resolutionWarnings(framed.domain, attempt.pilot, powers);
    if (findings.faces.some((face) => powers[face] > 1)) warnings.push(OUT_OF_REACH);
    if (peaks) warnings.push(...(peaks.notes.warnings ?? []));
    return this.#source(attempt.extend, attempt.pilot.design.n, { diagnostics: map ? { map } : {}, warnings });
  }

  #source(extend: Attempt['extend'], kept: number, notes: Notes): Source {
    const pilotPoints = this.integrand.spent - kept;
    const diagnostics = {
      sampler: 'sobol',
      ...(pilotPoints > 0 && { pilotPoints }),
      ...(this.#abandoned > 0 && { abandonedNodes: this.#abandoned }),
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
