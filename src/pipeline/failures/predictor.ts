// Predicts a function where it failed, from the points where it did not: by an emulator or by the mean of the nearest ones,
// whichever is better at those nearest ones. Peaks, poles and jumps so spoil no stand-in but those close to them.
import { LIMITS } from '../../core/limits.js';
import { columnOf, indexRange, type Matrix, rowOf, selectEntries, selectRows, zeros } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { maxAbs, maxOf, norm, plus, scaled, shifted, sum } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import { weightedValues } from '../../samplers/points/domain.js';
import { sitesOf } from '../../spatial/sites.js';
import type { Emulator } from '../../surrogates/emulator/emulator.js';
import { emulateColumns } from '../../surrogates/emulator/fit.js';
import { fewestToEmulate, mostToEmulate } from '../../surrogates/emulator/size.js';
import { keepTree } from '../../wasm/spatial.js';
import { chartFor, type Domain } from './chart.js';

/** Plain limits: on the points of an emulator, on how far out they lie in standard deviations, and on neighbours. */
const MOST_EMULATED = 512;
const FITTED_WITHIN = 6;
const NEIGHBOURS = 6;

export interface Known {
  points: Matrix;
  values: Matrix;
}

export interface Prediction {
  values: Matrix;
  /** The standard error of each. */
  errors: Matrix;
  /** The share of the failed points whose nearest point failed too. It is taken for the correlation of their errors. */
  clustering: number;
}

export type Predictor = (failed: Matrix) => Prediction;

/** A plain limit on the points that are kept of one request or one file. */
const MOST_KEPT = 8192;

export const thinned = (rows: number[]): ArrayLike<number> =>
  rows.length > MOST_KEPT
    ? new Random(0)
        .permutation(rows.length)
        .subarray(0, MOST_KEPT)
        .map((i) => rows[i])
    : rows;

const rootMeanSquare = (values: Float64Array) => norm(values) / Math.sqrt(values.length);

export function* fitPredictor(domain: Domain, known: Known): Work<Predictor> {
  const { points, firstRows } = sitesOf(known.points);
  const { families, apply, envelopeAt } = chartFor(domain, points);
  const inputs = apply(points);
  const relative = weightedValues(
    selectRows(known.values, firstRows),
    envelopeAt(points).map((size) => 1 / size),
  );
  const fitted = new Random(0)
    .permutation(inputs.rows)
    .filter((row) => maxAbs(rowOf(inputs, row)) <= FITTED_WITHIN)
    .subarray(0, Math.min(MOST_EMULATED, mostToEmulate(relative.columns)));
  const emulators: Emulator[] = [];
  if (inputs.columns <= LIMITS.emulatedInputs && fitted.length >= fewestToEmulate(inputs.columns)) {
    yield* emulateColumns(families, selectRows(inputs, fitted), selectRows(relative, fitted), (emulator, j) => {
      emulators[j] = emulator;
    });
  }
  const outputs = indexRange(0, relative.columns).map((j) => {
    const [column, emulator] = [columnOf(relative, j), emulators[j] as Emulator | undefined];
    const misses = emulator && plus(column, emulator.at(inputs), -1);
    for (const [i, miss] of emulator?.heldOut.entries() ?? []) (misses as Float64Array)[fitted[i]] = miss;
    return { column, emulator, misses, range: maxOf(column) + maxOf(scaled(column, -1)) };
  });
  const [search, k] = [keepTree(inputs, 'euclidean'), Math.min(NEIGHBOURS, inputs.rows)];

  return (failed) => {
    const [queries, envelope] = [apply(failed), envelopeAt(failed)];
    const { indices, distances } = search(queries, k);
    const nearest = indexRange(0, failed.rows).map((i) => indices[i * k]);
    const spacings = search(selectRows(inputs, nearest), k).distances;
    const [values, errors] = [zeros(failed.rows, outputs.length), zeros(failed.rows, outputs.length)];
    for (const [j, { column, emulator, misses, range }] of outputs.entries()) {
      const [emulated, stdErrors] = [emulator?.at(queries), emulator?.stdErrorsAt(queries)];
      for (let i = 0; i < failed.rows; i++) {
        const rows = indices.subarray(i * k, (i + 1) * k);
        const near = selectEntries(column, rows);
        let value = sum(near) / k;
        const spread = k > 1 ? norm(shifted(near, -value)) / Math.sqrt(k - 1) : Math.abs(value);
        // Neighbours differ by about half their slope times their spacing, and that slope may go on to the failed point.
        let error = Math.min(range, spread * (1 + (2 * distances[i * k]) / spacings[(i + 1) * k - 1]));
        const missed = misses ? rootMeanSquare(selectEntries(misses, rows)) : Infinity;
        if (emulated && stdErrors && missed < spread) [value, error] = [emulated[i], Math.max(missed, stdErrors[i])];
        rowOf(values, i)[j] = value * envelope[i];
        rowOf(errors, i)[j] = (k > 1 ? error : spread) * envelope[i];
      }
    }
    const apart = failed.rows > 1 ? keepTree(queries, 'euclidean')(queries, 2).distances : [];
    const clustered = nearest.filter((_, i) => apart[2 * i + 1] < distances[i * k]);
    return { values, errors, clustering: clustered.length / failed.rows };
  };
}
