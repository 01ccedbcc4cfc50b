// From a tape to functions of many points. Each is compiled at its first call, from only the operations that it needs.
import { once } from '../core/lazy.js';
import { type Matrix, zeros } from '../core/matrix.js';
import { runProgram } from '../wasm/tape.js';
import { assemble } from './assemble.js';
import { fuse } from './fuse.js';
import { differentiate } from './gradient.js';
import { gatherSquares } from './squares.js';
import type { Scalar, Tape } from './tape.js';

/** A row for each point and a column for each output, rounded exactly as the operations were written. */
export function compileOutputs(tape: Tape, outputs: readonly Scalar[]): (points: Matrix) => Matrix {
  const roots = outputs.map((output) => tape.nodeOf(output));
  const program = once(() => assemble(tape.graph, roots));
  return (points) => runProgram(program(), points);
}

export interface CompiledDensity {
  logDensities(points: Matrix): Float64Array;
  logDensitiesAndGradients(points: Matrix): { values: Float64Array; gradients: Matrix };
}

/** One output, and its gradient in the first `dimension` inputs. Sums are regrouped for speed. */
export function compileDensity(tape: Tape, output: Scalar, dimension = tape.inputs): CompiledDensity {
  const root = tape.nodeOf(output);
  const fused = once(() => gatherSquares(fuse({ graph: tape.graph, root })));
  const forValues = once(() => assemble(fused().graph, [fused().root]));
  const forBoth = once(() => assemble(fused().graph, [fused().root], differentiate(fused(), dimension)));
  return {
    logDensities: (points) => runProgram(forValues(), points).data,
    logDensitiesAndGradients(points) {
      const { data, rows } = runProgram(forBoth(), points);
      const values = new Float64Array(rows);
      const gradients = zeros(rows, dimension);
      for (let i = 0, from = 0, to = 0; i < rows; i++) {
        values[i] = data[from++];
        for (let j = 0; j < dimension; j++) gradients.data[to++] = data[from++];
      }
      return { values, gradients };
    },
  };
}
