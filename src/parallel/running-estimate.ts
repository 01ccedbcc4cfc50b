import type { Design } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import { type Matrix, selectEntries, selectRows } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import { runSync, type WholeDesign } from '../core/work.js';
import { normalizeLogWeights, sum } from '../linalg/vectors.js';
import { mean } from '../methods/mean.js';
import { applyMethod } from '../methods/method.js';
import { conclude } from '../pipeline/conclude.js';
import { keptChains, prepare } from '../pipeline/prepare.js';

/** Fewer points than this give an error bar that means little. */
export const FEWEST_POINTS = 8;

/** The part of the design's weight that lies on the rows to evaluate. The others count as zeros. */
function shareOfWeight({ design: { logWeights, n }, rows }: WholeDesign): number {
  if (!rows) return 1;
  return logWeights ? sum(selectEntries(normalizeLogWeights(logWeights), rows)) : rows.length / n;
}

/**
 * The plain weighted mean over `subset`, a random subset of the rows of `values`. Such a subset keeps none of a design's
 * balance, so its points count as independent; only chains keep their structure.
 */
export function runningEstimates(
  whole: WholeDesign,
  values: Matrix,
  subset: Int32Array,
  level: number,
): Estimate[] | undefined {
  const { logWeights, factors, chains, volume = 1, warnings, diagnostics } = whole.design;
  const sorted = subset.toSorted();
  const rows = sorted.map((row) => whole.rows?.[row] ?? row);
  const part: Design = {
    n: rows.length,
    logWeights: logWeights && selectEntries(logWeights, rows),
    factors: factors && selectEntries(factors, rows),
    chains: chains && keptChains(chains, rows),
    volume: volume * shareOfWeight(whole),
    warnings,
    diagnostics,
  };
  try {
    const draws = prepare(part, 0);
    const fit = (aligned: Matrix) => applyMethod(mean(), draws, aligned);
    return runSync(conclude(part, draws, selectRows(values, sorted), fit, level));
  } catch (error) {
    // What is wrong with a part, such as an overflow, is for the whole to report.
    if (error instanceof LowvarError) return undefined;
    throw error;
  }
}
