// Estimates as text, and as fields of a CSV file.
import type { Estimate } from 'lowvar';
import { roundToError } from 'lowvar/io';

type Figure = Pick<Estimate, 'value' | 'stdError'>;

/** The power of ten at which a figure is cut short, if its error is smaller still. */
function cutOf({ stdError }: Figure, finest: number): number | undefined {
  const place = Number(`1e${Math.floor(Math.log10(finest))}`);
  return stdError < place ? place : undefined;
}

/** Such as "6.220 ± 0.038". Digits well below `finest` are left out, as in "2000.0 ± < 0.1". */
export function figureOf(figure: Figure, finest = 0): string {
  const cut = cutOf(figure, finest);
  const { value, stdError } = roundToError(figure.value, cut ? 10 * cut : figure.stdError);
  return `${value} ± ${cut ? `< ${cut}` : stdError}`;
}

export const intervalOf = ({ interval, stdError }: Estimate) =>
  interval.map((end) => (Number.isFinite(end) ? roundToError(end, stdError).value : String(end))).join(' to ');

/** The finest error worth showing in a summary of a quantity with this standard deviation. */
export const finestFor = (sd: Estimate) => 1e-4 * sd.value;

export const codesOf = (...estimates: Estimate[]) =>
  [...new Set(estimates.flatMap(({ warnings }) => warnings.map(({ code }) => code)))].join(' ');

export const fieldsOf = (estimate: Estimate) => ({
  value: estimate.value,
  std_error: estimate.stdError,
  low: estimate.interval[0],
  high: estimate.interval[1],
  warnings: codesOf(estimate),
});
