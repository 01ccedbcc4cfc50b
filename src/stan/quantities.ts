// The values of a program's variables at unconstrained points, and the way back.
import { LowvarError } from '../core/errors.js';
import type { Variables } from '../core/input/named.js';
import { once } from '../core/lazy.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import { asRow, type Matrix, rowOf, rowRange, zeros } from '../core/matrix.js';
import { compileOutputs } from '../tape/compile.js';
import { checkCell, unconstrained } from './constraints/cells.js';
import { Generator } from './generated.js';
import type { Output, Prepared } from './prepare.js';
import type { BlockName } from './program/syntax.js';
import { Run } from './run/frame.js';
import { countOf, plainOf, valueFrom } from './run/types.js';
import { entriesOf, tabulate, type Value } from './values/containers.js';
import { Rejection } from './values/faults.js';
import { onTape, type Trace } from './values/trace.js';

export const BLOCK_NAMES: BlockName[] = ['parameters', 'transformed parameters', 'generated quantities'];

/** The most rows and numbers in a block of values from the tape. */
const BLOCK_ROWS = 256;
const BLOCK_ENTRIES = 2 ** 20;

/** For each row, how many of the rows just before it are the same. */
function repeatsIn(points: Matrix): Int32Array {
  const { data, rows, columns } = points;
  const repeats = new Int32Array(rows);
  for (let row = 1; row < rows; row++) {
    if (rowOf(points, row).every((x, j) => x === data[(row - 1) * columns + j])) repeats[row] = repeats[row - 1] + 1;
  }
  return repeats;
}

function defineLazily(object: object, name: string, compute: () => unknown): void {
  const settle = (value: unknown) => {
    Object.defineProperty(object, name, { value, writable: true, enumerable: true, configurable: true });
    return value;
  };
  Object.defineProperty(object, name, {
    get: () => settle(compute()),
    set: settle,
    enumerable: true,
    configurable: true,
  });
}

interface Taped {
  width: number;
  evaluate(): (points: Matrix) => Matrix;
}

export class Quantities {
  readonly generator: Generator;
  /** For the two blocks that are on the tape: their entries at a block of points. */
  readonly #programs = new Map<BlockName, Taped>();
  /** Where each of their variables starts among those entries. */
  readonly #starts = new Map<Output, number>();

  /** `slots` are the variables as the `trace` has them. */
  constructor(
    private readonly prepared: Prepared,
    { tape }: Trace,
    slots: Value[],
  ) {
    this.generator = new Generator(prepared);
    for (const block of BLOCK_NAMES.slice(0, 2)) {
      let width = 0;
      const entries = prepared.outputs.flatMap((output) => {
        if (output.block !== block) return [];
        this.#starts.set(output, width);
        width += countOf(output.shape);
        return entriesOf(slots[output.slot]).map(onTape);
      });
      this.#programs.set(block, { width, evaluate: once(() => compileOutputs(tape, entries)) });
    }
  }

  /** Any variable at any row. Nothing is computed before it is asked for, and rows are best asked for in order. */
  #reader(points: Matrix, seed: number): (row: number) => (output: Output) => Value {
    const repeats = once(() => repeatsIn(points));
    const latest = new Map<BlockName, { start: number; values: Matrix }>();
    const fromTape = (output: Output, row: number): Value => {
      const { width, evaluate } = this.#programs.get(output.block) as Taped;
      const size = Math.min(BLOCK_ROWS, Math.ceil(BLOCK_ENTRIES / width));
      const start = row - (row % size);
      let block = latest.get(output.block);
      if (block?.start !== start) {
        block = { start, values: evaluate()(rowRange(points, start, Math.min(points.rows, start + size))) };
        latest.set(output.block, block);
      }
      return valueFrom(output.shape, block.values.data, (row - start) * width + (this.#starts.get(output) as number));
    };
    return (row) => {
      const generated = once(() =>
        this.generator.at({ seed, point: rowOf(points, row), repeats: repeats()[row] }, (input) =>
          fromTape(input, row),
        ),
      );
      return (output) => (output.block === 'generated quantities' ? generated()(output) : fromTape(output, row));
    };
  }

  columnNames(): string[] {
    return this.prepared.outputs.flatMap(({ name, columns }) => columns().map(({ suffix }) => name + suffix));
  }

  /** What integrands get. */
  variables(seed: number): Variables {
    const { outputs, parameters } = this.prepared;
    const objectOf = (read: (output: Output) => Value, listed: Output[]) => {
      const object: Record<string, unknown> = {};
      for (const output of listed) {
        if (output.block === 'parameters') object[output.name] = plainOf(read(output));
        else defineLazily(object, output.name, () => plainOf(read(output)));
      }
      return object;
    };
    return {
      atRows: (points) => {
        const reader = this.#reader(points, seed);
        return (row) => objectOf(reader(row), outputs);
      },
      addColumns: (batch) => {
        const points = { ...batch, data: batch.data.slice() };
        const rows = tabulate(points.rows, this.#reader(points, seed));
        for (const output of outputs) defineLazily(batch, output.name, () => rows.map((read) => plainOf(read(output))));
        return batch;
      },
      shownAt: (point) => objectOf(this.#reader(asRow(point), seed)(0), parameters),
    };
  }

  /** The `outputs` in the order of Stan's CSV files. As there, generated quantities that are rejected are NaN. */
  constrain(points: Matrix, outputs: Output[], seed: number): Matrix {
    const width = outputs.reduce((count, { shape }) => count + countOf(shape), 0);
    checkLimit('The number of values', points.rows * width, LIMITS.matrixEntries, 'Take fewer points at a time.');
    const table = zeros(points.rows, width);
    const orders = outputs.map((output) => Int32Array.from(output.columns(), ({ place }) => place));
    const reader = this.#reader(points, seed);
    for (let row = 0, next = 0; row < points.rows; row++) {
      const read = reader(row);
      outputs.forEach((output, k) => {
        let entries: unknown[] = [];
        try {
          entries = entriesOf(read(output));
        } catch (error) {
          if (!(error instanceof Rejection)) throw error;
        }
        for (const place of orders[k]) table.data[next++] = (entries[place] as number) ?? Number.NaN;
      });
    }
    return table;
  }

  /** From rows that start with the parameters, in the order of Stan's CSV files. */
  unconstrain(rows: Matrix, dimension: number): Matrix {
    const points = zeros(rows.rows, dimension);
    const { frame } = new Run(this.prepared.slots.slice());
    for (let row = 0, next = 0; row < rows.rows; row++) {
      let column = row * rows.columns;
      try {
        for (const output of this.prepared.parameters) {
          const entries: number[] = [];
          for (const { place } of output.columns()) entries[place] = rows.data[column++];
          frame.slots[output.slot] = valueFrom(output.shape, entries);
          for (const cell of output.cellsOf(frame.slots[output.slot], frame)) {
            // Files round their values by more than a simplex or a correlation matrix may be off.
            if ('range' in cell) checkCell(cell);
            for (const x of unconstrained(cell)) {
              if (Number.isNaN(x)) throw new Rejection(`${cell.name()} is not of its declared type.`);
              points.data[next++] = x as number;
            }
          }
        }
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        throw new LowvarError('OUTSIDE_SUPPORT', `Row ${row} of the values is refused. ${error.message}`);
      }
    }
    return points;
  }
}
