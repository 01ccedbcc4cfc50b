// Refines the pieces, and looks where their nodes do not go: towards each end over all scales, and beyond the last double.
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import type { End } from '../../../surrogates/piecewise/chart.js';
import type { Ending, Limits, Piecewise } from '../../../surrogates/piecewise/piecewise.js';
import type { Survey } from '../../../surrogates/piecewise/survey.js';
import { unseenInPiece } from '../../../uncertainty/allowances/pieces.js';
import { ALL_RUNGS, climb, endsOf, type Ladder, stepOf, TAIL_RUNGS } from './ladder.js';
import type { LineNodes } from './nodes.js';
import { closePole } from './poles.js';
import { figuresOf } from './residuals.js';
import { roundedEnd } from './rounded-ends.js';
import { closeWaves } from './waves.js';

export interface Line {
  piecewise: Piecewise;
  nodes: LineNodes;
  limits(): Limits;
  /** The evaluations that are left for anything but the last sample. */
  room(): number;
  /** Those that the run will spend in any case. */
  sure: number;
}

/** Cells lie between these multiples of an end's resolution: their nodes stay apart, and each is a quarter of the last. */
const CELLS = { near: 2 ** 8, far: 2 ** 56, farthest: 2 ** -4 };
/** The first refinement stops at this share of the integral, short of following a formula's rounding. */
const FIRST_GOAL = 2 ** -24;
/** Noise is seldom this many times the mean size of the values. */
const TOWERING = 16;
/** A pole that hides this share of the integral is extrapolated whatever the tolerance, or it might warn. */
const STEEP = 2 ** -16;
/** An extrapolation will not do better than this share of the integral. */
const ATTAINABLE = 2 ** -43;

export class Search {
  #ladders: Ladder[] = [];
  #rungs = 0;
  /** The pieces as the ladders last saw them. */
  #reviewed?: Survey;
  readonly #extrapolated = new Set<End>();

  constructor(private readonly line: Line) {}

  /** Whether the pieces have been given something that a plain sample would miss. */
  get hasFound(): boolean {
    const { tails, survey } = this.line.piecewise;
    const towers = (value: number, j: number) => Math.abs(value) > TOWERING * survey.sizes[j];
    return (
      tails.length > 0 ||
      this.#ladders.some(({ hasFound, all }) => hasFound || all.some(({ outputs }) => outputs.some(towers)))
    );
  }

