// Proposals from the modes and Hessians of the density f, or of its product with the integrand.
import { indexRange } from '../../distributions/parts.js';
import { LowvarError, show } from '../../errors.js';
import { norm } from '../../linalg/vectors.js';
import { asRow, rowOf, selectRows } from '../../matrix.js';
import type { Random } from '../../random/random.js';
import type { Warning } from '../../result.js';
import type { Work } from '../../work.js';
import type { IntegrandAccess, Run } from '../sampler.js';
import { type Component, evened } from './components.js';
import type { Measure } from './measure.js';
import { findModes, laplaceMixture, MOST_MODES, type Modes } from './modes/search.js';
import { findStart, middleOf } from './modes/start.js';
import { type Summit, type Surface, surfaceOf } from './modes/surface.js';

export function integrandFor({ integrand }: Run, what: string): IntegrandAccess {
  if (integrand) return integrand;
  throw new LowvarError('UNSUPPORTED', `${what} adapts to the integrand, and there is none here.`);
}

/** The modes of a density, and the point from which the search began. Its calls do not count against the budget. */
export function* modesOfDensity(measure: Measure, budget: number, random: Random): Work<Modes & { start: Summit }> {
  const guess = measure.start ?? middleOf(measure.support);
  const surface = surfaceOf(measure);
  const start =
    measure.start && measure.logDensities(asRow(guess))[0] === -Infinity
      ? undefined
      : yield* findStart(surface, guess, random);
  if (!start) {
    // If the function returns no number at all, this says so.
    measure.logDensities(asRow(guess));
    throw measure.start
      ? new LowvarError('OUTSIDE_SUPPORT', 'logDensity is -Infinity at target.start. Start where it is finite.')
      : new LowvarError('SAMPLER_FAILED', `logDensity is -Infinity at and around ${show(guess)}. Give target.start.`);
  }
  const scouts = Math.min(4096, Math.max(1536, Math.floor(budget / 3)));
  return { ...(yield* findModes(surface, start, { scouts, patience: 8 }, random)), start };
}

/** The modes of |g| · f. The search may spend half of the budget. */
function* modesOfProduct(measure: Measure, run: Run, name: string): Work<Modes & { spent: number }> {
  const integrand = integrandFor(run, name);
  const density = surfaceOf(measure);
  const allowance = Math.floor(run.budget / 2);
  let spent = 0;
  const surface: Surface = {
    dimension: measure.dimension,
    *levels(points) {
      const levels = yield* density.levels(points);
      // The integrand is not asked about places that cannot matter, where it may overflow, nor about a face of its box.
      const usable = (i: number) =>
        levels[i] > (measure.normalized ? -1000 : -Infinity) &&
        rowOf(points, i).every((x, j) => x > measure.support[j][0] && x < measure.support[j][1]);
      const rows = indexRange(0, points.rows).filter(usable);
      const products = new Float64Array(points.rows).fill(-Infinity);
      if (rows.length === 0) return products;
      if (spent + rows.length > allowance) {
        const message = `${name} needs more than half of n = ${run.budget} to find the mode of |g| · f. Raise n.`;
        throw new LowvarError('TOO_FEW_POINTS', message);
      }
      spent += rows.length;
      const values = yield* integrand.probe(selectRows(points, rows));
      for (const [k, i] of rows.entries()) products[i] = levels[i] + Math.log(norm(rowOf(values, k)));
      return products;
    },
  };
  const start = yield* findStart(surface, measure.start ?? middleOf(measure.support), run.random);
  if (!start) {
    throw new LowvarError('SAMPLER_FAILED', `${name} found no point where the integrand is not 0. Give a proposal.`);
  }
  const scouts = Math.min(256, run.budget >> 6);
  const canGoOn = () => spent < allowance / 3;
  const modes = yield* findModes(surface, start, { scouts, patience: 3, canGoOn }, run.random);
  return { ...modes, spent };
}

export function tooManyModes({ complete }: Modes): Warning[] {
  const message = `The search stopped at ${MOST_MODES} modes, and there may be more. Give a proposal that covers them all.`;
  return complete ? [] : [{ code: 'NOT_CONVERGED', message }];
}

export interface LaplaceFit {
  components: Component[];
  /** Evaluations of the integrand. */
  spent: number;
  warnings: Warning[];
}

export function* fitLaplace(
  measure: Measure,
  run: Run,
  ofProduct: boolean,
  df: number,
  name: string,
): Work<LaplaceFit> {
  const modes = ofProduct
    ? yield* modesOfProduct(measure, run, name)
    : { ...(yield* modesOfDensity(measure, run.budget, run.random)), spent: 0 };
  return { components: evened(laplaceMixture(modes.summits, df)), spent: modes.spent, warnings: tooManyModes(modes) };
}
