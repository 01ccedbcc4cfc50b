// Exponential tilting: the law with density proportional to exp(θ · x) f(x), for the families where it has a closed form.

import { LowvarError } from '../../core/errors.js';
import { requireSame } from '../../core/input/arrays.js';
import { invalid } from '../../core/input/options.js';
import type { Interval, Law } from '../../core/law.js';
import { asColumn, asRow } from '../../core/matrix.js';
import { independentLaw } from '../../distributions/independent.js';
import { mixtureLaw } from '../../distributions/mixture.js';
import { readContinuous } from '../../distributions/read-continuous.js';
import { clampInside } from '../../distributions/support.js';
import { transformed } from '../../distributions/transform.js';
import type { DistributionData } from '../../distributions/types.js';
import { uniformLaw } from '../../distributions/uniform.js';
import { ellipsoidOf, factorOf } from '../../linalg/ellipsoid.js';
import { dot, normalizeLogWeights } from '../../linalg/vectors.js';
import type { Proposal } from '../../proposals/components.js';
import { color } from '../../wasm/elliptical.js';
import { multiply } from '../../wasm/linalg.js';
import type { Measure } from './measure.js';

const NAME = 'importance.tilt';

function tiltedInterval([low, high]: Interval, theta: number): Law {
  const end = theta > 0 ? high : low;
  if (theta === 0 && high - low < Infinity) return uniformLaw([[low, high]]);
  if (theta === 0 || !Number.isFinite(end)) {
    throw invalid(NAME, theta, `a tilt whose density falls towards each infinite end of [${low}, ${high}]`);
  }
  const mass = -Math.expm1(-Math.abs(theta) * (high - low));
  const logPeak = Math.log(Math.abs(theta) / mass);
  const quantile = (u: number) => end + Math.log1p(-u * mass) / theta;
  return {
    dimension: 1,
    support: [[low, high]],
    normalized: true,
    logDensities: ({ data }) => data.map((x) => (x >= low && x <= high ? logPeak + theta * (x - end) : -Infinity)),
    gradients: ({ rows }) => asColumn(new Float64Array(rows).fill(theta)),
    ...transformed(1, ({ data }) => asColumn(clampInside(data.map(quantile), [low, high]))),
  };
}

function tiltedBox(bounds: Interval[], theta: Float64Array): Law {
  return independentLaw(bounds.map((ends, j) => tiltedInterval(ends, theta[j])));
}

/** log E[exp(θ · X)], which is what the two densities differ by at any point. */
function cumulant(law: Proposal, tilted: Proposal, theta: Float64Array): number {
  const x = law.start as Float64Array;
  return dot(theta, x) + law.logDensities(asRow(x))[0] - tilted.logDensities(asRow(x))[0];
}

function tiltedLaw(law: Law, theta: Float64Array): Law {
  if (theta.every((entry) => entry === 0) && law.draw) return law;
  const spec = law.spec as DistributionData | undefined;
  switch (spec?.type) {
    case 'uniform':
      return tiltedBox(spec.bounds, theta);
    case 'normal': {
      const shape = ellipsoidOf(spec.mean, spec.covariance);
      const mean = color(shape, multiply(asRow(theta), factorOf(shape))).data;
      return readContinuous({ ...spec, mean }, 'distribution');
    }
    case 'gamma':
    case 'exponential': {
      const rate = 1 / spec.scale;
      if (theta[0] >= rate) throw invalid(NAME, theta[0], `less than the ${spec.type} distribution's rate, ${rate}`);
      return readContinuous({ ...spec, scale: 1 / (rate - theta[0]) }, 'distribution');
    }
    case 'joint':
    case 'independent': {
      if ('copula' in spec) break;
      let end = 0;
      const blocks = spec.components.map((part) => {
        end += part.dimension;
        return tiltedLaw(readContinuous(part, 'distribution'), theta.subarray(end - part.dimension, end));
      });
      return independentLaw(blocks);
    }
    case 'mixture': {
      const parts = spec.components.map((part) => readContinuous(part, 'distribution') as Proposal);
      const tilted = parts.map((part) => tiltedLaw(part, theta) as Proposal);
      const logs = Float64Array.from(parts, (part, c) => Math.log(spec.weights[c]) + cumulant(part, tilted[c], theta));
      return mixtureLaw(tilted, normalizeLogWeights(logs));
    }
  }
  throw new LowvarError(
    'UNSUPPORTED',
    `${NAME} needs a box, or normal, gamma, exponential or uniform distributions, alone, independent or mixed; got ${spec?.type ?? 'a density of your own'}. Give importance.proposal instead.`,
  );
}

/** A single `theta` serves every coordinate. */
export function tiltedProposal({ law, support, dimension }: Measure, theta: Float64Array): Proposal {
  const each = theta.length === 1 ? new Float64Array(dimension).fill(theta[0]) : theta;
  requireSame(each.length, dimension, `${NAME} has ${each.length} entries`, `the dimension is ${dimension}`);
  return (law ? tiltedLaw(law, each) : tiltedBox(support, each)) as Proposal;
}
