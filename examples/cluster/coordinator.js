// Chooses the points, queues them in batches, and prints the estimate as JSON.
// A run that cannot finish is saved, and the same command resumes it: node coordinator.js [FILE]
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { Queue } from 'bullmq';
import { expectationAsync, integrateAsync } from 'lowvar';
import { evaluateOn } from './batches.js';
import * as problem from './problem.js';
import { connection, QUEUE, reportErrors } from './queue.js';

const file = process.argv[2] ?? 'saved-run.json';
// The longest wait for the next batch to finish. It must be well above the time that a batch takes.
const patience = Number(process.env.PATIENCE_SECONDS ?? 60);
if (!(patience > 0 && patience <= 1e6)) {
  console.error('PATIENCE_SECONDS must be a positive number, up to 1000000.');
  process.exit(2);
}

const anHour = { age: 3600 };
const defaultJobOptions = { attempts: 3, removeOnComplete: anHour, removeOnFail: anHour };
// While Redis is away, commands fail at once instead of piling up.
const queue = new Queue(QUEUE, { connection: { ...connection, enableOfflineQueue: false }, defaultJobOptions });
reportErrors(queue);

const controller = new AbortController();
const { signal } = controller;
const stop = (reason) => controller.abort(new Error(reason));
const watchdog = setTimeout(
  stop,
  1000 * patience,
  `No batch has finished for ${patience} s. Are Redis and a worker running?`,
);
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop(`Stopped by ${name}.`));

async function batch({ data, rows, columns }) {
  // JSON keeps every bit of a finite double, and the others come as text, so the answer equals that of a local run.
  const points = Array.from({ length: rows }, (_, i) => Array.from(data.subarray(i * columns, (i + 1) * columns)));
  const values = await evaluateOn(queue, points, signal);
  watchdog.refresh();
  return JSON.parse(values, (_, value) => (typeof value === 'string' ? Number(value) : value));
}

function store(saved) {
  writeFileSync(`${file}.tmp`, JSON.stringify(saved), { flush: true });
  renameSync(`${file}.tmp`, file);
}

// Saving takes at most a tenth of the time, and a kill then costs little more than the batches under way.
let saveAfter = 0;
function onProgress({ evaluations, n, save }) {
  console.error(`${evaluations} of ${n}`);
  const start = performance.now();
  if (start < saveAfter) return;
  store(save());
  saveAfter = start + 10 * (performance.now() - start);
}

try {
  const resume = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
  if (resume) console.error(`Resuming from ${file}.`);
  const { options, run = 'bounds' in options ? integrateAsync : expectationAsync } = problem;
  const result = await run(
    { batch },
    {
      ...options,
      resume,
      signal,
      batchSize: 64,
      // Batches in the queue at once: about twice the number of workers.
      concurrency: 4,
      onProgress,
    },
  );
  console.log(JSON.stringify(result));
  rmSync(file, { force: true });
} catch (error) {
  console.error((signal.reason ?? error).message);
  if (error.saved) {
    store(error.saved);
    console.error(`The work so far is in ${file}. Run the same command to resume.`);
  }
  process.exitCode = 1;
}
// Closing the queue would wait for Redis, which may be gone.
process.stdout.write('', () => process.exit());