  /** Starts the pieces and the ladders. False if there is no room, or the integrand has no values where they matter. */
  *start(firstNodes: number): Work<boolean> {
    const { line } = this;
    const { piecewise, nodes, sure, room } = line;
    const ends = endsOf(piecewise.segments);
    const fewest = ends[0].segment.quantiles ? TAIL_RUNGS : 1;
    if (ends.length * (firstNodes / 2 + fewest) > room() || !(yield* piecewise.start(firstNodes))) return false;
    for (const end of ends) yield* this.#closeRounded(end);

    // Rungs are judged against pieces that have had their chance, and get what those can spare.
    const { searchShare, spareShare, firstRefinement } = TUNING.line;
    const share = Math.min(firstRefinement * ends.length, (room() - fewest * ends.length) / 2);
    const ending = yield* this.#refineWithin(piecewise.spent + share, FIRST_GOAL);
    if (ending === 'failed') return false;
    const spare = ending === 'converged' && nodes.hasVaried ? room() - 3 * piecewise.spent : 0;
    const affordable = Math.max(searchShare * room(), spareShare * spare) / ends.length;
    const wanted = Math.max(ALL_RUNGS, sure / 2 / ends.length);
    this.#rungs = Math.floor(Math.min(room() / ends.length, Math.max(fewest, Math.min(affordable, wanted))));
    for (const segment of piecewise.segments) segment.rungRatio = 2 ** stepOf(this.#rungs);
    if (this.#rungs > 0) this.#ladders = yield* climb(piecewise, nodes, this.#rungs);
    for (const { end, rungs } of this.#ladders) {
      if (end.segment.isInfinite[end.side] && !end.segment.quantiles) yield* closeWaves(line, end, rungs);
    }
    yield* this.#review();
    yield* this.#closePoles();
    return true;
  }

  *refine(): Work<Ending> {
    for (;;) {
      const ending = yield* this.#refineWithin(Infinity, 0);
      if (ending === 'failed' || !((yield* this.#review()) || (yield* this.#closePoles()))) return ending;
    }
  }

  /**
   * Refines to the goal, or to a `share` of the integral if that is more. Evaluations that will be spent in any case first
   * go beyond a loose goal, under which the foot of a peak would pass for the whole of it.
   */
  *#refineWithin(nodes: number, share: number): Work<Ending> {
    const { piecewise, limits, sure } = this.line;
    const { most, goal, patience } = limits();
    const refine = (own: Partial<Limits>) => piecewise.refine({ most: Math.min(most, nodes), goal, patience, ...own });
    const fine = (_: number, j: number) => FIRST_GOAL * piecewise.survey.sizes[j];
    const first = { most: Math.min(most, nodes, sure / 2), goal: fine, patience: () => patience(0) };
    if (sure < most && (yield* refine(first)) === 'failed') return 'failed';
    return yield* refine({ goal: (value, j) => Math.max(goal(value, j), share * piecewise.survey.sizes[j]) });
  }

  *#review(): Work<boolean> {
    const { piecewise, limits, room, sure } = this.line;
    if (piecewise.survey === this.#reviewed) return false;
    this.#reviewed = piecewise.survey;
    const goals = piecewise.goals(limits());
    // A single rung lies short of most rounding. Tests may take a little from the last sample.
    const forTests = () => (this.#rungs > 1 ? room() + (sure * TUNING.line.residualShare) / 4 : 0);
    let hasFound = false;
    for (const ladder of this.#ladders) hasFound = (yield* ladder.review(goals, forTests)) || hasFound;
    return hasFound;
  }

  /** If the mass that rounds to an end cannot be extrapolated, it counts as an error. */
  *#closeRounded(end: End): Work<void> {
    const { line } = this;
    const rounded = line.room() > 2 && (yield* roundedEnd(end, line.nodes));
    if (!rounded) return;
    const { reach, errors } = rounded;
    if (yield* closePole(line, end, reach, Math.min(reach * CELLS.far, reach ** (1 / 8)), errors)) return;
    line.piecewise.tails.push(errors.map((error) => ({ mean: 0, error })));
  }

  /** Extrapolates where the last rung shows a pole that doubles will not exhaust, or the last piece can do no better. */
  *#closePoles(): Work<boolean> {
    const { line } = this;
    const { piecewise } = line;
    const goals = piecewise.goals(line.limits());
    let hasClosed = false;
    for (const { end, all } of this.#ladders) {
      const last = all.at(-1);
      const piece = !this.#extrapolated.has(end) && piecewise.pieceAt(end);
      const least = end.segment.resolution[end.side];
      const far = Math.min(CELLS.far * least, CELLS.farthest);
      if (!(piece && last && last.distances[0] < far)) continue;
      const masses = last.outputs.map((value) => Math.abs(value) * last.distances[0]);
      const errors = goals.map((goal, j) => {
        const { error, floor } = piece.figures[j];
        const size = piecewise.survey.sizes[j];
        if (error > floor && (piece.shouldGrow(j) || piece.maySplit(j))) {
          const beyond = piece.shrinking(j) < 1 ? masses[j] : 0;
          return beyond > Math.max(Math.min(goal, STEEP * size), FIRST_GOAL * size) ? beyond : 0;
        }
        const unseen = unseenInPiece(figuresOf(piece, j), 0);
        return unseen > Math.max(goal, ATTAINABLE * size) ? unseen : 0;
      });
      if (!errors.some(Boolean)) continue;
      this.#extrapolated.add(end);
      hasClosed = (yield* closePole(line, end, CELLS.near * least, far, errors, masses)) || hasClosed;
    }
    return hasClosed;
  }
}
