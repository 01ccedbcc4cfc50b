// What every result says of the evaluations that failed.
import type { Notes, Warning } from '../../core/result.js';

export interface Failures {
  count: number;
  /** The probability, or the share of the volume, that the failed points stand for. */
  mass: number;
  /** One of the points, and what went wrong there. */
  example: string;
}

/** For a run that stops at other failures. `treatment` says what became of these. */
export function excusedWarning({ message: example }: Error, treatment: string): Warning {
  const message = `Some evaluations failed far from the centre and ${treatment}, but they may stand for enough mass to matter. Return a number there, or measure that mass with \`onFailure\` set to continue. For example: ${example}`;
  return { code: 'FAILED_EVALUATIONS', message };
}

/** `treatment` is a sentence on what the result makes of them. */
export function failureNotes({ count, mass, example }: Failures, n: number, treatment: string): Required<Notes> {
  const size = mass >= 1e-3 ? `${Number((100 * mass).toPrecision(2))}%` : Number(mass.toPrecision(2)).toExponential();
  const where = mass > 0 ? `about ${size} of the mass` : 'less mass than the sample can show';
  const message = `${count} of ${n} evaluations failed, on ${where}. ${treatment} For example: ${example}`;
  return { diagnostics: { failures: { count, mass } }, warnings: [{ code: 'FAILED_EVALUATIONS', message }] };
}
