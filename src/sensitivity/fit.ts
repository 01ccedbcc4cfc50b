// An expansion of one output, with residuals at points that did not shape it. The values are centred and of size about 1.
import { LIMITS } from '../core/limits.js';
import { indexRange, type Matrix, rowRange, selectEntries, selectRows } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import { pause, type Work } from '../core/work.js';
import { dot, evenWeights, plus } from '../linalg/vectors.js';
import type { Emulator } from '../surrogates/emulator/emulator.js';
import { fitEmulator, trainingOf, withScalesOf } from '../surrogates/emulator/fit.js';
import { fewestToEmulate } from '../surrogates/emulator/size.js';
import { crossFitTask } from '../surrogates/polynomial/cross-fit.js';
import type { Space } from './axes.js';
import { Expansion } from './expansion.js';
import { innerRows, widenedNet } from './tails.js';

export interface Runs extends Space {
  /** In standard form. */
  inputs: Matrix;
  values: Float64Array;
}

/** An expansion, and the rows that test it. */
export interface Fold {
  expansion: Expansion;
  inputs: Matrix;
  residuals: Float64Array;
}

export interface Expanded {
  folds: Fold[];
  /** A mean square error of the expansions that no residual shows, and the number of points that they were fitted to. */
  unseen: number;
  size: number;
  /** The folds' mean expansion, and its distance from rival fits at points beyond the runs. */
  expansion: Expansion;
  gapAt(inputs: Matrix): Float64Array;
}

export interface Fit {
  method: 'bayesian' | 'polynomial';
  /** The residuals' mean square. */
  unexplained: number;
  /** Where the residuals are an emulator's own leave-one-out ones, the factor by which they are flattered. */
  inflation?: number;
  expand(): Work<Expanded>;
}

export const meanSquareOf = (values: Float64Array) => dot(values, values) / values.length;

function crossFitOf({ families, inputs, values }: Runs, halves: number[][], weights = evenWeights(inputs.rows)) {
  const parts = halves.map((rows) => ({
    inputs: selectRows(inputs, rows),
    values: selectEntries(values, rows),
    weights: selectEntries(weights, rows),
  }));
  return { parts, ...crossFitTask.run({ families, halves: parts }) };
}

/** The leading rows and the others. Each of them is an even sample, if the whole is a Sobol sequence. */
const halvesOf = (n: number) => [indexRange(0, n >> 1), indexRange(n >> 1, n - (n >> 1))];

/** A fold for each half of the rows, with the sparse polynomial of the other half. */
export function fitHalves(runs: Runs, halves = halvesOf(runs.values.length)): Fit {
  const { parts, fits, unseen } = crossFitOf(runs, halves);
  const folds = parts.map(({ inputs, values }, h) => {
    const expansion = Expansion.of(runs.families, fits.length > 0 ? [fits[1 - h]] : [], 0, 1);
    return { expansion, inputs, residuals: plus(values, expansion.at(inputs), -1) };
  });
  return {
    method: 'polynomial',
    unexplained: (meanSquareOf(folds[0].residuals) + meanSquareOf(folds[1].residuals)) / 2,
    *expand() {
      yield* pause();
      const gapAt = (inputs: Matrix) => plus(folds[0].expansion.at(inputs), folds[1].expansion.at(inputs), -1);
      return { folds, unseen, size: runs.values.length, expansion: Expansion.of(runs.families, fits, 0, 1), gapAt };
    },
  };
}

/** An emulator's own closed forms for variances cancel to nothing, so a polynomial is fitted to its predictions on a net. */
function expansionOf(emulator: Emulator): { expansion: Expansion; unseen: number; size: number } {
  const { families, values: own, centre, unit } = emulator.training;
  const size = 2 ** Math.ceil(Math.log2(TUNING.sensitivity.netPoints * Math.sqrt(own.length)));
  const { inputs, weights } = widenedNet(families, size);
  const values = emulator.at(inputs).map((value) => (value - centre) / unit);
  const { fits, unexplained, unseen } = crossFitOf({ families, inputs, values }, halvesOf(size), weights);
  const lost = unexplained * meanSquareOf(own) + unseen;
  return { expansion: Expansion.of(families, fits, centre, unit), unseen: lost * unit ** 2, size };
}

/** The rival is an emulator that lacks the outermost runs. */
function* emulatedGaps(emulator: Emulator, expansion: Expansion): Work<Expanded['gapAt']> {
  const { inputs, values } = emulator.training;
  const rows = innerRows(inputs, expansion);
  const inner = { ...emulator.training, inputs: selectRows(inputs, rows), values: selectEntries(values, rows) };
  yield* pause();
  const rival = withScalesOf(emulator, inner);
  return (far) => {
    const [own, other, expanded] = [emulator, rival, expansion].map((fit) => fit.at(far));
    return own.map((value, i) => Math.hypot(value - other[i], value - expanded[i]));
  };
}

function ofAllRuns(emulator: Emulator, runs: Runs): Fit {
  const { heldOut: residuals, inflation } = emulator;
  return {
    method: 'bayesian',
    unexplained: meanSquareOf(residuals),
    inflation,
    *expand() {
      const { expansion, ...lost } = expansionOf(emulator);
      const gapAt = yield* emulatedGaps(emulator, expansion);
      return { folds: [{ expansion, inputs: runs.inputs, residuals }], ...lost, expansion, gapAt };
    },
  };
}

/** The later runs test its expansion. */
function ofLeadingRuns(emulator: Emulator, runs: Runs): Fit {
  const size = emulator.heldOut.length;
  const { expansion } = expansionOf(emulator);
  const inputs = rowRange(runs.inputs, size, runs.inputs.rows);
  const residuals = plus(runs.values.subarray(size), expansion.at(inputs), -1);
  return {
    method: 'bayesian',
    unexplained: meanSquareOf(residuals),
    *expand() {
      const gapAt = yield* emulatedGaps(emulator, expansion);
      return { folds: [{ expansion, inputs, residuals }], unseen: 0, size, expansion, gapAt };
    },
  };
}

/** An emulator of all the runs if they are within `mostEmulated`. Otherwise the better of a polynomial and an emulator of some. */
export function* fitRuns(runs: Runs, mostEmulated: number): Work<Fit> {
  const { families, inputs, values } = runs;
  const { rows: n, columns: d } = inputs;
  const most = d <= LIMITS.emulatedInputs ? mostEmulated : 0;
  if (n <= most && n >= fewestToEmulate(d))
    return ofAllRuns(yield* fitEmulator(trainingOf(families, inputs, values)), runs);
  yield* pause();
  const polynomial = fitHalves(runs);
  const size = most >> 1;
  if (size < fewestToEmulate(d) || n > TUNING.sensitivity.emulatorsWorth * size) return polynomial;
  const training = trainingOf(families, rowRange(inputs, 0, size), values.subarray(0, size));
  const emulator = yield* fitEmulator(training, Math.sqrt(polynomial.unexplained / size));
  const rival = emulator && emulator.heldOutError ** 2 < polynomial.unexplained && ofLeadingRuns(emulator, runs);
  return rival && rival.unexplained < polynomial.unexplained ? rival : polynomial;
}
