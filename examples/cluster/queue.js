// Where the coordinator and the workers meet.
if (!process.env.REDIS_URL) {
  console.error('Set REDIS_URL to the address of your Redis server, such as redis://127.0.0.1:6379.');
  process.exit(2);
}

export const QUEUE = 'lowvar-example';
export const connection = { url: process.env.REDIS_URL };
