// Runs a suite on the main thread of a Chromium page, against the single-file build.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { launchChromium, openPage, serve } from '../../scripts/browser.js';
import { runPeer } from '../host.js';

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

// Benchmark.js compiles its timing loops from strings, which works only if it is loaded as a global script.
const PAGE = `<!doctype html>
  <script src="/node_modules/lodash/lodash.js"></script>
  <script src="/node_modules/benchmark/benchmark.js"></script>`;

const STAND_INS = {
  benchmark: 'export default window.Benchmark',
  // static-kdtree's array pool only asks whether an array is one of Node's buffers.
  buffer: 'export const Buffer = { isBuffer: () => false }',
};

/** A file as one script, or the Node modules that rule that out. */
async function bundle(file) {
  const nodeModules = new Set();
  const setup = (bundler) => {
    bundler.onResolve({ filter: /^lowvar$/ }, () => ({ path: '/dist/lowvar.min.js', external: true }));
    bundler.onResolve({ filter: /^\.\/host\.js$/ }, () => ({ path: inRepository('bench/browser/host.js') }));
    bundler.onResolve({ filter: /scripts\/browser\.js$|browser\/run\.js$/ }, ({ path }) => ({ path, external: true }));
    bundler.onResolve({ filter: /^node:/ }, ({ path }) => nodeModules.add(path) && { path, external: true });
    bundler.onResolve({ filter: /^(benchmark|buffer)$/ }, ({ path }) => ({ path, namespace: 'stand-in' }));
    bundler.onLoad({ filter: /./, namespace: 'stand-in' }, ({ path }) => ({ contents: STAND_INS[path] }));
  };
  const { outputFiles } = await build({
    entryPoints: [inRepository(file)],
    bundle: true,
    format: 'esm',
    define: { global: 'globalThis' },
    plugins: [{ name: 'browser', setup }],
    write: false,
  });
  return { script: outputFiles[0].text, nodeModules: [...nodeModules] };
}

function answerAsPeer(route) {
  try {
    return route.fulfill({ json: runPeer(...route.request().postDataJSON()) });
  } catch (error) {
    return route.fulfill({ status: 500, body: error.message });
  }
}

/** Calls `job` with a fresh page, and the path at which the page can import `file`. */
export async function withScript(browser, file, job) {
  const { script, nodeModules } = await bundle(file);
  if (nodeModules.length > 0) return console.log(`  skipped: it needs ${nodeModules.join(', ')}`);
  // At the file's own address, so that its import.meta.url leads where it does in Node.
  const path = `/${file}`;
  const server = await serve(inRepository(''), { files: { '/index.html': PAGE, [path]: script } });
  const { page } = await openPage(browser, server.url);
  try {
    await job(page, path);
  } finally {
    await page.close();
    server.close();
  }
}

async function runSuite(page, path) {
  page.on('console', (message) => console.log(message.text()));
  await page.route('**/peer', answerAsPeer);
  await page.evaluate((suite) => import(suite).then(() => {}), path);
}

export async function chromiumRunner() {
  const browser = await launchChromium();
  return {
    engine: `Chromium ${browser.version()}`,
    run: (name) => withScript(browser, `bench/suites/${name}.js`, runSuite),
    close: () => browser.close(),
  };
}
