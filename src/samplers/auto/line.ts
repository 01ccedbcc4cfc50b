// The default in one dimension: a piecewise polynomial, and a stratified sample of what it leaves. A sample that comes
// before the last is a test, and the polynomial is mended wherever that finds a fault.
import type { Design } from '../../core/draws.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { JUDGED } from '../../surrogates/piecewise/piece.js';
import { type Ending, type Limits, Piecewise } from '../../surrogates/piecewise/piecewise.js';
import type { Domain } from '../points/domain.js';
import {
  demandsSurrogate,
  FIRST_ROUND,
  type IntegrandAccess,
  type Run,
  type Source,
  TOLERANCE_MARGIN,
} from '../sampler.js';
import { LineNodes, varies } from './line/nodes.js';
import { type SampleRequest, sampleResiduals } from './line/residuals.js';
import { Search } from './line/search.js';
import { segmentsOf } from './line/segments.js';

/** A plain limit, since each step passes over all the pieces. */
const MOST_NODES = 2 ** 17;

export class LineSource implements Source {
  readonly paced = true;
  readonly #nodes: LineNodes;
  readonly #piecewise: Piecewise;
  readonly #search: Search;
  /** Evaluations that nodes may not take. */
  readonly #reserve: number;
  readonly #isDemanded: boolean;
  #isNoisy = false;
  #round = 0;
  #fallback?: Source;

  /** `startPlain` starts the sampler that takes over if the interpolant is given up. */
  constructor(
    private readonly run: Run,
    private readonly integrand: IntegrandAccess,
    domain: Domain,
    private readonly startPlain: (isNoisy: boolean) => Work<Source>,
  ) {
    const { budget, problem } = run;
    this.#nodes = new LineNodes(integrand);
    const sure = Math.min(budget, run.minEvaluations ?? budget);
    this.#piecewise = new Piecewise(segmentsOf(problem, domain, sure >= 2 * FIRST_ROUND), this.#nodes);
    const { residualShare, fewestResiduals } = TUNING.line;
    this.#reserve = Math.ceil(Math.max(residualShare * budget, Math.min(budget / 4, fewestResiduals)));
    this.#isDemanded = demandsSurrogate(run);
    this.#search = new Search({
      piecewise: this.#piecewise,
      nodes: this.#nodes,
      limits: () => this.#limits(),
      room: () => budget - this.#reserve - integrand.spent,
      sure,
    });
  }

  *grow(): Work<Design> {
    const { run, integrand } = this;
    if (!this.#fallback) {
      integrand.discard();
      const design = yield* this.#withSurrogate();
      if (design) return design;
      this.#fallback = yield* this.startPlain(this.#isNoisy);
    }
    const total = run.incremental ? Math.max(FIRST_ROUND, run.minEvaluations ?? 0, 2 * integrand.spent) : Infinity;
    return yield* this.#fallback.grow(Math.min(run.budget, total));
  }

  *#withSurrogate(): Work<Design | undefined> {
    const { run, integrand } = this;
    const piecewise = this.#piecewise;
    if (this.#round === 0 && !(yield* this.#start())) return undefined;
    for (;;) {
      const request = this.#nextSample(yield* this.#search.refine());
      if (!request) return undefined;
      const { design, raw } = yield* sampleResiduals(piecewise, integrand, request);
      this.#round++;
      if (run.incremental || request.isLast) {
        integrand.adopt(raw);
        return design;
      }
      yield* integrand.interim(design, raw);
    }
  }

  /** False if there is no room, or if the first nodes and then a sample show nothing but a constant. */
  *#start(): Work<boolean> {
    const { budget, incremental } = this.run;
    const { segments } = this.#piecewise;
    const isAmple = incremental && budget >= FIRST_ROUND && segments.length === 1 && !segments[0].quantiles;
    if (!(yield* this.#search.start(isAmple ? TUNING.line.firstNodes : JUDGED))) return false;
    return this.#isDemanded || this.#nodes.hasVaried || (yield* this.#variesInSample());
  }

  *#variesInSample(): Work<boolean> {
    const { budget, random } = this.run;
    const piecewise = this.#piecewise;
    const n = Math.floor(Math.min(FIRST_ROUND, TUNING.line.patience * budget - piecewise.spent));
    if (n < 2) return false;
    const request = { n, goals: piecewise.goals(this.#limits()), random, nodes: this.#nodes };
    return varies((yield* sampleResiduals(piecewise, this.integrand, request)).raw);
  }

  /** The sample that follows a refinement, or undefined if the pieces are given up. */
  #nextSample(ending: Ending): (SampleRequest & { isLast: boolean }) | undefined {
    const { budget, incremental, random, minEvaluations = 0 } = this.run;
    const { pieces, survey, spent } = this.#piecewise;
    const left = budget - this.integrand.spent;
    // Strata alone leave an error of about 1/n, even at a jump.
    this.#isNoisy =
      ending === 'stalled' &&
      !this.#search.hasFound &&
      survey.relativeError * left > 1 &&
      pieces.every(({ width }) => width > TUNING.line.narrowestInNoise);
    // Nets put stand-ins where values are lacking, and their error falls as n^(−3/2).
    const isBlocked = survey.relativeError * left ** 1.5 > 1 && pieces.some(({ lacksValues }) => lacksValues);
    if (
      ending === 'failed' ||
      !this.#nodes.hasDiedOut ||
      ((this.#isNoisy || isBlocked) && !this.#isDemanded && this.#round === 0)
    )
      return undefined;
    // One sample that spends the minimum sees narrower features than several would.
    const owed = Math.max(minEvaluations - this.integrand.spent, this.#round === 0 ? minEvaluations / 2 : 0);
    const tests = Math.max(TUNING.line.fewestTests * 2 ** this.#round, spent / 2, Math.min(owed, (left - 1) / 2));
    const wanted = Math.ceil(incremental ? tests : left / 2);
    const isLast = incremental ? left < 2 * wanted : left - wanted < this.#reserve || ending !== 'converged';
    return {
      n: isLast ? left : wanted,
      goals: this.#piecewise.goals(this.#limits(this.#round + 1)),
      random,
      nodes: this.#nodes,
      isLast,
    };
  }

  #limits(round = this.#round): Limits {
    const { budget, allowedError } = this.run;
    const most = Math.min(MOST_NODES, this.#piecewise.spent + budget - this.#reserve - this.integrand.spent);
    return {
      most,
      goal: (value, j) => (allowedError?.(value, j) ?? 0) / TOLERANCE_MARGIN / 4 ** round,
      // If the error is noise, a plain mean meets the goal with about excess² points.
      patience: (excess) =>
        this.#isDemanded
          ? most
          : TUNING.line.patience * Math.min(budget, MOST_NODES, Math.max(FIRST_ROUND, excess ** 2)),
    };
  }
}
