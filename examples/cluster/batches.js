// Sends one batch through the queue, as often as it takes.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

const LONGEST_PAUSE_MS = 1000;

/** Asks after the job instead of waiting for its event, which a restart of Redis can lose. */
export async function evaluateOn(queue, points, signal) {
  let jobId;
  for (let pause = 10; ; pause = Math.min(1.5 * pause, LONGEST_PAUSE_MS)) {
    let state;
    let job;
    try {
      // BullMQ's own ids start again from 1 when Redis loses its data, and would then name another batch.
      jobId ??= (await queue.add('evaluate', { points }, { jobId: randomUUID() })).id;
      state = await queue.getJobState(jobId);
      if (state === 'completed' || state === 'failed') job = await queue.getJob(jobId);
    } catch (error) {
      queue.emit('error', error);
    }
    if (job && state === 'failed') throw new Error(job.failedReason);
    if (job?.returnvalue) return job.returnvalue;
    if (state === 'unknown') {
      console.error('Redis has lost a batch. Sending it again.');
      jobId = undefined;
    }
    await sleep(pause, undefined, { signal });
  }
}
