// Estimates as text, and as fields of a CSV file.
import type { Estimate } from 'lowvar';
import { roundToError } from 'lowvar/io';

type Figure = Pick<Estimate, 'value' | 'stdError'>;

/** Such as "6.220 ± 0.038". An error below `finest` is shown as that, to spare digits that nobody reads. */
export function figureOf({ value, stdError }: Figure, finest = 0): string {
  const rounded = roundToError(value, Math.max(stdError, finest));
  return `${rounded.value} ± ${rounded.stdError}`;
}

export const intervalOf = ({ interval, stdError }: Estimate, finest = 0) =>
  interval
    .map((end) => (Number.isFinite(end) ? roundToError(end, Math.max(stdError, finest)).value : String(end)))
    .join(' to ');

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
