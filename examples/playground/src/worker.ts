import { compareDraws } from './draws/compare.ts';
import { messageOf } from './format.ts';
import { solveIntegral } from './integral/solve.ts';
import { race } from './race/race.ts';
import { solveRisk } from './risk/solve.ts';
import { fitProgram } from './stan/fit.ts';
import { FieldError, type Reporter } from './task.ts';

const TASKS = { integral: solveIntegral, risk: solveRisk, stan: fitProgram, draws: compareDraws, race };

export type Kind = keyof typeof TASKS;
export type RequestOf<K extends Kind> = Parameters<(typeof TASKS)[K]>[0];
export type EventOf<K extends Kind> = Parameters<Parameters<(typeof TASKS)[K]>[1]['emit']>[0];

export interface Failure {
  message: string;
  /** The name of the control at fault. */
  field?: string;
}
/** Any number of reports and events, then one reply with neither. */
export type Reply<Event> = { text: string; share?: number } | { event: Event } | { failure?: Failure };

const reply = (message: Reply<unknown>) => postMessage(message);
const reporter: Reporter<unknown> = {
  progress: (text, share) => reply({ text, share }),
  emit: (event) => reply({ event }),
};

self.onmessage = async ({ data: { kind, request } }: MessageEvent<{ kind: Kind; request: never }>) => {
  try {
    await TASKS[kind](request, reporter);
    reply({});
  } catch (error) {
    reply({ failure: { message: messageOf(error), field: error instanceof FieldError ? error.field : undefined } });
  }
};
