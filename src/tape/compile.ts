// From a tape to functions of many points. Each is compiled at its first call, from only the operations that it needs.
import type { DensitiesAndGradients } from '../core/law.js';
import { once } from '../core/lazy.js';
import type { Matrix } from '../core/matrix.js';
import { runAtPoint, runProgram } from '../wasm/tape.js';
import { assemble } from './assemble.js';
import { fuse } from './fuse.js';
import { differentiate } from './gradient.js';
import { gatherLogarithms } from './logarithms.js';
import { gatherSquares } from './squares.js';
import type { Scalar, Tape } from './tape.js';

/** A row for each point and a column for each output, rounded exactly as the operations were written. */
export function compileOutputs(tape: Tape, outputs: readonly Scalar[]): (points: Matrix) => Matrix {
  const roots = outputs.map((output) => tape.nodeOf(output));
  const program = once(() => assemble(tape.graph, roots));
  return (points) => runProgram(program(), points);
}

/** The same for one point at a time: a number for one output, and an array for a list of them. */
export function compileAtPoint(tape: Tape, outputs: Scalar | Scalar[]): (x: ArrayLike<number>) => number | number[] {
  const roots = [outputs].flat().map((output) => tape.nodeOf(output));
  const program = assemble(tape.graph, roots);
  const { inputs } = program;
  if (!Array.isArray(outputs)) return (x) => runAtPoint(program, x)[inputs];
  return (x) => {
    const values = runAtPoint(program, x);
    return roots.map((_, j) => values[inputs + j]);
  };
}

export interface CompiledDensity {
  logDensities(points: Matrix): Float64Array;
  logDensitiesAndGradients(points: Matrix): DensitiesAndGradients;
}

/** One output, and its gradient in the first `dimension` inputs. Sums are regrouped for speed. */
export function compileDensity(tape: Tape, output: Scalar, dimension = tape.inputs): CompiledDensity {
  const root = tape.nodeOf(output);
  const fused = once(() => gatherSquares(fuse({ graph: tape.graph, root })));
  const value = once(() => [gatherLogarithms(fused())]);
  const forValues = once(() => assemble(fused().graph, value()));
  const forBoth = once(() => assemble(fused().graph, value(), differentiate(fused(), dimension)));
  return {
    logDensities: (points) => runProgram(forValues(), points).data,
    logDensitiesAndGradients(points) {
      const { data, rows } = runProgram(forBoth(), points);
      // The gradients close up in place, over the values.
      const values = new Float64Array(rows);
      for (let i = 0; i < rows; i++) {
        const from = i * (dimension + 1);
        values[i] = data[from];
        data.copyWithin(i * dimension, from + 1, from + 1 + dimension);
      }
      return { values, gradients: { data: data.subarray(0, rows * dimension), rows, columns: dimension } };
    },
  };
}
