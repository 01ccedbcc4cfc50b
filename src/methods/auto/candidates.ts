// What `auto` may try on a sample, at a bounded cost.
import type { Draws } from '../../core/draws.js';
import { effectiveSize } from '../../linalg/vectors.js';
import { kernelCandidate } from '../kernel/candidate.js';
import type { Method } from '../method.js';
import { polynomial } from '../regression/polynomial.js';
import { scaleControls } from '../regression/scales.js';
import { stein } from '../regression/stein.js';
import { countTerms } from '../regression/terms.js';
import { proposalControls, ratioFit } from '../regression/under-proposal.js';
import { neighbors } from '../volume/neighbors.js';

export interface Candidate {
  method: Method;
  /** What to tell the user, such as `{ degree: 2 }`. */
  settings: Record<string, number | string>;
  /** So quick that it is tried even when the steps before it brought nothing. */
  cheap?: boolean;
  /** Not worth its cost once the error is below this share of the plain mean's. */
  until?: number;
}

/** Ever more flexible versions of one method. */
export type Ladder = Candidate[];

/** A plain limit. A ladder usually ends sooner, when two degrees bring no gain or the points run short. */
const HIGHEST_DEGREE = 8;
/** Bounds on points × controls², the cost of a fit. Degree 2 is exact for the moments of a normal law, so it gets more. */
const WORK = { cheap: 1e7, usual: 2e9, quadratic: 1e11 };
/** Plain limits on time: factoring grows as the cube of the controls, and the lasso fits each fold as well. */
const MOST_CONTROLS = 2500;
const MOST_LASSO_CONTROLS = 2000;
/** Outputs × controls², some ten seconds: unlike least squares, the lasso shares little work among its outputs. */
const MOST_LASSO_WORK = 2e7;
/** A plain limit: each of the five folds that choose the penalty then holds six effective points. */
const FEWEST_POINTS_FOR_LASSO = 30;
/** A plain limit. A hierarchy seldom has more scales that mix badly. */
const MOST_SCALES = 3;
/** Past this all points are about equally far apart, and a kernel adds nothing to the polynomials. */
const MOST_KERNEL_COORDINATES = 20;
/** Neighbours gain a factor of n^(1/d), which at this d and 10,000 points is under 5. */
const MOST_NEIGHBOR_COORDINATES = 6;
/** A plain limit on the time of kernels and neighbours. */
const MOST_LOCAL_POINTS = 100_000;
/** They are the costliest fits, so they are skipped once the error is below this share of the plain mean's. */
const LOCAL_UNTIL = 1e-3;

function degrees(
  draws: Draws,
  dimension: number,
  outputs: number,
  make: (degree: number, penalty?: 'lasso') => Method,
): Ladder {
  const effective = draws.weighted ? effectiveSize(draws.weights) : draws.n;
  const ladder: Ladder = [];
  for (let degree = 1; degree <= HIGHEST_DEGREE; degree++) {
    const controls = countTerms({ dimension, degree, totalDegree: degree, interactions: degree });
    const work = draws.n * controls ** 2;
    const low = degree <= 2;
    if (controls > MOST_CONTROLS || work > (low ? WORK.quadratic : WORK.usual)) break;
    const room = low ? Math.min(draws.n, 4 * effective) / 2 : effective / 4;
    if (controls <= room) ladder.push({ method: make(degree), settings: { degree }, cheap: work <= WORK.cheap });
    if (controls <= room && outputs * controls ** 2 > MOST_LASSO_WORK) continue;
    // Where the points are few for the controls, a selection of them may still help.
    if (low && controls > effective / 5 && controls <= MOST_LASSO_CONTROLS && effective >= FEWEST_POINTS_FOR_LASSO) {
      ladder.push({ method: make(degree, 'lasso'), settings: { degree, penalty: 'lasso' } });
    }
  }
  return ladder;
}

/** The squares, and then the products with as many scales as leave four points for each control. */
function forScales(draws: Draws, dimension: number): Ladder {
  const all = countTerms({ dimension, degree: 2, totalDegree: 2, interactions: 2 });
  // With few coordinates these are most of the controls of degree 2.
  if (2 * (2 + MOST_SCALES) * dimension > all) return [];
  const effective = draws.weighted ? effectiveSize(draws.weights) : draws.n;
  const room = Math.min(MOST_CONTROLS, Math.min(draws.n, 4 * effective) / 4, Math.sqrt(WORK.quadratic / draws.n));
  const most = Math.min(MOST_SCALES, Math.floor(room / dimension) - 2);
  return [...new Set([0, most])].flatMap((scales) =>
    most < 0 ? [] : { method: scaleControls(scales), settings: { degree: 2, scales } },
  );
}

/** Orthogonal polynomials and Stein's span the same functions under a normal law, and the first need no gradients. */
export function laddersFor(draws: Draws, useGradients: boolean, outputs: number): Ladder[] {
  const dimension = draws.points?.columns;
  if (!dimension) return [];
  const { law, n } = draws;
  const ladders: Ladder[] = [];
  if (law?.standardForm) {
    ladders.push(degrees(draws, dimension, outputs, (totalDegree, penalty) => polynomial({ totalDegree, penalty })));
  } else if (useGradients) {
    const whole = degrees(draws, dimension, outputs, (degree, penalty) =>
      stein({ degree, penalty, standardize: true }),
    );
    const chosen = forScales(draws, dimension);
    // A lasso's selection among the products fits the chains' own errors, which biases a scale upwards and narrows its bar.
    const isReplaced = ({ settings }: Candidate) => draws.chains && chosen.length > 1 && settings.penalty;
    ladders.push(
      whole.filter((candidate) => !isReplaced(candidate)),
      chosen,
    );
  }
  if (useGradients && dimension <= MOST_KERNEL_COORDINATES && n <= MOST_LOCAL_POINTS) {
    ladders.push([{ method: kernelCandidate, settings: {}, until: LOCAL_UNTIL }]);
  }
  if (draws.references && !useGradients) {
    ladders.push(
      proposalControls(draws.references(), dimension).map(({ degree, basis }) => ({
        method: { fit: (_, values) => ratioFit(basis(), draws, values) },
        settings: { degree },
      })),
    );
  }
  // On replicates of a balanced point set the plain mean is already better than control neighbours.
  if (law?.draw && !draws.replicates && dimension <= MOST_NEIGHBOR_COORDINATES && n <= MOST_LOCAL_POINTS) {
    const method = neighbors(law.fromUniform ? {} : { auxiliary: 16 * n });
    ladders.push([{ method, settings: {}, until: LOCAL_UNTIL }]);
  }
  return ladders;
}
