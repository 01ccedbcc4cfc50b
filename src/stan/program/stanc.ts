import { stanc } from 'stanc3';

// Loading the compiler gives Node a handler for uncaught exceptions that ends the process, whatever the user's own do.
const handlers = globalThis.process?.listeners?.('uncaughtException') ?? [];
const compilers = handlers.findLast((handler) =>
  /^function\(\w,\w\)\{\w+\(\w\);\w\.exit\(2\)\}$/.test(String(handler)),
);
if (compilers) process.off('uncaughtException', compilers);

export { stanc };
