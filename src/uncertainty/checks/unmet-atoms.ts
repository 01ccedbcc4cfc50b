// A stated value of a discrete input that no point has. The output may be anything there.
import type { Draws } from '../../core/draws.js';
import { columnOf } from '../../core/matrix.js';
import type { Notes } from '../../core/result.js';

/** A plain limit. More values than this are observations of a quantity, and no list of cases. */
const MOST_CASES = 16;

/** Weighted points and a surrogate have been aimed at the atoms, and the tail of a count is like any other tail. */
export function reviewAtoms({ law, points, weighted, surrogate }: Draws): Notes {
  if (!points || weighted || surrogate) return {};
  for (const { columns, atoms: all } of law?.fromUniform?.discrete ?? []) {
    for (const [k, atoms] of all.entries()) {
      if (!atoms || atoms.values.length < 2) continue;
      const met = new Set(columnOf(points, columns[k]));
      const isListed = !atoms.isCount && atoms.values.length <= MOST_CASES;
      const unmet = isListed || met.size === 1 ? atoms.values.find((value) => !met.has(value)) : undefined;
      if (unmet === undefined) continue;
      const name = law?.names?.[columns[k]] ?? `input ${columns[k]}`;
      const message = `No point has the value ${unmet} of ${name}, so the result leaves out whatever happens there. Use more points, or the default sampler, which gives rare values a share.`;
      return { warnings: [{ code: 'UNCOVERED_SUPPORT', message }] };
    }
  }
  return {};
}
