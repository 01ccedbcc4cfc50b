#!/usr/bin/env node
import { Console } from 'node:console';
import { main } from './main.js';

// What a user's module logs must not end up within --json.
globalThis.console = new Console(process.stderr);

// `lowvar draw | head` closes the pipe early, which is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') console.error(`lowvar: Standard output cannot be written: ${error.message}.`);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
});

process.on('uncaughtException', (error) => {
  console.error(`lowvar: ${error?.message ?? error}`);
  process.exit(1);
});

process.exitCode = await main(process.argv.slice(2), process);
