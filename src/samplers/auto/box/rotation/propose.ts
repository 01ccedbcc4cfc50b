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
import type { Work } from '../../../../core/work.js';
import { clampInside } from '../../../../distributions/support.js';
import { mapEntries } from '../../../../distributions/transform.js';
import { standardizeResponse } from '../../../../linalg/moments.js';
import { type Rotation, rotationTo } from '../../../../linalg/rotation.js';
import { evenWeights, maxOf, sum } from '../../../../linalg/vectors.js';
import { multiply } from '../../../../wasm/linalg.js';
import { type Domain, domainOf } from '../../../points/domain.js';
import type { IntegrandAccess } from '../../../sampler.js';
import { type Pilot, pilotErrors, spreadsOf } from '../pilot.js';
import { gradientDirections, principalComponents, regressionDirection } from './directions.js';

/** The covariance is a dense matrix. */
const MOST_DIMENSIONS = 2048;
/** A pilot that keeps less than this share of the variance of a plain mean is left as it is. */
const SETTLED = 1e-3;
/** One direction must leave less than this share of the variance for gradients to be taken, and the second for a trial. */
const LEFT = { forGradients: 0.8, forTrial: 0.5 };
/**
 * Rotated nets integrate the first direction almost exactly, and may cut the variance of the rest by this factor, which
 * was chosen by trial.
 */
const HOPED_GAIN = 2;
/** Plain limits on the gradients, and on their share of the budget. */
const GRADIENTS = { most: 8, share: 1 / 16 };

/** The share of the variance that no function of the place along `direction` explains (Rice, 1984). */
function unexplainedAlong(direction: Matrix, z: Matrix, values: Float64Array): number {
  const places = multiply(z, transpose(rowRange(direction, 0, 1))).data;
  const order = indexRange(0, z.rows).sort((a, b) => places[a] - places[b]);
  const steps = order.slice(1).map((row, i) => (values[row] - values[order[i]]) ** 2);
  return sum(steps) / (2 * steps.length * spreadsOf(asColumn(values))[0] ** 2);
}

function rotatedLaw(law: Law, { apply, undo }: Rotation): Law {
  const { fromUniform, standardForm } = law as Required<Law>;
  return {
    ...law,
    fromUniform: {
      dimension: law.dimension,
      marginals: new Array(law.dimension).fill({ family: 'hermite' }),
      apply(uniforms) {
        const rotated = mapEntries('normalCdf', apply(mapEntries('normalQuantile', uniforms)));
        clampInside(rotated.data, [0, 1]);
        return fromUniform.apply(rotated, true);
      },
    },
    standardForm: { ...standardForm, apply: (points) => undo(standardForm.apply(points)) },
  };
}

/** A rotated domain that is worth a pilot of its own, if there is one. Directions are judged on the pilot's second half. */
export function* proposeRotation(pilot: Pilot, integrand: IntegrandAccess, budget: number): Work<Domain | undefined> {
  const { domain } = pilot;
  const { law, dimension: d } = domain;
  const isNormal = law.dimension === d && law.standardForm?.families.every((family) => family === 'hermite');
  if (!isNormal || d < 2 || d > MOST_DIMENSIONS) return undefined;
  const { n } = pilot.design;
  const spreads = spreadsOf(pilot.values);
  const kept = (yield* pilotErrors(pilot)).map((error, j) => n * (error / spreads[j]) ** 2 || 0);
  const output = kept.indexOf(maxOf(kept));
  if (kept[output] < SETTLED) return undefined;

  const z = mapEntries('normalQuantile', pilot.uniforms);
  const values = columnOf(standardizeResponse(pilot.values, evenWeights(n)).matrix, output);
  const leftBy = (directions: Matrix) => unexplainedAlong(directions, rowRange(z, n / 2, n), values.subarray(n / 2));
  const components = principalComponents(law);
  const candidates = [
    { directions: components, left: leftBy(components) },
    {
      directions: regressionDirection(z, values),
      left: leftBy(regressionDirection(rowRange(z, 0, n / 2), values.subarray(0, n / 2))),
    },
  ];
  const count = Math.min(GRADIENTS.most, Math.floor((GRADIENTS.share * budget) / d));
  if (candidates.some(({ left }) => left < LEFT.forGradients)) {
    const known = { z, values: columnOf(pilot.values, output), output };
    const directions = yield* gradientDirections(domain, integrand, known, count);
    if (directions) candidates.push({ directions, left: leftBy(directions) });
  }
  const best = candidates.reduce((a, b) => (b.left < a.left ? b : a));
  if (!(best.left < Math.min(LEFT.forTrial, HOPED_GAIN * kept[output]))) return undefined;
  return domainOf({ law: rotatedLaw(law, rotationTo(stackRows([best.directions, components]))) }, 'auto');
}

/** Whether the rotated pilot has the smaller errors in geometric mean, and none much larger. */
export function* earnsItsPlace(rotated: Pilot, plain: Pilot): Work<boolean> {
  const before = yield* pilotErrors(plain);
  const logs = (yield* pilotErrors(rotated)).map((error, j) => Math.log(error / before[j]) || 0);
  return sum(logs) < 0 && maxOf(logs) < Math.LN2;
}
