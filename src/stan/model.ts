// A Stan program with its data, as a target.
import { LowvarError } from '../core/errors.js';
import { isRecord, type MatrixInput, readRawMatrix, requireSame } from '../core/input/arrays.js';
import { type Check, integer, invalid, oneOf, readOptions, text } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { once } from '../core/lazy.js';
import { asRow, copyOf, type Matrix } from '../core/matrix.js';
import { lawBehind, readRow } from '../distributions/pointwise.js';
import { effectsOf } from '../models/effects.js';
import { tapedTarget } from '../models/taped.js';
import { readData } from './data.js';
import { traceDensity } from './density.js';
import { reviewPriors } from './evidence/review.js';
import { prepare } from './prepare.js';
import { readProgram } from './program/read-program.js';
import { BLOCK_NAMES, Quantities } from './quantities.js';
import { countOf, elementOf, sizesOfShape } from './run/types.js';
import { sum } from './values/arithmetic.js';
import { log } from './values/elementary.js';
import { onTape, Trace } from './values/trace.js';

export type StanBlock = 'parameters' | 'transformed parameters' | 'generated quantities';

export interface StanOptions {
  /** The text of each file that the program names in an `#include`. */
  includes?: Record<string, string>;
  /** For random numbers in the block of transformed data. Default 0. */
  seed?: number;
}

export interface StanVariable {
  name: string;
  block: StanBlock;
  /** Empty for a single number. */
  sizes: number[];
  /** Where its entries start among `columnNames`, and how many they are. */
  firstColumn: number;
  columns: number;
  isInteger: boolean;
  /** Random numbers may go into it, so that it is no function of the parameters alone. */
  isRandom: boolean;
}

export interface ConstrainOptions {
  /** The last block to give. Default 'generated quantities'. */
  through?: StanBlock;
  /** For generated quantities. With a run's seed, they are those that its integrand would see. Default 0. */
  seed?: number;
}

/** A target on the unconstrained scale, with the coordinates in Stan's order. `Variables` is what integrands get. */
// biome-ignore lint/suspicious/noExplicitAny: only the program's text knows the types, unless the caller states them.
export interface StanModel<Variables = Record<string, any>> {
  dimension: number;
  /** With the Jacobians, and with the constants that `~` drops in Stan. −Infinity where Stan would reject. */
  logDensity(x: ArrayLike<number>): number;
  gradient(x: ArrayLike<number>): Float64Array;
  logDensityAndGradient(x: ArrayLike<number>): { value: number; gradient: Float64Array };
  /** The parameters, transformed parameters and generated quantities, in order. */
  variables: StanVariable[];
  /** Their entries as Stan's CSV files name and order them, such as `Sigma.2.1`. */
  readonly columnNames: string[];
  /** What an integrand gets at a point. `seed` is for generated quantities, and is 0 by default. */
  variablesAt(x: ArrayLike<number>, seed?: number): Variables;
  /** From a point in each row to the entries of the variables, in the order of `columnNames`. */
  constrain(points: MatrixInput, options?: ConstrainOptions): Matrix;
  /** The way back, from rows that start with the entries of the parameters. */
  unconstrain(rows: MatrixInput): Matrix;
}

const readIncludes: Check<Record<string, string>> = (value, name) => {
  if (!isRecord(value)) throw invalid(name, value, 'an object with the text of each file under its name');
  return Object.fromEntries(Object.entries(value).map(([file, code]) => [file, text(code, `${name}.${file}`)]));
};

/** A flat array is one row, unless rows have only one entry. */
function readRows(input: unknown, name: string, columns: number): Matrix {
  const rows = readRawMatrix(input, name);
  const isFlat = typeof (input as ArrayLike<unknown>)[0] === 'number';
  return isFlat && columns > 1 ? asRow(rows.data) : rows;
}

/** Reads a Stan program, and its data as an object or as JSON text. */
// biome-ignore lint/suspicious/noExplicitAny: as for `StanModel`.
export function stanModel<Variables = Record<string, any>>(
  code: string,
  data: object | string = {},
  options?: StanOptions,
): StanModel<Variables> {
  const { includes, seed = 0 } = readOptions(options, { includes: readIncludes, seed: integer(0) }, 'options');
  if (typeof code !== 'string') throw invalid('code', code, 'the text of a Stan program');
  const prepared = prepare(readProgram(code, includes), readData(data), seed);
  const trace = new Trace();
  const { cells, terms, slots } = traceDensity(prepared, trace);
  const dimension = trace.tape.inputs;
  if (dimension === 0) throw new LowvarError('UNSUPPORTED', 'The Stan program has no parameters, so it is no target.');
  const logDensity = sum([...cells.map(({ logJacobian }) => logJacobian), ...terms, ...trace.barriers]);
  const target = tapedTarget(trace.tape, onTape(logDensity), { dimension, rejectsNaN: true });
  const quantities = new Quantities(prepared, trace, slots);
  const law = lawBehind.get(target.logDensity) as Law;
  law.variables = (runSeed) => quantities.variables(runSeed);
  const effects = Array.from(trace.effects, ([{ variable }, { mean, scale }]) => ({
    value: variable,
    mean: onTape(mean),
    scale: scale.variable,
    logScale: onTape(log(scale)),
  }));
  if (effects.length > 0) law.effects = effectsOf(trace.tape, onTape(logDensity), dimension, effects);
  law.reviewPriors = once(() => reviewPriors(prepared));

  let width = 0;
  const variables = prepared.outputs.map((output): StanVariable => {
    const { name, block, shape } = output;
    const [firstColumn, columns] = [width, countOf(shape)];
    width += columns;
    const [isInteger, isRandom] = [elementOf(shape).kind === 'int', quantities.generator.isRandom(output)];
    return { name, block, sizes: sizesOfShape(shape), firstColumn, columns, isInteger, isRandom };
  });
  const columnNames = once(() => quantities.columnNames());
  const parameterColumns = variables[prepared.parameters.length]?.firstColumn ?? width;

  const variablesAt = (x: unknown, runSeed = 0) =>
    quantities.variables(integer(0)(runSeed, 'seed')).atRows(copyOf(readRow(law, x)))(0) as Variables;
  lawBehind.set(variablesAt, law);

  return {
    ...target,
    variables,
    get columnNames() {
      return columnNames();
    },
    variablesAt,
    constrain(input, given) {
      const read = readOptions(given, { through: oneOf(...BLOCK_NAMES), seed: integer(0) }, 'options');
      const points = readRows(input, 'points', dimension);
      requireSame(points.columns, dimension, `points has ${points.columns} columns`, `the dimension is ${dimension}`);
      const last = BLOCK_NAMES.indexOf(read.through ?? 'generated quantities');
      const outputs = prepared.outputs.filter(({ block }) => BLOCK_NAMES.indexOf(block) <= last);
      return quantities.constrain(points, outputs, read.seed ?? 0);
    },
    unconstrain(input) {
      const rows = readRows(input, 'rows', parameterColumns);
      const [got, expected] = [`rows has ${rows.columns} columns`, `the parameters have ${parameterColumns} entries`];
      requireSame(Math.min(rows.columns, parameterColumns), parameterColumns, got, expected);
      return quantities.unconstrain(rows, dimension);
    },
  };
}
