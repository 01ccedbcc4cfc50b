// Cobaya can sample the posterior raised to the power 1/T. Its file then has minuslogpost divided by T, but not the prior
// and chi2 that add up to it.
import { maxAbs, maxOf } from '../../linalg/vectors.js';
import { type Column, columnNamed, type Table } from '../table.js';

/** Cobaya writes eight digits, and a spreadsheet may keep fewer. */
const TOLERANCE = 1e-4;

/** Changes the `weights` of a tempered chain into those of the posterior itself. */
export function atUnitTemperature(table: Table, weights: Column): Table {
  const [tempered, prior, chi2] = ['minuslogpost', 'minuslogprior', 'chi2'].map(
    (name) => columnNamed(table, name)?.values,
  );
  if (!tempered || !prior || !chi2) return table;
  const full = prior.map((value, i) => value + chi2[i] / 2);
  const fits = (temperature: number) =>
    full.every(
      (value, i) => Math.abs(value - temperature * tempered[i]) <= TOLERANCE * (Math.abs(prior[i]) + Math.abs(chi2[i])),
    );
  const temperature = maxAbs(full) / maxAbs(tempered);
  if (fits(1) || !fits(temperature)) return table;
  const logRatios = tempered.map((value) => (1 - temperature) * value);
  const largest = maxOf(logRatios);
  const values = weights.values.map((weight, i) => weight * Math.exp(logRatios[i] - largest));
  return {
    ...table,
    columns: table.columns.map((column) => (column === weights ? { ...column, values } : column)),
    notes: [
      ...table.notes,
      `The chain ran at the temperature ${Number(temperature.toPrecision(4))}, and was reweighted to 1.`,
    ],
  };
}
