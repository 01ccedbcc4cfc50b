// Which outputs of a pilot are large only in a small part of the cube, and a sample that is aimed there.
import { columnOf } from '../../../core/matrix.js';
import { mergeNotes, type Warning } from '../../../core/result.js';
import type { Work } from '../../../core/work.js';
import { isFiniteBox } from '../../points/domain.js';
import type { IntegrandAccess, Run } from '../../sampler.js';
import { type BoxModes, findBoxModes } from './modes.js';
import { findPeaks } from './peaks.js';
import { deviationsOf, medianOf, type Pilot } from './pilot.js';
import { hitPatternOf, PilotStages } from './pilot-stages.js';
import { weightedNets } from './weighted-nets.js';

/** A plain limit, since each stage costs a pass over all the earlier ones. */
const MOST_SEARCH_POINTS = 32_768;
/** Beyond this a pilot cannot fit a mixture. */
export const MOST_PEAK_DIMENSIONS = 32;
/** An island holds at most this share of a box, so that aiming at it gains tenfold, and has been hit this often. */
const ISLAND = { share: 1 / 32, hits: 4 };
/** Ascents may take this share of the budget, up to `most`. In two dimensions the pilot's neighbours show the modes. */
const ASCENTS = { share: 1 / 8, most: 16_384, dimensions: 3, outputs: 4 };

const MODES_REMAIN: Warning = {
  code: 'NOT_CONVERGED',
  message:
    'The integrand has several narrow peaks, and the search was still finding new ones. Raise n, or split the box.',
};

const isPlainBox = ({ domain, design }: Pilot) => domain.law.uniform && !design.factors;

export const powerOfTwoBelow = (x: number) => 2 ** Math.floor(Math.log2(x));

export class PeakSearch {
  hasSearched = false;
  #stages?: PilotStages;

  /** Stages have `size` points, and `hasRoom` tells whether so many more of them may be drawn. */
  constructor(
    private readonly run: Run,
    private readonly integrand: IntegrandAccess,
    private readonly size: number,
    private readonly hasRoom: (stages?: number) => boolean,
  ) {}

  stagesOf(pilot: Pilot): PilotStages {
    if (this.#stages?.pilot !== pilot) this.#stages = new PilotStages(pilot, this.integrand, this.run.random);
    return this.#stages;
  }

  /** The outputs of which only the tail of a peak has been seen, after a search for those that are nearly all zero. */
  *faintPeaks(pilot: Pilot): Work<number[]> {
    const { raw } = pilot;
    const { bounds } = this.run.problem;
    const faint = Array.from({ length: raw.columns }, (_, j) => {
      const column = columnOf(raw, j);
      const usual = medianOf(column);
      return { j, usual, hitPattern: hitPatternOf(column, usual) };
    }).filter(({ usual, hitPattern }) =>
      usual === 0 ? hitPattern !== 'plain' : hitPattern === 'tail' || hitPattern === 'unclear',
    );
    if (faint.length === 0) return [];
    const pilots = this.stagesOf(pilot);
    const outputs = faint.map(({ j }) => j);
    yield* pilots.inspect(outputs);
    const isLost = () => faint.some(({ j }) => pilots.hitPattern(j) !== 'tail');
    // On a finite box an empty output is more often a rare event, or plain zero, than a peak: the search is brief there.
    if (bounds && !this.hasSearched && (faint.length === raw.columns || !isFiniteBox(bounds))) {
      const end = this.integrand.spent + Math.min(MOST_SEARCH_POINTS, this.run.budget / (isFiniteBox(bounds) ? 16 : 4));
      while (this.integrand.spent < end && this.hasRoom(3) && isLost()) {
        // Later stages are larger, since each costs a pass over all the earlier ones.
        yield* pilots.search(
          powerOfTwoBelow(
            Math.max(
              this.size,
              Math.min(pilots.population.points.rows / 2, end - this.integrand.spent, this.run.budget / 16),
            ),
          ),
        );
        this.hasSearched = true;
        yield* pilots.inspect(outputs);
      }
    }
    return outputs.filter((j) => pilots.hitPattern(j) === 'tail');
  }

  /** The outputs that leave their usual value only on a small part of a finite box, as a peak with an edge does. */
  *#islands(pilot: Pilot): Work<number[]> {
    if (!isPlainBox(pilot)) return [];
    const hits = Array.from({ length: pilot.raw.columns }, (_, j) => {
      const column = columnOf(pilot.raw, j);
      return deviationsOf(column).filter((deviation) => deviation > 0).length;
    });
    const small = Array.from(hits.keys()).filter((j) => hits[j] <= ISLAND.share * pilot.design.n);
    if (small.length < hits.length) return [];
    const pilots = this.stagesOf(pilot);
    const hitsOf = (j: number) => pilots.logps(j).filter((logp) => logp > -Infinity).length;
    const isScarce = (j: number) => hitsOf(j) > 0 && hitsOf(j) < ISLAND.hits;
    while (small.some(isScarce) && this.integrand.spent < this.run.budget / 4 && this.hasRoom(3)) {
      yield* pilots.sampler.draw(pilots.own, this.size);
    }
    return small.filter((j) => hitsOf(j) >= ISLAND.hits);
  }

  /** Of the outputs whose peaks are smooth. */
  *#modes(pilot: Pilot, outputs: number[]): Work<BoxModes[]> {
    const { dimension } = pilot.domain;
    if (!isPlainBox(pilot) || dimension < ASCENTS.dimensions || outputs.length > ASCENTS.outputs) return [];
    const all: BoxModes[] = [];
    const budget = Math.min(ASCENTS.most, ASCENTS.share * this.run.budget) / outputs.length;
    for (const j of outputs) {
      if (this.hasRoom(2)) all.push(yield* findBoxModes(pilot, this.integrand, j, budget));
    }
    return all.filter(({ components }) => components.length > 0);
  }

  /** `shown` are the outputs whose peaks the pilot shows plainly. There are no `nets` if the points show no way up. */
  *aim(pilot: Pilot, shown: number[]) {
    if (pilot.domain.dimension > MOST_PEAK_DIMENSIONS || !this.hasRoom(2)) return undefined;
    const smooth = [...new Set([...shown, ...(yield* this.faintPeaks(pilot))])];
    const islands = (yield* this.#islands(pilot)).filter((j) => !smooth.includes(j));
    const outputs = [...smooth, ...islands];
    if (outputs.length === 0) return undefined;
    const before = this.integrand.spent;
    const modes = yield* this.#modes(pilot, smooth);
    // Ascents take nothing from the stages' room.
    const extraStages = (this.integrand.spent - before) / this.size;
    const pilots = this.stagesOf(pilot);
    const seeds = modes.flatMap(({ components }) => components);
    const { fit, notes } = yield* findPeaks(pilots, outputs, {
      size: this.size,
      hasRoom: (stages = 1) => this.hasRoom(stages - extraStages),
      seeds,
      startsAtSeeds: modes.length > 0 && modes.every(({ areNormal }) => areNormal),
    });
    // The cube's own law serves outputs without a peak, and is all that can find another island.
    const ownShare = smooth.length < pilot.raw.columns ? 1 / 2 : 1 / 8;
    return {
      nets: fit.length > 0 ? weightedNets(pilot.domain, fit, ownShare, this.run.random) : undefined,
      notes: mergeNotes(notes, { warnings: modes.some(({ isIncomplete }) => isIncomplete) ? [MODES_REMAIN] : [] }),
    };
  }
}
