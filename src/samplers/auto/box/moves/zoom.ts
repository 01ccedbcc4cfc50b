// Once stages have found where a peak lies, a change of scale on each axis can make it fill the cube. An interpolant may then
// follow it to many more digits than a mixture does.
import { columnOf, indexRange, type Matrix, zeros } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import { normalizeLogWeights, sum } from '../../../../linalg/vectors.js';
import { sharesOfLine, weightedValues } from '../../../points/domain.js';
import { insideCube } from '../../../points/point-set.js';
import type { Move } from '../candidate.js';
import { pilotOn } from '../pilot.js';
import { inCube, stagesOf, weightedQuantiles } from '../pilot-stages.js';
import { hasPlateau, withSurrogate } from '../surrogate/find.js';
import { type FullImage, through } from '../transform.js';

/** One axis: u = centre + scale · (p − q)/(2pq), where q = 1 − p, and p runs over the part of [0, 1] that gives [0, 1]. */
function axisZoom(centre: number, scale: number) {
  const sharesAt = (u: number) => sharesOfLine((u - centre) / scale);
  const [[lowP, lowQ], [highP, highQ]] = [sharesAt(0), sharesAt(1)];
  const span = 1 - lowP - highQ;
  const slopeAt = (p: number, q: number) => scale * span * (0.5 / (p * p) + 0.5 / (q * q));
  return {
    /** u, 1 − u and the slope. Each gap comes from a difference in closed form, so it keeps its digits at a face. */
    apply(w: number): number[] {
      const [p, q] = [lowP + w * span, highQ + (1 - w) * span];
      const gap = (share: number, endP: number, endQ: number) =>
        (scale * share * span * (p * endP + q * endQ)) / (2 * p * q * endP * endQ);
      return [gap(w, lowP, lowQ), gap(1 - w, highP, highQ), slopeAt(p, q)];
    },
    /** w, 1 − w and the same slope. */
    undo(u: number): number[] {
      const [p, q] = sharesAt(u);
      return [(p - lowP) / span, (q - highQ) / span, slopeAt(p, q)];
    },
  };
}

type AxisZoom = ReturnType<typeof axisZoom>;

/** Axes without a zoom stay as they are. */
function mapAxes(axes: (AxisZoom | undefined)[], way: keyof AxisZoom, { data, rows, columns }: Matrix): FullImage {
  const [uniforms, complements] = [zeros(rows, columns), zeros(rows, columns)];
  const jacobians = new Float64Array(rows).fill(1);
  for (let k = 0; k < data.length; k++) {
    const [u, complement, slope] = axes[k % columns]?.[way](data[k]) ?? [data[k], 1 - data[k], 1];
    uniforms.data[k] = u;
    complements.data[k] = complement;
    jacobians[Math.floor(k / columns)] *= slope;
  }
  return { uniforms: insideCube(uniforms), complements, jacobians };
}

export const zoom: Move = function* (best, context) {
  const { run, budget } = context;
  const { parent, raw } = best.pilot;
  const isSmooth = best.warnings?.length === 0 && !indexRange(0, raw.columns).some((j) => hasPlateau(columnOf(raw, j)));
  if (best.diagnostics?.map !== 'peaks' || !parent?.domain.law.uniform || !run.takesSurrogate || !isSmooth)
    return undefined;
  if (4 * budget.stage > budget.left) return undefined;
  const stages = yield* stagesOf(parent, context);
  const outputs = indexRange(0, raw.columns);
  const [seen] = inCube(stages.population.points);
  const weights = stages.temperedWeights(outputs, 1);
  const axes = indexRange(0, seen.columns).map((j) => {
    const [low, middle, high] = weightedQuantiles(columnOf(seen, j), weights, [0.1, 0.5, 0.9]);
    const scale = TUNING.zoom.stretch * (high - low);
    return scale > 0 && scale < TUNING.zoom.widest ? axisZoom(middle, scale) : undefined;
  });
  if (!axes.some(Boolean)) return undefined;

  // The stages' points, as the zoomed cube sees them.
  const { uniforms, jacobians } = mapAxes(axes, 'undo', seen);
  const { logWeights, drawn } = stages.population;
  const masses = logWeights.map((log, i) => Math.exp(log) / drawn / jacobians[i]);
  // A zoomed pilot must be worth several points on all that the stages found, which it is not if there are peaks apart.
  const worthOn = (j: number) => {
    const shares = normalizeLogWeights(stages.logWeights(j));
    return budget.stage / sum(shares.map((share, i) => share && (share * share) / masses[i]));
  };
  if (!outputs.every((j) => worthOn(j) > TUNING.fit.fewestOnPeak)) return undefined;
  const domain = through(parent.domain, { apply: (base) => mapAxes(axes, 'apply', base) });
  const zoomed = { pilot: yield* pilotOn(domain, budget.stage, context), diagnostics: { map: 'scale' as const } };
  const values = weightedValues(stages.values, jacobians);
  return yield* withSurrogate(zoomed, best, context, TUNING.fit.retrialShare, { uniforms, values, masses });
};
