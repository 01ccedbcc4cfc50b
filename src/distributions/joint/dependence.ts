// The ways to state how inputs depend on each other. Each becomes a normal or a Student copula.
import { LowvarError } from '../../core/errors.js';
import { isArrayLike, readMatrix, requireSame, type TableInput } from '../../core/input/arrays.js';
import { type Check, invalid, numberWhere, oneOf, readOptions, required } from '../../core/input/options.js';
import type { Law } from '../../core/law.js';
import { checkLimit, LIMITS } from '../../core/limits.js';
import { firstWhere, identity, indexRange, type Matrix, selectColumns, selectRows, toRows } from '../../core/matrix.js';
import { cholesky } from '../../linalg/cholesky.js';
import type { CopulaData } from '../types.js';
import { normalCorrelations } from './nataf.js';

/**
 * A matrix in the order of the inputs, or one number for every pair, or a list such as `[['load', 'wind', 0.5]]`. An entry
 * of that list holds for every pair of its names, and other pairs get 0.
 */
export type Correlations<Name extends string = string> = number | TableInput | readonly (readonly (Name | number)[])[];

/** Give at most one. */
export interface Dependence<Name extends string = string> {
  /** Pearson's correlations of the inputs themselves. A normal copula is found that gives them. */
  correlation?: Correlations<Name>;
  /** Spearman's correlations, likewise. */
  rankCorrelation?: Correlations<Name>;
  /** `correlation` is here that of the normal or Student variables behind the inputs. */
  copula?: { correlation: Correlations<Name> } & ({ type: 'normal' } | { type: 'studentT'; df: number });
}

/** A matrix that was computed, or printed and read back, is this near to symmetric and to 1 on its diagonal. */
const ROUNDING = 1e-8;

const coefficient = numberWhere((r) => r > -1 && r < 1, 'a correlation strictly between −1 and 1');

function fromPairs(entries: ArrayLike<unknown>, name: string, names: string[]): Matrix {
  const d = names.length;
  const matrix = identity(d);
  const stated = new Set<number>();
  Array.from(entries).forEach((entry, e) => {
    const label = `${name}[${e}]`;
    if (!Array.isArray(entry) || entry.length < 3) throw invalid(label, entry, 'two or more names and then a number');
    const inputs = entry.slice(0, -1).map((input) => names.indexOf(oneOf(...names)(input, `input in ${label}`)));
    if (new Set(inputs).size < inputs.length) throw invalid(label, entry, 'different names');
    const r = coefficient(entry.at(-1), `${name} of ${entry.slice(0, -1).join(' and ')}`);
    for (const k of inputs.flatMap((i) => inputs.filter((j) => j !== i).map((j) => i * d + j))) {
      if (stated.has(k) && matrix.data[k] !== r) {
        const pair = `${names[Math.floor(k / d)]} and ${names[k % d]}`;
        throw new LowvarError('INVALID_INPUT', `${name} gives ${pair} both ${matrix.data[k]} and ${r}.`);
      }
      stated.add(k);
      matrix.data[k] = r;
    }
  });
  return matrix;
}

function readCorrelations(value: unknown, name: string, labels: string[], names?: string[]): Matrix {
  const d = labels.length;
  checkLimit(
    'The number of inputs with correlations',
    d,
    LIMITS.dependentInputs,
    'Join smaller groups with independent.',
  );
  const unit = identity(d);
  if (typeof value === 'number') return { ...unit, data: unit.data.map((one) => one || coefficient(value, name)) };
  if (isArrayLike(value) && typeof value[0] === 'string') return readCorrelations([value], name, labels, names);
  if (isArrayLike(value) && (value.length === 0 || typeof Object(value[0])[0] === 'string')) {
    if (names) return fromPairs(value, name, names);
    throw invalid(name, value, 'a matrix or a number, since the inputs have no names');
  }
  const { data, rows, columns } = readMatrix(value, name);
  for (const size of [rows, columns]) requireSame(size, d, `${name} is ${rows} × ${columns}`, `there are ${d} inputs`);
  const entries = data.map((entry, k) => {
    const [i, j] = [Math.floor(k / d), k % d];
    const expected = i === j ? 1 : data[j * d + i];
    if (Math.abs(entry - expected) > ROUNDING) {
      throw invalid(
        `${name}[${i}][${j}]`,
        entry,
        i === j ? '1' : `${expected}, as at [${j}][${i}]: the matrix must be symmetric`,
      );
    }
    return i === j ? 1 : coefficient((entry + expected) / 2, `${name} of ${labels[i]} and ${labels[j]}`);
  });
  return { ...unit, data: entries };
}

