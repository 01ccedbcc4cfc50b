// Lists of the integrand's values in a piece.
import type { Matrix } from '../../core/matrix.js';
import type { Placed, Values } from '../../wasm/piecewise.js';

export const noValues = (): Values => ({ distances: [], outputs: [] });

/** The values at points whose results are the rows of `raw` from `first`. */
export function valuesAt({ distances, factors }: Placed, { data, columns }: Matrix, first: number): Values {
  const values = noValues();
  for (let i = 0, k = first * columns; i < distances.length; i++) {
    values.distances.push(distances[i]);
    for (const end = k + columns; k < end; k++) values.outputs.push(data[k] * factors[i]);
  }
  return values;
}

export const areFinite = ({ outputs }: Values) => outputs.every(Number.isFinite);

export const joinValues = (first: Values, second: Values): Values => ({
  distances: first.distances.concat(second.distances),
  outputs: first.outputs.concat(second.outputs),
});

export function sliceValues({ distances, outputs }: Values, start: number, end = distances.length): Values {
  const columns = outputs.length / distances.length;
  return { distances: distances.slice(start, end), outputs: outputs.slice(start * columns, end * columns) };
}

export function valuesWhere({ distances, outputs }: Values, test: (row: number) => boolean): Values {
  const columns = outputs.length / distances.length;
  const kept = noValues();
  for (let i = 0; i < distances.length; i++) {
    if (!test(i)) continue;
    kept.distances.push(distances[i]);
    for (let j = 0; j < columns; j++) kept.outputs.push(outputs[i * columns + j]);
  }
  return kept;
}

export const isFiniteAt = (values: Values, row: number) => areFinite(sliceValues(values, row, row + 1));

export const finiteValues = (values: Values) =>
  areFinite(values) ? values : valuesWhere(values, (row) => isFiniteAt(values, row));

/** Output j of each value. */
export const columnIn = ({ distances, outputs }: Values, j: number) =>
  distances.map((_, row) => outputs[(row * outputs.length) / distances.length + j]);
