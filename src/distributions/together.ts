// A user's `logDensityAndGradient`, which gives both from one call.
import { LowvarError, show } from '../core/errors.js';
import { callbackFailed, ResultTable, refusePromise } from '../core/input/callbacks.js';
import { showNamed } from '../core/input/named.js';
import type { DensitiesAndGradients } from '../core/law.js';
import { type Matrix, rowOf, rowRange } from '../core/matrix.js';
import { ifRepeated } from '../core/pending.js';
import type { AtRows } from './at-rows.js';
import type { LogDensities, Together } from './pointwise.js';

/** The function at each row. Its gradient is read only where its value is finite, and only if `wantsGradients`. */
export function callTogether(atRows: AtRows, name: string, wantsGradients: boolean): Together {
  return (points, isProbe = false): DensitiesAndGradients => {
    const valueShape = { name: `The value of ${name}`, scalar: true, length: 1, allowMinusInfinity: true };
    const values = new ResultTable(valueShape, points, { isOutlying: () => isProbe });
    const gradients = new ResultTable(
      { name: `The gradient of ${name}`, length: wantsGradients ? points.columns : 0 },
      points,
    );
    const f = atRows(points);
    for (let row = 0; row < points.rows; row++) {
      const x = rowOf(points, row);
      let result: { value?: unknown; gradient?: unknown } | undefined;
      try {
        result = f(x.slice()) as typeof result;
      } catch (cause) {
        throw callbackFailed({ name }, x, cause);
      }
      if (result?.value === undefined) {
        const message = `${name} returned ${showNamed(result)} at x = ${show(x)}; expected { value, gradient }.`;
        throw new LowvarError('BAD_CALLBACK_RESULT', message + refusePromise(result));
      }
      values.store(row, result.value);
      if (wantsGradients && Number.isFinite(result.value)) gradients.store(row, result.gradient);
    }
    return { values: values.values.data, gradients: gradients.values };
  };
}

/** Two ways to compute a log density may differ by rounding, even in single precision. A dropped constant differs by more. */
const ROUNDING = 1e-5;

/** `together`, which at its first finite value makes sure that `logDensities` gives the same. A run mixes the two. */
export function agreeingWith(logDensities: LogDensities, together: Together, name: string): Together {
  let isChecked = false;
  return (points: Matrix, isProbe?: boolean) => {
    const both = together(points, isProbe);
    const row = isChecked ? -1 : both.values.findIndex(Number.isFinite);
    if (row < 0) return both;
    const [value, alone] = [both.values[row], logDensities(rowRange(points, row, row + 1), true)[0]];
    isChecked = Math.abs(value - alone) <= ROUNDING * (1 + Math.abs(value));
    ifRepeated(() => {
      isChecked = false;
    });
    if (isChecked) return both;
    const message = `At x = ${show(rowOf(points, row))}, ${name}.logDensity is ${alone} but ${name}.logDensityAndGradient has the value ${value}. Make them agree, or give only one.`;
    throw new LowvarError('INVALID_INPUT', message);
  };
}
