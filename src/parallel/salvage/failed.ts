// What the answers of a saved run say of the points at which its function failed.
import type { Law } from '../../core/law.js';
import { fromRows, indexRange, type Matrix, stackRows } from '../../core/matrix.js';
import type { Notes } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { chartFor } from '../../pipeline/failures/chart.js';
import { massOf } from '../../pipeline/failures/fill.js';
import { failureNotes } from '../../pipeline/failures/report.js';
import { readSample } from '../../pipeline/sample.js';
import { drawAuxiliary, FEWEST_AUXILIARY_POINTS } from '../../spatial/masses.js';
import { nearestRows } from '../../spatial/nearest.js';
import { buildTree } from '../../wasm/spatial.js';
import type { Saved } from './replay.js';

const TREATMENT =
  'The figures rest on the other points, and hold only if the function goes on there as it does nearby.';

/** The failed mass is the share of the law, or else of the run's sample, whose nearest point failed. */
export function* reviewFailures({ failed = [], points, sample, seed }: Saved, law?: Law): Work<Notes> {
  const count = failed.length;
  if (count === 0) return {};
  const all = stackRows([fromRows(failed.map(({ point }) => Float64Array.from(point))), points]);
  const n = FEWEST_AUXILIARY_POINTS;
  const design = law ? { n, points: drawAuxiliary(law, seed, 0, n) } : readSample(sample);
  const { apply } = chartFor({ law }, all);
  const nearest = yield* nearestRows(buildTree(apply(all)), 'euclidean', apply(design.points as Matrix), 1);
  const mass = massOf(
    design,
    indexRange(0, design.n).filter((row) => nearest[row] < count),
  );
  return failureNotes({ count, mass, example: failed[0].message }, all.rows, TREATMENT);
}
