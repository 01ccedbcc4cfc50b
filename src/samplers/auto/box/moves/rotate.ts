// A net is most even in its first coordinates, and a standard normal law is unchanged by rotation. So the directions in
// which the integrand varies most are turned into the first coordinates.
import type { Law } from '../../../../core/law.js';
import {
  asColumn,
  columnOf,
  indexRange,
  type Matrix,
  rowRange,
  stackRows,
  transpose,
} from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import { clampInside } from '../../../../distributions/support.js';
import { mapEntries } from '../../../../distributions/transform.js';
import { standardizeResponse } from '../../../../linalg/moments.js';
import { type Rotation, rotationTo } from '../../../../linalg/rotation.js';
import { evenWeights, maxOf, sum } from '../../../../linalg/vectors.js';
import { multiply } from '../../../../wasm/linalg.js';
import type { Move } from '../candidate.js';
import { pilotOn, spreadsOf } from '../pilot.js';
import { gradientDirections, principalComponents, regressionDirection } from '../rotation/directions.js';
import { type Transform, through } from '../transform.js';

/** The covariance is a dense matrix. */
const MOST_DIMENSIONS = 2048;
/** Plain limits on the gradients, and on their share of the budget. */
const GRADIENTS = { most: 8, share: 1 / 16 };

/** The share of the variance that no function of the place along `direction` explains (Rice, 1984). */
function unexplainedAlong(direction: Matrix, z: Matrix, values: Float64Array): number {
  const places = multiply(z, transpose(rowRange(direction, 0, 1))).data;
  const order = indexRange(0, z.rows).sort((a, b) => places[a] - places[b]);
  const steps = order.slice(1).map((row, i) => (values[row] - values[order[i]]) ** 2);
  return sum(steps) / (2 * steps.length * spreadsOf(asColumn(values))[0] ** 2);
}

/** As near to a face as a law's map is given points. */
const LEAST_UNIFORM = 1e-30;

function rotatedBy({ apply, undo }: Rotation, law: Law): Transform {
  const { fromUniform, standardForm } = law as Required<Law>;
  const inside = (uniforms: Matrix) => ({ ...uniforms, data: clampInside(uniforms.data.slice(), [LEAST_UNIFORM, 1]) });
  return {
    apply: (uniforms) => ({
      uniforms: inside(mapEntries('normalCdf', apply(mapEntries('normalQuantile', inside(uniforms))))),
    }),
    law: {
      ...law,
      fromUniform: { ...fromUniform, marginals: new Array(law.dimension).fill({ family: 'hermite' }) },
      standardForm: { ...standardForm, apply: (points) => undo(standardForm.apply(points)) },
    },
  };
}

/** It draws a pilot if a direction seems worth one. Directions are judged on the second half of the best pilot. */
export const rotate: Move = function* ({ pilot, freshNets }, context) {
  const { integrand, budget } = context;
  const { domain } = pilot;
  const { law, dimension: d } = domain;
  const isNormal = law.dimension === d && law.standardForm?.families.every((family) => family === 'hermite');
  const { n } = pilot.design;
  if (freshNets || !isNormal || d < 2 || d > MOST_DIMENSIONS || !budget.affords(n / budget.stage)) return undefined;
  const { settled, forGradients, forTrial, hopedGain } = TUNING.rotate;
  const spreads = spreadsOf(pilot.values);
  const kept = (yield* pilot.errors()).map((error, j) => n * (error / spreads[j]) ** 2 || 0);
  const output = kept.indexOf(maxOf(kept));
  if (kept[output] < settled) return undefined;

  const z = mapEntries('normalQuantile', pilot.uniforms);
  const values = columnOf(standardizeResponse(pilot.values, evenWeights(n)).matrix, output);
  const leftBy = (directions: Matrix) => unexplainedAlong(directions, rowRange(z, n / 2, n), values.subarray(n / 2));
  const components = principalComponents(law);
  const trials = [
    { directions: components, left: leftBy(components) },
    {
      directions: regressionDirection(z, values),
      left: leftBy(regressionDirection(rowRange(z, 0, n / 2), values.subarray(0, n / 2))),
    },
  ];
  const count = Math.min(GRADIENTS.most, Math.floor((GRADIENTS.share * budget.total) / d));
  if (trials.some(({ left }) => left < forGradients)) {
    const known = { z, values: columnOf(pilot.values, output), output };
    const directions = yield* gradientDirections(domain, integrand, known, count);
    if (directions) trials.push({ directions, left: leftBy(directions) });
  }
  const best = trials.reduce((a, b) => (b.left < a.left ? b : a));
  if (!(best.left < Math.min(forTrial, hopedGain * kept[output]))) return undefined;
  const rotated = through(domain, rotatedBy(rotationTo(stackRows([best.directions, components])), law));
  return { pilot: yield* pilotOn(rotated, n, context), diagnostics: { map: 'rotation' } };
};
