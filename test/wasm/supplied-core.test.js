// A host that forbids compiling WebAssembly from bytes, and has no message channels, as Cloudflare Workers do.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createContext, runInContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { expectClose } from '../support/index.js';

const contents = `
  export { integrate, integrateAsync, useCore } from 'lowvar';
  export { compileExpression } from './dist/modules/io/expression/compile.js';
  export { withArena } from './dist/modules/wasm/core.js';`;
const [bundle] = buildSync({
  stdin: { contents, resolveDir: '.' },
  bundle: true,
  globalName: 'lowvar',
  write: false,
}).outputFiles;
const core = readFileSync(createRequire(import.meta.url).resolve('lowvar/core.wasm'));

function startHost() {
  const globals = { atob, btoa, performance, setTimeout, clearTimeout, structuredClone, AbortController, TextDecoder };
  const context = createContext(globals, { codeGeneration: { strings: false, wasm: false } });
  runInContext(bundle.text, context);
  const prototype = runInContext('WebAssembly.Module.prototype', context);
  return { ...context.lowvar, compile: (bytes) => Object.setPrototypeOf(new WebAssembly.Module(bytes), prototype) };
}

const options = { bounds: [[0, 1]], n: 256, seed: 1 };
const f = (x) => Math.exp(x[0]);

test('the host is told to supply the core, and then runs', async () => {
  const { integrate, integrateAsync, useCore, compile } = startHost();
  expect(() => integrate(f, options)).toThrow(/forbids compiling WebAssembly from bytes.*'lowvar\/core.wasm'.*useCore/);
  useCore(compile(core));
  expectClose(integrate(f, options).value, Math.E - 1, 1e-12);
  expectClose((await integrateAsync(f, { ...options, onProgress() {} })).value, Math.E - 1, 1e-12);
});

test('the supplied core runs formulas too', () => {
  const { compileExpression, useCore, compile } = startHost();
  useCore(compile(core));
  expect(compileExpression('log2(x)', ['x'])([8])).toBe(3);
});

test('an instance that grew large is made again from the same module', () => {
  const { integrate, useCore, withArena, compile } = startHost();
  useCore(compile(core));
  withArena((arena) => arena.allocate(2 ** 29));
  expect(withArena((arena) => arena.bytes)).toBeLessThan(2 ** 27);
  expectClose(integrate(f, options).value, Math.E - 1, 1e-12);
});

test('bytes, another module and the core of another build are refused', () => {
  const { useCore, compile } = startHost();
  // The build's digest ends the file, and a module's header is its first 8 bytes.
  const other = core.map((byte, i) => (i === core.length - 1 ? byte ^ 1 : byte));
  expect(() => useCore(core)).toThrow(/expected a WebAssembly.Module/);
  for (const bytes of [other, core.subarray(0, 8)]) {
    expect(() => useCore(compile(bytes))).toThrow(/not the core of this build/);
  }
});
