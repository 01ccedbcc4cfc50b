// The emulator itself, for predictions and plots.
import { alignValues } from '../core/align.js';
import { LowvarError } from '../core/errors.js';
import {
  isVector,
  type MatrixInput,
  readMatrix,
  readRawMatrix,
  requireSame,
  type TableInput,
} from '../core/input/arrays.js';
import { isNamed } from '../core/input/named.js';
import { required } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import { asColumn, asRow, columnOf, isAllFinite, joinColumns, type Matrix, rowOf, selectRows } from '../core/matrix.js';
import { runSync } from '../core/work.js';
import { columnSpreads, shiftColumns } from '../linalg/moments.js';
import { evenWeights } from '../linalg/vectors.js';
import { prepare } from '../pipeline/prepare.js';
import { readSample, type Sample } from '../pipeline/sample.js';
import { boundsOf, sitesOf } from '../spatial/sites.js';
import type { Emulator } from '../surrogates/emulator/emulator.js';
import { emulateColumns } from '../surrogates/emulator/fit.js';
import { mostToEmulate } from '../surrogates/emulator/size.js';

type PointsInput = MatrixInput | Record<string, number> | Record<string, number>[];

/** A fit to the values at a sample's points. `Values` has an entry, or for a table a row, for each point. */
export interface Emulation<Values = Float64Array, Size = number> {
  /** `points` has a row for each point, which for named inputs may be an object. Each standard error is that of a new evaluation there, noise included. */
  predict(points: PointsInput): { values: Values; stdErrors: Values };
  /** The root mean square error with which each value is predicted from the others. */
  heldOutError: Size;
}

type Form = Required<Law>['standardForm'];

/** The law's standard coordinates or, where it has none, each coordinate in its own standard deviations. */
function formOf(law: Law | undefined, points: Matrix): Form {
  if (law?.standardForm && isAllFinite(law.standardForm.apply(points).data)) return law.standardForm;
  const { means, deviations } = columnSpreads(points, evenWeights(points.rows));
  const scales = deviations.map((deviation) => 1 / (deviation || 1));
  return { families: Array.from(means, () => 'hermite'), apply: (own) => shiftColumns(own, means, scales) };
}

/** Rows may be objects, where the inputs have names. */
function readPoints(input: PointsInput, runs: Matrix, names?: string[]): Matrix {
  const listed = (row: unknown) => (names && isNamed(row) ? names.map((name) => row[name]) : row);
  const rows = Array.isArray(input) ? input.map(listed) : listed(input);
  const read = readMatrix(rows, 'points');
  const points = isVector(rows) && runs.columns > 1 ? asRow(read.data) : read;
  requireSame(
    points.columns,
    runs.columns,
    `points has ${points.columns} coordinates`,
    `the sample has ${runs.columns}`,
  );
  for (const [j, [low, high]] of boundsOf(runs).entries()) {
    const other = low === high ? columnOf(points, j).find((x) => x !== low) : undefined;
    if (other === undefined) continue;
    const message = `${names?.[j] ?? `Input ${j}`} was ${low} in every run, so nothing is known of ${other}.`;
    throw new LowvarError('OUTSIDE_SUPPORT', message);
  }
  return points;
}

function standardized(points: Matrix, { apply }: Form): Matrix {
  const inputs = apply(points);
  const place = inputs.data.findIndex((entry) => !Number.isFinite(entry));
  if (place < 0) return inputs;
  const row = Math.floor(place / points.columns);
  throw new LowvarError(
    'OUTSIDE_SUPPORT',
    `points has [${rowOf(points, row).join(', ')}] at row ${row}, where the distribution has no mass.`,
  );
}

/** Fits a Gaussian process to each column of `values`, which has one row for each point of `sample`. */
export function emulate(values: ArrayLike<number>, sample: Sample): Emulation;
export function emulate(values: TableInput, sample: Sample): Emulation<Matrix, number[]>;
export function emulate(values: MatrixInput, sample: Sample): Emulation<Float64Array | Matrix, number | number[]> {
  const table = readRawMatrix(values, 'values');
  const design = readSample(sample, { name: 'values', rows: table.rows });
  // Repeats with other values show the noise, so they are not merged as `estimate` merges them.
  const draws = prepare({ ...design, law: undefined, gradients: undefined }, 0);
  const given = required(draws.evaluation.points, 'sample.points', 'by emulate');
  const aligned = alignValues(table, { ...draws, evaluation: {} }, 'values');
  // A run that is listed twice would predict itself.
  const { firstRows } = sitesOf(joinColumns([given, aligned]));
  const [points, distinct] = [given, aligned].map((own) => selectRows(own, firstRows));
  const { rows: n, columns: d } = points;
  checkLimit('The number of inputs', d, LIMITS.emulatedInputs, 'Leave out those that do not matter.');
  checkLimit(
    'The number of distinct points',
    n,
    mostToEmulate(table.columns),
    'Give a part of them, or fewer outputs at a time.',
  );
  if (n < d + 3)
    throw new LowvarError(
      'TOO_FEW_POINTS',
      `An emulator of ${d} inputs needs at least ${d + 3} distinct points; got ${n}.`,
    );
  const form = formOf(design.basePoints ? undefined : design.law, points);
  const emulators: Emulator[] = [];
  runSync(emulateColumns(form.families, form.apply(points), distinct, (emulator, j) => (emulators[j] = emulator)));
  const shaped = (columns: Float64Array[]) => (isVector(values) ? columns[0] : joinColumns(columns.map(asColumn)));
  const errors = emulators.map(({ heldOutError }) => heldOutError);
  return {
    heldOutError: isVector(values) ? errors[0] : errors,
    predict(at) {
      const inputs = standardized(readPoints(at, points, design.names ?? design.law?.names), form);
      return {
        values: shaped(emulators.map((emulator) => emulator.at(inputs))),
        stdErrors: shaped(emulators.map((emulator) => emulator.stdErrorsAt(inputs))),
      };
    },
  };
}
