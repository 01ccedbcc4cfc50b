// Running answers, for a driver that reports progress.

import { pause, type Work } from '../core/work.js';
import type { Answer } from './answer.js';
import type { Outcome } from './goal.js';
import type { Scorer } from './scorer.js';

export function show(
  { spent: n }: Scorer,
  { value, stdError, interval }: Answer,
  method: Outcome['method'],
): Work<void> {
  return pause({ estimates: [{ value, stdError, interval, n, method, warnings: [], diagnostics: {} }] });
}

/** A figure from the adaptation, with two standard errors to each side. There is none to show until the event is found. */
export function showRough(scorer: Scorer, figure: number, stdError: number, method: Outcome['method']): Work<void> {
  if (!(figure > 0)) return pause();
  const value = Math.min(1, figure);
  const interval: Answer['interval'] = [Math.max(0, value - 2 * stdError), Math.min(1, value + 2 * stdError)];
  return show(scorer, { value, stdError, interval, warnings: [], diagnostics: {} }, method);
}
