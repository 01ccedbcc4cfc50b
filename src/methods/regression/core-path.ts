// A path that leaves the first controls unpenalised. Fitting the others to what those leave over gives the same
// coefficients as a joint fit (Frisch, Waugh and Lovell), so any path can run on the reduced sums.

import { difference, rowOf, selectColumns, selectRows, transpose } from '../../core/matrix.js';
import { pivotedCholesky, solveFactored } from '../../linalg/cholesky.js';
import { dot } from '../../linalg/vectors.js';
import type { Sums } from '../../wasm/least-squares.js';
import { multiply } from '../../wasm/linalg.js';
import type { Path } from './paths.js';

/** A control with less than this share of its square left over is rounding noise. */
const SPANNED = 1e-10;

function reduce({ gram, cross }: Sums, size: number) {
  const core = Int32Array.from({ length: size }, (_, j) => j + 1);
  const others = Int32Array.from({ length: gram.rows - size }, (_, j) => (j === 0 ? 0 : j + size));
  const coreRows = selectRows(gram, core);
  const factor = pivotedCholesky(selectColumns(coreRows, core));
  const coupling = selectColumns(coreRows, others);
  const [slopes, fits] = [coupling, selectRows(cross, core)].map((rhs) => solveFactored(factor, rhs));
  const couplingRows = transpose(coupling);
  const sums: Sums = {
    gram: difference(selectColumns(selectRows(gram, others), others), multiply(couplingRows, slopes)),
    cross: difference(selectRows(cross, others), multiply(couplingRows, fits)),
  };
  others.forEach((feature, j) => {
    if (j === 0 || rowOf(sums.gram, j)[j] > SPANNED * rowOf(gram, feature)[feature]) return;
    rowOf(sums.gram, j).fill(0);
    rowOf(sums.cross, j).fill(0);
    for (let i = 0; i < others.length; i++) sums.gram.data[i * others.length + j] = 0;
  });
  const expand = (output: number, reduced: Float64Array) => {
    const coefficients = new Float64Array(gram.rows);
    coefficients.set(reduced, size);
    coefficients[0] = reduced[0];
    for (let j = 0; j < size; j++) coefficients[j + 1] = rowOf(fits, j)[output] - dot(rowOf(slopes, j), reduced);
    return coefficients;
  };
  return { sums, expand };
}

/** The path that `pathFor` makes, with controls 1 to `size` always in the fit. */
export function corePath(pathFor: (whole: Sums) => Path, whole: Sums, size: number): Path {
  const reducedWhole = reduce(whole, size);
  const path = pathFor(reducedWhole.sums);
  return {
    ...path,
    walk(given, visit) {
      const { sums, expand } = given === whole ? reducedWhole : reduce(given, size);
      path.walk(sums, (output, step, reduced) => visit(output, step, expand(output, reduced)));
    },
  };
}
