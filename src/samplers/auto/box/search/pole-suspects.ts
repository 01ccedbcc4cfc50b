// Where a pilot's residuals suggest a pole inside the cube.
import { indexRange, rowOf, selectRows } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { boundsOf } from '../../../../spatial/sites.js';
import { largest } from '../../../../uncertainty/pareto.js';
import { correctionsOf, deviationsOf, medianOf, type Pilot } from '../pilot.js';
import { isInInnerRing } from '../suspects.js';
import type { Pole } from './inner-poles.js';

/** At an integrable pole the second largest value is at most about 16 times the 32nd. More than twice that is a peak. */
const STEEPEST = 32;
/** In more dimensions a climb along every axis would cost too much. */
export const ALL_AXES_UP_TO = 3;
/** A known pole accounts for the residuals of about so many points. */
const SURROUNDINGS = 48;

export interface Suspect {
  output: number;
  row: number;
  /** It makes the pole a maximum. */
  sign: number;
  axes: number[];
}

/** The one or two axes on which the points with the largest residuals share a box that holds few others. */
function tightAxes({ uniforms }: Pilot, rows: number[]): number[] {
  const spans = boundsOf(selectRows(uniforms, rows)).map(([low, high]) => high - low);
  const [first, second] = indexRange(0, spans.length).sort((a, b) => spans[a] - spans[b]);
  const isTight = (share: number) => share * uniforms.rows < 4 * rows.length;
  return isTight(spans[first]) ? [first] : isTight(spans[first] * spans[second]) ? [first, second] : [];
}

/**
 * The point with the largest residual away from the `known` poles, if the largest lie inside. For a first pole, the residuals must
 * also rise towards it as they do at one.
 */
export function* poleSuspectOf(pilot: Pilot, known: Pick<Pole, 'place' | 'axes'>[]): Work<Suspect | undefined> {
  const { resolved, innerPole } = TUNING.suspects;
  const { uniforms } = pilot;
  const isNear = (u: Float64Array, { place, axes }: (typeof known)[0]) =>
    axes.every((j) => 2 * Math.abs(u[j] - place[j]) < (SURROUNDINGS / uniforms.rows) ** (1 / axes.length));
  const isExplained = (row: number) =>
    known.some((pole) => isInInnerRing(pilot, row) || isNear(rowOf(uniforms, row), pole));
  for (const [output, { values, unexplained }] of (yield* correctionsOf(pilot)).entries()) {
    if (unexplained < resolved.face) continue;
    const raw = pilot.columns[output];
    const rawTop = largest(deviationsOf(raw, pilot.medians[output]), 32);
    if (known.length === 0 && rawTop[30] > STEEPEST * rawTop[0]) continue;
    // A polynomial that follows a pole part of the way leaves ripples, which the values themselves do not have.
    for (const own of unexplained > resolved.corner ? [values, raw] : [values]) {
      const sizes = deviationsOf(own).map((size, row) => (isExplained(row) ? 0 : size));
      const top = largest(sizes, 32);
      const highest = Array.from(top.subarray(24), (size) => sizes.indexOf(size));
      // Any fit strays most at the faces.
      const inner = highest.slice(-4).filter((row) => !isInInnerRing(pilot, row));
      if (inner.length < 2 || !(known.length > 0 || top[30] > innerPole * top[0])) continue;
      const row = inner[inner.length - 1];
      const axes = uniforms.columns > ALL_AXES_UP_TO ? tightAxes(pilot, highest) : indexRange(0, uniforms.columns);
      if (axes.length > 0) return { output, row, sign: Math.sign(own[row] - medianOf(own)), axes };
    }
  }
  return undefined;
}
