// Where the coordinator and the workers meet.
if (!process.env.REDIS_URL) {
  console.error('Set REDIS_URL to the address of your Redis server, such as redis://127.0.0.1:6379.');
  process.exit(2);
}

export const QUEUE = 'lowvar-example';
export const connection = { url: process.env.REDIS_URL };

/** Prints the errors of a queue or worker. While Redis is away they repeat, so each is shown once a minute. */
export function reportErrors(emitter) {
  const shown = new Set();
  setInterval(() => shown.clear(), 60_000).unref();
  emitter.on('error', ({ message, code }) => {
    const text = message || code;
    if (!shown.has(text)) console.error(`Queue: ${text}`);
    shown.add(text);
  });
}
