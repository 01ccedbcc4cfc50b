// Fresh Sobol replicates at which a surrogate's residuals are averaged. An interpolant errs most at faces and corners, and
// in the tails of a law, so a share of the points crowds towards the faces of the cube.
import type { Diagnostics } from '../../../../core/diagnostics.js';
import { joinVectors, type Matrix, stackRows, zeros } from '../../../../core/matrix.js';
import { mergeNotes } from '../../../../core/result.js';
import type { Domain } from '../../../points/domain.js';
import { designBuilder, insideCube } from '../../../points/point-set.js';
import { replicatedPoints } from '../../../points/replicates.js';
import type { IntegrandAccess, Run, Source } from '../../../sampler.js';
import { type CubeSurrogate, FIRST_RESIDUALS } from './find.js';

/** It raises the variance of an even residual by at most a third. */
const CROWDED_SHARE = 1 / 4;

/**
 * The first coordinate of a point picks the uniform law or the crowded one, u = w²/(w² + (1 − w)²) on each axis. Its density
 * rises as 1/√u at a face, as that of a polynomial's nodes does.
 */
function crowdedPoints({ data, rows, columns }: Matrix): { uniforms: Matrix; logWeights: Float64Array } {
  const dimension = columns - 1;
  const uniforms = zeros(rows, dimension);
  for (let i = 0; i < rows; i++) {
    const isCrowded = data[i * columns] < CROWDED_SHARE;
    for (let j = 0; j < dimension; j++) {
      const w = data[i * columns + j + 1];
      uniforms.data[i * dimension + j] = isCrowded ? (w * w) / (w * w + (1 - w) * (1 - w)) : w;
    }
  }
  insideCube(uniforms);
  const logWeights = new Float64Array(rows).map((_, i) => {
    let density = CROWDED_SHARE;
    for (let j = 0; j < dimension; j++) {
      const u = uniforms.data[i * dimension + j];
      const root = 2 * Math.sqrt(u * (1 - u));
      density /= root * (1 + root);
    }
    return -Math.log(1 - CROWDED_SHARE + density);
  });
  return { uniforms, logWeights };
}

export function residualSource(
  run: Run,
  integrand: IntegrandAccess,
  domain: Domain,
  surrogate: CubeSurrogate,
  diagnostics: Diagnostics,
): Source {
  const pilotPoints = integrand.spent;
  const nets = replicatedPoints(domain.dimension + 1, run.random);
  const build = designBuilder('sobol', domain);
  const blocks: { values: Matrix; logWeights: Float64Array }[] = [];
  let size = FIRST_RESIDUALS / 2;
  return {
    paced: true,
    *grow(total) {
      size = Math.min(total - pilotPoints, run.incremental ? 2 * size : Infinity);
      const extension = nets.extend(size);
      const { uniforms, logWeights } = crowdedPoints(extension.uniforms);
      blocks.push({ values: surrogate.at(uniforms), logWeights });
      const design = build({
        ...extension,
        uniforms,
        logWeights: joinVectors(blocks.map((block) => block.logWeights)),
      });
      const { means, name, extraErrors } = surrogate;
      const control = { values: stackRows(blocks.map((block) => block.values)), means, extraErrors };
      return {
        ...design,
        surrogate: control,
        ...mergeNotes(design, { diagnostics }, { diagnostics: { pilotPoints, surrogate: name } }),
      };
    },
  };
}
