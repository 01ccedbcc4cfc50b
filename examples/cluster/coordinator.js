// Chooses the points, queues them in batches, and prints the estimate as JSON.
import { Queue, QueueEvents } from 'bullmq';
import { expectationAsync } from 'lowvar';
import { options } from './problem.js';
import { connection, QUEUE } from './queue.js';

const anHour = { age: 3600 };
const defaultJobOptions = { attempts: 3, removeOnComplete: anHour, removeOnFail: anHour };
const queue = new Queue(QUEUE, { connection, defaultJobOptions });
const events = new QueueEvents(QUEUE, { connection });
await events.waitUntilReady();

async function batch({ data, rows, columns }) {
  // JSON keeps every bit of a finite double, so the answer equals that of a local run.
  const points = Array.from({ length: rows }, (_, i) => Array.from(data.subarray(i * columns, (i + 1) * columns)));
  const job = await queue.add('evaluate', { points });
  return job.waitUntilFinished(events);
}

try {
  const result = await expectationAsync(
    { batch },
    {
      ...options,
      batchSize: 64,
      // Batches in the queue at once: about twice the number of workers.
      concurrency: 4,
      onProgress: ({ evaluations, n }) => console.error(`${evaluations} of ${n}`),
    },
  );
  console.log(JSON.stringify(result));
} finally {
  await Promise.all([queue.close(), events.close()]);
}
