// For the worker only. Importing lowvar on the page as well would double the script that it waits for.
import type { Estimate } from 'lowvar';
import { roundToError } from 'lowvar/io';

/** With the text to show for it, such as "6.220 ± 0.038". */
export type WithFigure<T extends Estimate = Estimate> = T & { figure: string };

export function withFigure<T extends Estimate>(estimate: T): WithFigure<T> {
  const { value, stdError } = roundToError(estimate.value, estimate.stdError);
  return { ...estimate, figure: `${value} ± ${stdError}` };
}
