// An emulator of each output of a saved run, however many or few its values are.

import type { Law, PolynomialFamily } from '../../core/law.js';
import { columnOf, indexRange, type Matrix, rowRange } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { evenWeights, norm, shifted, sum } from '../../linalg/vectors.js';
import { withoutEachGroup } from '../../methods/emulated.js';
import type { Emulator } from '../../surrogates/emulator/emulator.js';
import { emulateColumns } from '../../surrogates/emulator/fit.js';
import { emulatedPart } from '../../surrogates/emulator/size.js';
import { correctColumns } from '../../surrogates/polynomial/correct.js';

/** Of one output, in the coordinates of a chart. */
export interface Fit {
  method: 'mean' | 'polynomial' | 'bayesian';
  at(inputs: Matrix): Float64Array;
  /** Its mean where the coordinates are standard. */
  mean: number;
  /** The root mean square of its residuals. */
  error: number;
}

const spreadAbout = (values: Float64Array, centre: number) =>
  norm(shifted(values, -centre)) / Math.sqrt(Math.max(1, values.length - 1));

function constantFit(values: Float64Array): Fit {
  const mean = sum(values) / values.length;
  const at = ({ rows }: Matrix) => new Float64Array(rows).fill(mean);
  return { method: 'mean', at, mean, error: spreadAbout(values, mean) };
}

function processFit(emulator: Emulator, survey: Matrix): Fit {
  const [{ mean }, n] = [emulator.integral(), emulator.heldOut.length];
  // Held-out residuals show neither what a trend does beyond the outermost points, nor the gaps between crowded nodes.
  const gaps = Float64Array.from(withoutEachGroup(emulator, { n }), (refit) => refit.integral().mean - mean);
  const beyond = norm(gaps) * Math.sqrt(n / (gaps.length || 1));
  const inGaps = norm(emulator.stdErrorsAt(survey)) / Math.sqrt(survey.rows);
  const error = Math.max(emulator.heldOutError, beyond, inGaps);
  return { method: 'bayesian', at: (inputs) => emulator.at(inputs), mean, error };
}

/**
 * The best by held-out error of a constant, a process on as many points as it takes and, if there are more, a sparse polynomial
 * on them all. The rows must be distinct and in random order. `survey` has points that cover the measure.
 */
export function* fitSaved(families: PolynomialFamily[], inputs: Matrix, values: Matrix, survey: Matrix): Work<Fit[]> {
  const fits = indexRange(0, values.columns).map((j) => constantFit(columnOf(values, j)));
  const offer = (fit: Fit, j: number) => {
    if (fit.error < fits[j].error) fits[j] = fit;
  };
  const law = { standardForm: { families, apply: (points: Matrix) => points } } as Law;
  const size = emulatedPart(inputs, values.columns);
  if (size < inputs.rows) {
    const replicates = new Int32Array(inputs.rows).map((_, row) => row % 2);
    const draws = { points: inputs, law, replicates, weights: evenWeights(inputs.rows) };
    yield* correctColumns(draws, values, ({ at, mean, values: corrected }, j) =>
      offer({ method: 'polynomial', at, mean, error: spreadAbout(corrected, mean) }, j),
    );
  }
  if (size === 0) return fits;
  const collect = (emulator: Emulator, j: number) => offer(processFit(emulator, survey), j);
  yield* emulateColumns(families, rowRange(inputs, 0, size), rowRange(values, 0, size), collect);
  return fits;
}
