// What a page sees when the browser cannot or will not run lowvar, and when a run is stopped.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium, openPage, serve } from '../../scripts/browser.js';

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

/** Runs `script(lowvar)` as a script of the page, which unlike `page.evaluate` is subject to the page's policy. */
async function outcomeOf(script, policy) {
  const files = {
    '/index.html': '<!doctype html><script type="module" src="main.js"></script>',
    '/lowvar.min.js': readFileSync('dist/lowvar.min.js'),
    '/main.js': `import * as lowvar from './lowvar.min.js';
      window.outcome = (async () => (${script})(lowvar))().catch(({ code, message }) => \`\${code}: \${message}\`);`,
  };
  const server = await serve('test/browser/site', { files, headers: policy && { 'content-security-policy': policy } });
  const { page } = await openPage(browser, server.url);
  onTestFinished(() => page.close().then(server.close));
  return page.evaluate(() => window.outcome);
}

const firstCall = ({ integrate }) => integrate((x) => x[0], { bounds: [[0, 1]] });
const inWorker = ({ integrateAsync }) => integrateAsync({ module: 'model.js' }, { bounds: [[0, 1]], workers: 1 });

test('a policy that forbids WebAssembly', async () => {
  expect(await outcomeOf(firstCall, "script-src 'self'")).toMatch(/^WASM_UNAVAILABLE: .*'wasm-unsafe-eval'/);
});

test('a policy that forbids workers', async () => {
  expect(await outcomeOf(inWorker, "script-src 'self' 'wasm-unsafe-eval'")).toMatch(
    /^WORKER_FAILED: .*worker-src blob:/,
  );
});

test('an engine without SIMD', async () => {
  // No flag turns SIMD off any more. To such an engine the prefix of its opcodes is as unknown as 0xff is to this one.
  const withoutSimd = ({ integrate }) => {
    const { Module, validate } = WebAssembly;
    const spoil = (bytes) => bytes.map((byte) => (byte === 0xfd ? 0xff : byte));
    WebAssembly.validate = (bytes) => validate(spoil(bytes));
    WebAssembly.Module = new Proxy(Module, { construct: (_, [bytes]) => new Module(spoil(bytes)) });
    integrate((x) => x[0], { bounds: [[0, 1]] });
  };
  expect(await outcomeOf(withoutSimd)).toMatch(/^WASM_UNAVAILABLE: lowvar needs WebAssembly SIMD/);
});

test('an engine without WebAssembly', async () => {
  const outcome = await outcomeOf(`(lowvar) => delete window.WebAssembly && (${firstCall})(lowvar)`);
  expect(outcome).toMatch(/^WASM_UNAVAILABLE: .*missing or switched off/);
});

test('a worker that closes itself', async () => {
  const script = ({ integrateAsync }) =>
    integrateAsync({ module: 'model.js', export: 'closes' }, { bounds: [[0, 1]], workers: 1 });
  expect(await outcomeOf(script)).toMatch(/^WORKER_FAILED: .*closed itself/);
});

test('a module that is not there', async () => {
  const script = ({ integrateAsync }) => integrateAsync({ module: 'nowhere.js' }, { bounds: [[0, 1]], workers: 1 });
  expect(await outcomeOf(script)).toMatch(/^BAD_FILE: .*nowhere\.js/);
});

test('an abort ends a worker that hangs', async () => {
  const script = ({ integrateAsync }) =>
    integrateAsync(
      { module: 'model.js', export: 'hangs' },
      { bounds: [[0, 1]], workers: 1, signal: AbortSignal.timeout(200) },
    );
  expect(await outcomeOf(script)).toMatch(/^ABORTED/);
});

test('the page paints during a run, which can then be stopped and resumed', async () => {
  const script = async ({ integrate, integrateAsync }) => {
    const options = { bounds: [[0, 1]], n: 8192, seed: 1 };
    const controller = new AbortController();
    const slow = (x) => {
      for (const end = performance.now() + 1; performance.now() < end; );
      return x[0] * x[0];
    };
    requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(() => controller.abort(), 30)));
    const { saved } = await integrateAsync(slow, { ...options, signal: controller.signal }).catch((error) => error);
    localStorage.run = JSON.stringify(saved);
    const quick = (x) => x[0] * x[0];
    const resumed = await integrateAsync(quick, { ...options, resume: JSON.parse(localStorage.run) });
    return { done: saved.values.rows, resumed, unbroken: integrate(quick, options) };
  };
  const { done, resumed, unbroken } = await outcomeOf(script);
  expect(done).toBeGreaterThan(0);
  expect(done).toBeLessThan(8192);
  expect(resumed).toEqual(unbroken);
});
