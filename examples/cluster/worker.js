// Evaluates batches of points. Start one for each core, on as many machines as you like.
import { Worker } from 'bullmq';
import { range } from './problem.js';
import { connection, QUEUE, reportErrors } from './queue.js';

async function evaluate({ id, data, stalledCounter }) {
  console.log(
    `batch ${id} of ${data.points.length} points${stalledCounter > 0 ? ', which another worker dropped' : ''}`,
  );
  const keepsSpecials = (_, value) => (typeof value === 'number' && !Number.isFinite(value) ? String(value) : value);
  return JSON.stringify(data.points.map(range), keepsSpecials);
}

// A batch whose lock runs out goes to another worker. A lock cannot be renewed during synchronous code, so
// lockDuration must be well above the time that a batch takes.
const worker = new Worker(QUEUE, evaluate, {
  connection,
  lockDuration: 5000,
  stalledInterval: 1000,
  maxStalledCount: 3,
});
reportErrors(worker);
await worker.waitUntilReady();
console.log('ready');
