import type { Draws } from '../../draws.js';
import { readOptions } from '../../input/options.js';
import { mean } from '../mean.js';
import { applyMethod, type Method } from '../method.js';
import { stein } from '../regression/stein.js';
import { replicatedPolynomial } from './replicated.js';

function choose({ points, gradients, law, replicates, weighted, truncated, n }: Draws): Method {
  if (!points) return mean();
  if (replicates && !weighted && law?.standardForm) return replicatedPolynomial;
  const d = points.columns;
  if (!gradients || truncated || n < 10 * d) return mean();
  return stein({ degree: n >= 5 * d * (d + 3) ? 2 : 1 });
}

/** The best of what the sample allows. */
export function auto(options: object = {}): Method {
  readOptions(options, {}, 'auto');
  return { fit: (draws, values) => applyMethod(choose(draws), draws, values) };
}
