// The playground as a user meets it: the static build, served from a sub-path.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium, openPage, serve } from '../../../scripts/browser.js';

export const ROOT = 'examples/playground';
export const SHORT = { n: 256, replications: 5 };
export const LONG = { preset: 'gaussian-sine', methods: 'plain functional', n: 65536, replications: 100 };
export const MARKUP = '<img src=x id=planted>';

let browser;
export let folder;
let server;
beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'lowvar-playground-'));
  await build({ root: ROOT, logLevel: 'warn', build: { outDir: join(folder, 'some/path'), emptyOutDir: true } });
  [browser, server] = await Promise.all([launchChromium(), serve(folder)]);
});
afterAll(async () => {
  await browser?.close();
  server?.close();
  rmSync(folder, { recursive: true, force: true });
});

/** Any error on the page or in its console fails the test. */
export async function open(query, options, base = `${server.url}some/path/`) {
  const { page, problems } = await openPage(browser, `${base}#${new URLSearchParams(query)}`, options);
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  return page;
}

export const shows = (page, selector, hasText) => page.locator(selector, { hasText }).waitFor({ timeout: 90_000 });
export const finished = (page, view) => shows(page, `#${view}-status`, 'Finished');
export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const settingsOf = (page) => new URLSearchParams(new URL(page.url()).hash.slice(1));
export const PHONE = { viewport: { width: 390, height: 700 } };
export const field = (page, name) => page.getByLabel(name, { exact: true }).filter({ visible: true });
export const cellsOf = (page, body) =>
  page.$$eval(`${body} tbody tr`, (rows) =>
    rows.map((row) => [...row.cells].map((cell) => cell.lastChild.textContent)),
  );
export const readFigure = (text) => text.split(/ ± <?/).map(Number);
export const workersOf = (page) => expect.poll(() => page.workers().length, { timeout: 20_000 });

export function expectNear(figure, truth) {
  const [value, stdError] = readFigure(figure);
  expect(Math.abs(value - truth), figure).toBeLessThanOrEqual(5 * stdError);
}

/** The code on show, run by Node, must print the figures on show: [name, 'value ± error'] for each line. */
export async function expectCodeToPrint(page, selector, figures, cwd = '.') {
  const code = (await page.textContent(selector)).replace(
    /(?<=from ')lowvar(?:\/(io|stan))?/g,
    (_, entry = 'index') => new URL(`../../../dist/${entry}.js`, import.meta.url),
  );
  const printed = execFileSync(process.execPath, ['--input-type=module'], { input: code, cwd, encoding: 'utf8' });
  // A figure is rounded at the error's second digit. Samplers of a density amplify the engines' last bits of exp and log.
  const slack = /logDensity|stanModel/.test(code) ? 5 : 0.051;
  for (const [name, figure] of figures) {
    const line = printed.split('\n').find((text) => text.startsWith(`${name} `));
    const [value, stdError] = readFigure(figure);
    expect(Math.abs(Number.parseFloat(line.slice(name.length)) - value), name).toBeLessThanOrEqual(
      (figure.includes('<') ? 1 : slack) * stdError,
    );
  }
}

export async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle((texts) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(texts)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.dispatchEvent('body', 'drop', { dataTransfer });
}

export async function savedCsv(page, table) {
  const download = page.waitForEvent('download');
  await page.locator(table).getByRole('button', { name: 'Save CSV' }).first().click();
  return readFileSync(await (await download).path(), 'utf8');
}

export async function expectNoOverflow(page) {
  const tooWide = await page.$$eval('html, .card, .scroller', (all) =>
    all.filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.textContent.slice(0, 80)),
  );
  expect(tooWide).toEqual([]);
}

export async function expectOnScreen(page, selector) {
  const { y, height } = await page.locator(selector).first().boundingBox();
  expect(y).toBeGreaterThanOrEqual(0);
  expect(y + height).toBeLessThanOrEqual(page.viewportSize().height);
}
