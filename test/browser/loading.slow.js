// The ways of loading the built package in a browser. Each must give Node's numbers.
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as lowvar from 'lowvar';
import { build, createLogger, createServer } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchChromium, openPage, serve } from '../../scripts/browser.js';
import { runScenarios } from './site/scenarios.js';

const SITE = 'test/browser/site';

let browser;
let inNode;
beforeAll(async () => {
  browser = await launchChromium();
  inNode = await runScenarios(lowvar);
});
afterAll(() => browser?.close());

/** A page, its script and a worker's, each of which leaves the promise of its results in `window.results`. */
function siteFiles(specifier) {
  const imports = `import * as lowvar from '${specifier}'; import { runScenarios } from './scenarios.js';`;
  const page = (script) =>
    `<!doctype html><link rel="icon" href="data:,"><script type="module" src="./${script}"></script>`;
  return {
    '/index.html': page('main.js'),
    '/main.js': `${imports}
      const startWorker = () => new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
      window.results = location.search === '?worker'
        ? new Promise((resolve) => startWorker().addEventListener('message', ({ data }) => resolve(data)))
        : runScenarios(lowvar);`,
    '/worker.js': `${imports} runScenarios(lowvar).then(postMessage, (error) => postMessage(String(error)));`,
  };
}

async function expectNodesNumbers(url) {
  const { page, problems } = await openPage(browser, url);
  const results = await page.evaluate(() => window.results);
  expect(problems).toEqual([]);
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(false);
  await page.close();
  expect(results.awaited).toEqual(results.direct);
  expect(results.inWorkers).toEqual(results.direct);
  expect(results.sharedFit).toEqual(results.fit);
  for (const name of ['direct', 'fit']) {
    const [{ value, stdError, interval, n, method, warnings }, theirs] = [inNode[name], results[name]];
    expect(theirs).toMatchObject({ value, n, method, warnings });
    // Error bars use the engine's own exp and log, which may differ in the last bit.
    expect(theirs.stdError / stdError).toBeCloseTo(1, 12);
    expect(theirs.interval[1] / interval[1]).toBeCloseTo(1, 12);
  }
}

async function served(root, options) {
  const server = await serve(root, options);
  onTestFinished(server.close);
  return server.url;
}

const PLACES = [
  ['on the main thread', ''],
  ['in a Web Worker', '?worker'],
];

describe('the single file', () => {
  const library = () => ({ '/lowvar.min.js': readFileSync('dist/lowvar.min.js') });

  test.each(PLACES)('%s', async (_, query) => {
    const files = { ...siteFiles('./lowvar.min.js'), ...library() };
    await expectNodesNumbers((await served(SITE, { files })) + query);
  });

  test('from another origin, as from a CDN', async () => {
    const cdn = await served(SITE, { files: library(), headers: { 'access-control-allow-origin': '*' } });
    await expectNodesNumbers(await served(SITE, { files: siteFiles(`${cdn}lowvar.min.js`) }));
  });

  test('under the content security policy that the manual gives', async () => {
    const policy = "script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:";
    const files = { ...siteFiles('./lowvar.min.js'), ...library() };
    await expectNodesNumbers(await served(SITE, { files, headers: { 'content-security-policy': policy } }));
  });
});

/** The mean of the posterior is 1/3. */
const STAN_SCRIPT = `import { expectation } from 'lowvar'; import { stanModel } from 'lowvar/stan';
  const target = stanModel('parameters { real<lower=0, upper=1> p; } model { 3 ~ binomial(10, p); }');
  window.results = expectation(({ p }) => p, { target, n: 256, seed: 1 });`;

async function expectStansMean(url) {
  const { page, problems } = await openPage(browser, url);
  expect(problems).toEqual([]);
  expect(await page.evaluate(() => window.results.value)).toBeCloseTo(1 / 3, 3);
  await page.close();
}

test('a Stan program, with an import map', async () => {
  const imports = {
    lowvar: '/dist/index.js',
    'lowvar/stan': '/dist/stan.js',
    stanc3: '/node_modules/stanc3/dist/index.js',
  };
  const page = `<!doctype html><script type="importmap">${JSON.stringify({ imports })}</script><script type="module">${STAN_SCRIPT}</script>`;
  await expectStansMean(await served('.', { files: { '/index.html': page } }));
});

describe('Vite with no settings', () => {
  let root;
  const complaints = [];
  const complain = (message) => complaints.push(message);
  const customLogger = { ...createLogger('silent'), warn: complain, warnOnce: complain, error: complain };

  // A copy, not a link: Vite treats a linked package as source, and would not pre-bundle it as it does a user's.
  beforeAll(() => {
    root = realpathSync(mkdtempSync(join(tmpdir(), 'lowvar-vite-')));
    const copy = (from, to) => cpSync(from, join(root, to), { recursive: true });
    copy(SITE, '.');
    for (const path of ['dist', 'package.json']) copy(path, `node_modules/lowvar/${path}`);
    const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
    for (const name of Object.keys(dependencies)) copy(`node_modules/${name}`, `node_modules/${name}`);
    const files = { ...siteFiles('lowvar'), '/package.json': '{ "type": "module" }' };
    for (const [path, text] of Object.entries(files)) writeFileSync(join(root, path), text);
  });
  afterAll(() => rmSync(root, { recursive: true, force: true }));

  test.each(PLACES)('the dev server, %s', async (_, query) => {
    const server = await createServer({ root, customLogger, server: { host: '127.0.0.1' } });
    onTestFinished(() => server.close());
    await server.listen();
    await expectNodesNumbers(server.resolvedUrls.local[0] + query);
    expect(complaints).toEqual([]);
  });

  test.each(PLACES)('a build, %s', async (_, query) => {
    await build({ root, customLogger, logLevel: 'warn' });
    await expectNodesNumbers((await served(join(root, 'dist'))) + query);
    // The page imports most of the library, which is above Vite's advised size. `npm run size` holds the limit.
    expect(complaints.filter((text) => !text.includes('chunks are larger than 500 kB'))).toEqual([]);
  });

  test('a build with a Stan program', async () => {
    const input = join(root, 'stan.html');
    writeFileSync(input, `<!doctype html><script type="module">${STAN_SCRIPT}</script>`);
    await build({ root, logLevel: 'silent', build: { outDir: 'with-stan', rollupOptions: { input } } });
    await expectStansMean(`${await served(join(root, 'with-stan'))}stan.html`);
  });
});
