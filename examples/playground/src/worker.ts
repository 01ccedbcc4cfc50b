import { type Comparison, compareDraws, type DrawsRequest } from './draws/compare.ts';
import { messageOf } from './format.ts';
import { FieldError } from './race/problem.ts';
import { type RaceEvent, race } from './race/race.ts';
import type { Settings } from './race/settings.ts';

export type Request = { kind: 'race'; settings: Settings } | ({ kind: 'draws' } & DrawsRequest);
export type Events = { race: RaceEvent; draws: Comparison };
export interface Failure {
  message: string;
  /** The id of the control at fault. */
  field?: string;
}
/** Any number of events, then one reply without. */
export type Reply<Event> = { event: Event } | { failure?: Failure };

const reply = (message: Reply<Events[keyof Events]>) => postMessage(message);

self.onmessage = async ({ data: request }: MessageEvent<Request>) => {
  try {
    const events = request.kind === 'race' ? race(request.settings) : [await compareDraws(request)];
    for (const event of events) reply({ event });
    reply({});
  } catch (error) {
    reply({ failure: { message: messageOf(error), field: error instanceof FieldError ? error.field : undefined } });
  }
};