export const minorOf = (matrix: Matrix, inputs: number[]) => selectColumns(selectRows(matrix, inputs), inputs);

/** A plain limit on the search for a smaller set, which factors a matrix for each input. */
const MOST_NARROWED = 100;

/** Names a set of inputs whose correlations contradict each other, and from which none can be left out. */
function requirePositiveDefinite(matrix: Matrix, labels: string[], explain: (inputs: string) => string): void {
  if (cholesky(matrix)) return;
  const fails = (inputs: number[]) => !cholesky(minorOf(matrix, inputs));
  let inputs = indexRange(0, 1 + firstWhere(matrix.rows, (last) => fails(indexRange(0, last + 1))));
  for (const j of inputs.length > MOST_NARROWED ? [] : inputs) {
    const others = inputs.filter((input) => input !== j);
    if (fails(others)) inputs = others;
  }
  const listed = inputs.map((j) => labels[j]);
  throw new LowvarError('NOT_POSITIVE_DEFINITE', explain(`${listed.slice(0, -1).join(', ')} and ${listed.at(-1)}`));
}

/** Undefined if the inputs are independent. */
export function readCopula(
  dependence: Dependence | undefined,
  margins: Law[],
  names?: string[],
): CopulaData | undefined {
  const labels = names ?? margins.map((_, j) => `input ${j}`);
  const correlations: Check<Matrix> = (value, name) => {
    const matrix = readCorrelations(value, name, labels, names);
    requirePositiveDefinite(
      matrix,
      labels,
      (inputs) =>
        `${name} is not positive definite: the correlations among ${inputs} contradict each other, or fix one of them.`,
    );
    return matrix;
  };
  const copula: Check<CopulaData> = (value, name) => {
    const df = numberWhere((x) => x >= 1 && x < Infinity, 'a number of at least 1');
    const read = readOptions(
      value as object,
      { type: oneOf('normal', 'studentT'), correlation: correlations, df },
      name,
    );
    const correlation = toRows(required(read.correlation, `${name}.correlation`));
    if (required(read.type, `${name}.type`) === 'studentT') {
      return { type: 'studentT', correlation, df: required(read.df, `${name}.df`) };
    }
    if (read.df) throw invalid(`${name}.df`, read.df, "none, unless the type is 'studentT'");
    return { type: 'normal', correlation };
  };
  const read = readOptions(dependence, { correlation: correlations, rankCorrelation: correlations, copula }, 'joint', {
    covariance: 'Give correlation. The components have their own standard deviations.',
    pearson: 'Give it as correlation.',
    spearman: 'Give it as rankCorrelation.',
  });
  const stated = Object.keys(read);
  if (stated.length > 1) throw new LowvarError('INVALID_INPUT', `joint takes only one of ${stated.join(' and ')}.`);
  let found = read.copula;
  const wanted = read.correlation ?? read.rankCorrelation;
  if (wanted) {
    const name = `joint.${stated[0]}`;
    const matrix = normalCorrelations(wanted, margins, { name, labels, ofRanks: !read.correlation });
    requirePositiveDefinite(
      matrix,
      labels,
      (inputs) =>
        `No normal copula gives ${inputs} their ${name}: the matrix that it would need is not positive definite. Weaken those correlations.`,
    );
    found = { type: 'normal', correlation: toRows(matrix) };
  }
  return found && tiedInputs(found).length > 0 ? found : undefined;
}

/** The inputs that depend on another. A Student copula ties even those that it leaves uncorrelated. */
export const tiedInputs = ({ type, correlation }: CopulaData): number[] =>
  indexRange(0, correlation.length).filter((i) =>
    correlation[i].some((r, j) => j !== i && (r !== 0 || type === 'studentT')),
  );
