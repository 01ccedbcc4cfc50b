// Refines the pieces, and looks where their nodes do not go: towards each end over all scales, and beyond the last double.
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import type { End } from '../../../surrogates/piecewise/chart.js';
import type { Ending, Limits, Piecewise } from '../../../surrogates/piecewise/piecewise.js';
import { unseenInPiece } from '../../../uncertainty/allowances/pieces.js';
import { climb, endsOf, type Ladder, TAIL_RUNGS } from './ladder.js';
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
/** An extrapolation will not do better than this share of the integral. */
const ATTAINABLE = 2 ** -43;

export class Search {
  #ladders: Ladder[] = [];
  #rungs = 0;
  readonly #extrapolated = new Set<End>();

  constructor(private readonly line: Line) {}

  /** False if there is no room, or the integrand has no values where they matter. */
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
    const ending = yield* piecewise.refine({ ...line.limits(), most: piecewise.spent + share });
    if (ending === 'failed') return false;
    const isSpare = ending === 'converged' && nodes.hasVaried;
    const allowance = sure < room() ? sure / 2 : room() * (isSpare ? spareShare : searchShare);
    const least = room() > 32 * ends.length && sure < room() ? TAIL_RUNGS : fewest;
    this.#rungs = Math.floor(
      Math.min(room() / ends.length, Math.max(least, Math.min(allowance, room() * spareShare) / ends.length)),
    );
    if (this.#rungs > 0) this.#ladders = yield* climb(piecewise, nodes, this.#rungs);
    for (const { end, rungs } of this.#ladders) {
      if (end.segment.isInfinite[end.side] && !end.segment.quantiles) yield* closeWaves(line, end, rungs);
    }
    yield* this.#review();
    return true;
  }

  *refine(): Work<Ending> {
    const { piecewise, limits } = this.line;
    for (;;) {
      const ending = yield* piecewise.refine(limits());
      if (ending === 'failed' || !((yield* this.#review()) || (yield* this.#closePoles()))) return ending;
    }
  }

  *#review(): Work<boolean> {
    const { room, sure } = this.line;
    // A single rung lies short of most rounding. Tests may take a little from the last sample.
    const forTests = () => (this.#rungs > 1 ? room() + (sure * TUNING.line.residualShare) / 4 : 0);
    let hasFound = false;
    for (const ladder of this.#ladders) hasFound = (yield* ladder.review(forTests)) || hasFound;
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

  /** Extrapolates at each end where the last piece is as small as it can be, and its error still matters. */
  *#closePoles(): Work<boolean> {
    const { line } = this;
    const { piecewise } = line;
    const goals = piecewise.goals(line.limits());
    let hasClosed = false;
    for (const piece of piecewise.pieces) {
      const { segment, side, from } = piece.chart;
      if (from > 0) continue;
      const errors = goals.map((goal, j) => {
        const { error, floor } = piece.figures[j];
        if (error > floor && (piece.shouldGrow(j) || piece.maySplit(j))) return 0;
        const unseen = unseenInPiece(figuresOf(piece, j), 0);
        return unseen > Math.max(goal, ATTAINABLE * piecewise.survey.sizes[j]) ? unseen : 0;
      });
      const end = errors.some(Boolean) && this.#ladders[2 * piecewise.segments.indexOf(segment) + side]?.end;
      if (!end || this.#extrapolated.has(end)) continue;
      this.#extrapolated.add(end);
      const least = segment.resolution[side];
      const far = Math.min(CELLS.far * least, CELLS.farthest);
      hasClosed = (yield* closePole(line, end, CELLS.near * least, far, errors)) || hasClosed;
    }
    return hasClosed;
  }
}
