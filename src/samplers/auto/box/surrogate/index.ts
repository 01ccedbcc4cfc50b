// Whether a run on the cube goes on with a surrogate, and with which kind.
import type { Diagnostics } from '../../../../core/diagnostics.js';
import { columnOf, indexRange } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { demandsSurrogate, type IntegrandAccess, type Run, type Source } from '../../../sampler.js';
import { varies } from '../../line/nodes.js';
import { type Pilot, pointsOnPeak } from '../pilot.js';
import { findSurrogate, type Setting } from './find.js';
import { residualSource } from './residuals.js';
import { rivalOf } from './rival.js';

/** Each residual costs as many operations as there are nodes and outputs. */
const MOST_OUTPUTS = 128;
const MOST_DIMENSIONS = 128;
/** A plateau holds more than this share of the pilot. */
const PLATEAU = 1 / 32;
/** A value this near to a tie, as a share of the range, approaches it. */
const DIED_OUT = Math.sqrt(Number.EPSILON);
/** Points that only graze a peak cannot tell whether an interpolant has missed another. Chosen by trial. */
const FEWEST_ON_PEAK = 3;

/**
 * An analytic function that is not constant has no ties, so they show a plateau, and a jump or a kink at its edge. Ties
 * that other values approach to within rounding are only those of a tail that has died out.
 */
function hasPlateau(values: Float64Array): boolean {
  const sorted = values.toSorted();
  const span = 1 + Math.floor(PLATEAU * sorted.length);
  const level = sorted.find((value, i) => value === sorted[i + span]);
  const range = sorted[sorted.length - 1] - sorted[0];
  return (
    level !== undefined &&
    range > 0 &&
    sorted.every((value) => value === level || Math.abs(value - level) > DIED_OUT * range)
  );
}

function suitsGrid({ raw, values, uniforms }: Pilot, run: Run): boolean {
  if (demandsSurrogate(run)) return true;
  if (raw.columns > MOST_OUTPUTS || uniforms.columns > MOST_DIMENSIONS) return false;
  if (indexRange(0, raw.columns).some((j) => pointsOnPeak(columnOf(values, j)) < FEWEST_ON_PEAK)) return false;
  return run.problem.breaks !== undefined || !indexRange(0, raw.columns).some((j) => hasPlateau(columnOf(raw, j)));
}

/** `diagnostics` tell what led to the pilot. On a line, `startPieces` takes over unless one polynomial does all that is needed. */
export function* surrogateSource(
  run: Run,
  integrand: IntegrandAccess,
  setting: Setting,
  diagnostics: Diagnostics,
  startPieces?: () => Source,
): Work<Source | undefined> {
  const { pilot, findings } = setting;
  if (!run.takesSurrogate) return undefined;
  const suits = suitsGrid(pilot, run);
  if (!suits && !startPieces) return undefined;
  // Pieces look further into the tails than a pilot that saw only a constant, and at a jump its replicates may agree by chance.
  if (startPieces && !(suits && varies(pilot.raw))) return startPieces();
  const rival = yield* rivalOf(run, pilot, findings);
  if (rival.open.length === 0) return undefined;
  const surrogate = yield* findSurrogate(run, integrand, setting, rival);
  if (startPieces && !surrogate?.isEnough) return startPieces();
  return surrogate && residualSource(run, integrand, pilot.domain, surrogate, diagnostics);
}
