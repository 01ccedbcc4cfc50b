#!/usr/bin/env node
import { Writable } from 'node:stream';
import { main } from './main.js';

const { stdout, stderr } = process;

function fail(message: string): never {
  stderr.write(`lowvar: ${message}\n`);
  process.exit(1);
}

// What a user's module prints, here or in a worker, goes to standard error so that it cannot spoil --json.
const writeResult = stdout.write.bind(stdout);
const results = new Writable({ write: (chunk, _, done) => writeResult(chunk, done) });
stdout.write = (...parameters: unknown[]) => Reflect.apply(stderr.write, stderr, parameters) || true;

// `lowvar draw | head` closes the pipe early, which is no fault.
for (const stream of [stdout, results]) {
  stream.on('error', ({ code, message }: NodeJS.ErrnoException) =>
    code === 'EPIPE' ? process.exit(0) : fail(`Standard output cannot be written: ${message}.`),
  );
}
process.on('uncaughtException', (error) => fail(error?.message ?? error));
process.on('beforeExit', () => fail('The module is waiting for a promise that will never settle.'));

const code = await main(process.argv.slice(2), {
  get stdin() {
    return process.stdin;
  },
  stdout: Object.assign(results, { isTTY: stdout.isTTY }),
  stderr,
});
// A module may have left a timer or a connection open.
results.end(() => stderr.write('', () => process.exit(code)));
