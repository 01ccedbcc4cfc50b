// The playground as a user meets it: the static build, served from a sub-path.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, createServer } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchChromium, openPage, serve } from '../../scripts/browser.js';

const ROOT = 'examples/playground';
const STAN = 'examples/stan';
const SHORT = { n: 256, replications: 5 };
const LONG = { preset: 'gaussian-sine', methods: 'plain functional', n: 65536, replications: 100 };
const MARKUP = '<img src=x id=planted>';

let browser;
let folder;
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
async function open(query, options, base = `${server.url}some/path/`) {
  const { page, problems } = await openPage(browser, `${base}?${new URLSearchParams(query)}`, options);
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  return page;
}

const shows = (page, selector, hasText) => page.locator(selector, { hasText }).waitFor({ timeout: 90_000 });
const finished = (page) => shows(page, '#race-status', 'Finished');
const field = (page, name) => page.getByLabel(name, { exact: true });
const cellsOf = (page, body) =>
  page.$$eval(`${body} tr`, (rows) => rows.map((row) => [...row.cells].map((cell) => cell.lastChild.textContent)));
const readFigure = (text) => text.split(' ± ').map(Number);
const workersOf = (page) => expect.poll(() => page.workers().length, { timeout: 20_000 });

function expectNear(figure, truth) {
  const [value, stdError] = readFigure(figure);
  expect(Math.abs(value - truth), figure).toBeLessThanOrEqual(5 * stdError);
}

/** The code on show, run by Node, must print the figures on show: [name, 'value ± error'] for each line. */
async function expectCodeToPrint(page, selector, figures, cwd = '.') {
  const code = (await page.textContent(selector)).replace(
    /(?<=from ')lowvar(\/io)?/g,
    (_, io) => new URL(`../../dist/${io ? 'io' : 'index'}.js`, import.meta.url),
  );
  const printed = execFileSync(process.execPath, ['--input-type=module'], { input: code, cwd, encoding: 'utf8' });
  // A figure is rounded at the error's second digit. Samplers of a density amplify the engines' last bits of exp and log.
  const slack = code.includes('logDensity') ? 5 : 0.051;
  for (const [name, figure] of figures) {
    const line = printed.split('\n').find((text) => text.startsWith(`${name} `));
    const [value, stdError] = readFigure(figure);
    expect(Math.abs(Number.parseFloat(line.slice(name.length)) - value), name).toBeLessThanOrEqual(slack * stdError);
  }
}

async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle((texts) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(texts)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.dispatchEvent('#drop-zone', 'drop', { dataTransfer });
}

describe('a preset', () => {
  test('the first races on loading, and fills every chart', async () => {
    const page = await open({});
    await finished(page);
    const rows = await cellsOf(page, '#standings');
    expect(rows).toHaveLength(5);
    for (const marks of ['#convergence .curve path', '#spread .box line', '#time .bar line']) {
      expect(await page.locator(marks).count(), marks).toBe(5);
    }
    expect(await page.textContent('#convergence')).toMatch(/1\/√n.*1\/n/);
    expect(await page.locator('#cells [aria-label=voronoi] path').count()).toBe(150);
    // g² integrates to (2/π · e^¼ √π · Φ(1/√2))² over the square. The RMS of 20 runs is within 16% of its mean, 1 sd.
    const deviation = Math.sqrt(((2 / Math.PI) * Math.exp(0.25) * Math.sqrt(Math.PI) * 0.76025) ** 2 - 1);
    expect(Math.abs(Number(rows[0][2]) / (deviation / 64) - 1)).toBeLessThan(0.5);
  });

  test.each([
    ['lognormal', 1],
    ['sine', 1],
    ['exponential', 1],
    ['mixture', Math.SQRT2 / 8],
    ['gaussian-sine', 0],
    ['two-modes', 5],
    ['tail', 0.0668072 ** 2],
  ])('%s agrees with its answer, has both pictures, and its code gives its figures in Node', async (preset, answer) => {
    const page = await open({ preset, ...SHORT, ...(preset === 'tail' && { n: 4096 }) });
    await finished(page);
    expect(Number(/exact answer, (.*)\.$/.exec(await page.textContent('#reference'))[1])).toBeCloseTo(answer, 7);
    const rows = await cellsOf(page, '#standings');
    for (const [, figure] of rows) expectNear(figure, answer);
    expect(await page.locator('.square svg').count()).toBe(2);
    await expectCodeToPrint(page, '#race-code', rows);
  });

  test('the proposal moves onto its target', async () => {
    const page = await open({ preset: 'mixture', methods: 'adaptive', ...SHORT });
    await finished(page);
    const centreOf = async (selector) => {
      const { x, y, width, height } = await page.locator(selector).last().boundingBox();
      return [x + width / 2, y + height / 2];
    };
    const offsetAt = async (key) => {
      await page.press('#stage', key);
      const [[x, y], [u, v]] = [await centreOf('.proposal path'), await centreOf('#stages [aria-label=contour] path')];
      return Math.hypot(x - u, y - v);
    };
    await page.press('#stage', 'End');
    expect(await offsetAt('Home')).toBeGreaterThan(4 * (await offsetAt('End')));
  });
});

describe('a typed expression', () => {
  test('is measured from a reference run, and comes back from its URL', async () => {
    const page = await open(SHORT);
    await field(page, 'Integrand').fill('sin(a) * exp(-b)');
    await field(page, 'Variables').fill('a, b');
    await page.getByLabel('Bounds').fill('[0, pi] [0, inf]');
    await field(page, 'Seed').fill('7');
    await page.getByRole('button', { name: 'Run' }).click();
    await finished(page);
    expect(await field(page, 'Problem').inputValue()).toBe('');
    expectNear(/reference run of 65,536 points: (.*)\.$/.exec(await page.textContent('#reference'))[1], 2);
    const rows = await cellsOf(page, '#standings');
    for (const [, figure] of rows) expectNear(figure, 2);
    await expectCodeToPrint(page, '#race-code', rows);

    const again = await open(new URL(page.url()).searchParams);
    await finished(again);
    expect(await field(again, 'Integrand').inputValue()).toBe('sin(a) * exp(-b)');
    expect(await cellsOf(again, '#standings')).toEqual(rows);
  });

  test('a bad one is explained at its field, leaves no results, and can be mended', async () => {
    const page = await open(SHORT);
    for (const [id, bad, message, good] of [
      ['integrand', 'sine(x)', 'there is no function sine', 'x'],
      ['integrand', 'x + z', 'z is unknown', 'x'],
      ['integrand', '[x, y]', 'not a list', 'x'],
      ['variables', 'x, x', 'different names', 'x, y'],
      ['bounds', '0 to 1', 'one interval', '[0, 1]'],
      ['bounds', '[1, 0]', 'low below high', '[0, 1]'],
    ]) {
      await page.fill(`#${id}`, bad);
      await page.press(`#${id}`, 'Enter');
      await shows(page, '#race-error', message);
      expect(await page.getAttribute(`#${id}`, 'aria-invalid')).toBe('true');
      expect(await page.locator('.curve path, .square svg').count()).toBe(0);
      await page.fill(`#${id}`, good);
    }
    await page.fill('#integrand', 'log(x - 0.5)');
    await page.press('#integrand', 'Enter');
    await shows(page, '#race-error', 'NaN');
    await page.fill('#integrand', 'x * y');
    await page.press('#integrand', 'Enter');
    await finished(page);
    expect(await page.textContent('#race-error')).toBe('');
  });

  test('a reference that cannot be trusted says so', async () => {
    const page = await open({ integrand: '1 / x^2', variables: 'x', methods: 'plain', ...SHORT });
    await shows(page, '#reference-warning', 'The reference run warned');
    expect(await page.isVisible('#reference-warning')).toBe(true);
  });

  test('a method that fails is named, and left out of the code', async () => {
    const page = await open({ integrand: 'exp(-x - y)', bounds: '[0, inf]', methods: 'sobol aiscv', ...SHORT });
    await finished(page);
    expect(await page.textContent('#race-notes')).toContain('Adaptive + controls failed');
    await expectCodeToPrint(page, '#race-code', (await cellsOf(page, '#standings')).slice(0, 1));
  });
});

test('a cancel ends the worker, keeps what was drawn, and allows another race', async () => {
  const page = await open(LONG);
  await page.locator('.curve path').first().waitFor({ state: 'attached' });
  await workersOf(page).toBe(1);
  await page.locator('#race').getByRole('button', { name: 'Cancel' }).click();
  expect(await page.textContent('#race-status')).toBe('Cancelled');
  await workersOf(page).toBe(0);
  expect(await page.locator('.curve path').count()).toBeGreaterThan(0);
  await field(page, 'Problem').selectOption('exponential');
  await finished(page);
  expect(new URL(page.url()).searchParams.get('preset')).toBe('exponential');
});

describe('files', () => {
  test('dropped Stan files get narrower intervals, and nothing is sent', async () => {
    const page = await open(SHORT);
    await finished(page);
    const requests = [];
    page.context().on('request', (request) => requests.push(`${request.method()} ${request.url()}`));
    const names = readdirSync(STAN).filter((name) => name.endsWith('.csv'));
    await drop(page, Object.fromEntries(names.map((name) => [name, readFileSync(join(STAN, name), 'utf8')])));
    await shows(page, '#draws-status', '3 quantities from 200 draws in 2 chains');
    const rows = await cellsOf(page, '#quantities');
    for (const [, , before, after] of rows) {
      expectNear(before, readFigure(after)[0]);
      expect(readFigure(after)[1]).toBeLessThan(readFigure(before)[1] / 10);
    }
    expect(requests.filter((request) => !/^GET .*\/assets\/worker-[\w-]+\.js$/.test(request))).toEqual([]);
    await expectCodeToPrint(
      page,
      '#draws-code',
      rows.map(([name, , , after]) => [name, after]),
      STAN,
    );

    await drop(page, { 'broken.csv': 'a,b\n1,2\n3\n' });
    await shows(page, '#draws-error', 'broken.csv');
    expect(await page.isVisible('#quantities')).toBe(false);
    await page.getByRole('button', { name: 'Try a Stan example' }).click();
    await shows(page, '#draws-status', '3 quantities');
    expect(await cellsOf(page, '#quantities')).toEqual(rows);
  });

  test('a chosen CSV is improved once its columns are named, and they are kept in the URL', async () => {
    const page = await open(SHORT);
    // Standard normal draws by Box and Muller's formula, from a Lehmer generator.
    let state = 1;
    const uniform = () => {
      state = (state * 48271) % 2147483647;
      return state / 2147483647;
    };
    const draws = Array.from(
      { length: 300 },
      () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
    );
    const text = `x,score,f\n${draws.map((x) => [x, -x, x * x + Math.cos(x)]).join('\n')}`;
    await page.setInputFiles('#files', { name: 'draws.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
    await shows(page, '#draws-notes', 'Without gradients');
    await page.getByText('Columns', { exact: true }).click();
    for (const [label, name] of Object.entries({ Values: 'f', Points: 'x', Gradients: 'score' }))
      await field(page, label).fill(name);
    await page.getByRole('button', { name: 'Apply' }).click();
    await shows(page, '#draws-status', '1 quantity');
    const [[, , before, after]] = await cellsOf(page, '#quantities');
    expectNear(after, 1 + Math.exp(-0.5));
    expect(readFigure(after)[1]).toBeLessThan(readFigure(before)[1] / 3);
    await page.reload();
    expect(await field(page, 'Gradients').inputValue()).toBe('score');
  });

  test('NetCDF, emcee and .npz files are read, and the HDF5 reader is fetched only for the first two', async () => {
    const page = await open(SHORT);
    const fetched = [];
    page.context().on('request', (request) => request.url().includes('hdf5') && fetched.push(request.url()));
    const choose = (name) => page.setInputFiles('#files', `test/fixtures/samplers/${name}`);
    await choose('deflated.npz');
    await shows(page, '#draws-status', '5 quantities from 24 draws in 2 chains');
    expect(fetched).toEqual([]);
    await choose('netcdf4.nc');
    await shows(page, '#draws-warnings', '2 of 24 transitions diverged');
    expect(await page.locator('#quantities .name').allTextContents()).toContain('theta[Åre]');
    expect(fetched).toHaveLength(1);
    await choose('emcee.h5');
    await shows(page, '#draws-status', '40 draws');
    await page.getByText('Columns', { exact: true }).click();
    await field(page, 'Burn-in').fill('3');
    await page.getByRole('button', { name: 'Apply' }).click();
    await shows(page, '#draws-status', '28 draws');
  });
});

describe('text stays text', () => {
  test('in expressions and the URL', async () => {
    const settings = ['preset', 'over', 'methods', 'n', 'replications', 'seed'];
    const page = await open(Object.fromEntries([...settings, 'integrand', 'values'].map((key) => [key, MARKUP])));
    await shows(page, '#race-error', MARKUP);
    expect(await page.textContent('#link-note')).toContain(settings.join(', '));
    expect(await field(page, 'Integrand').inputValue()).toBe(MARKUP);
    expect(await field(page, 'Values').inputValue()).toBe(MARKUP);
    await page.fill('#integrand', 'alert(1)');
    await page.press('#integrand', 'Enter');
    await shows(page, '#race-error', 'there is no function alert');
    expect(await page.locator('#planted').count()).toBe(0);
  });

  test('in the names of columns and files, on the page and in the code', async () => {
    const page = await open(SHORT);
    const [file, column] = [`it's \\ "${MARKUP}".csv`, `${MARKUP} %d`];
    const text = `${column},b\n1,2\n2,5\n6,3\n`;
    await drop(page, { [file]: text });
    await shows(page, '#draws-status', '2 quantities');
    expect(await page.locator('#quantities .name').allTextContents()).toEqual([column, 'b']);
    expect(await page.textContent('#file-names')).toBe(file);
    expect(await page.locator('#planted').count()).toBe(0);
    writeFileSync(join(folder, file), text);
    await expectCodeToPrint(page, '#draws-code', [[column, '3.0 ± 1.5']], folder);
  });
});

test('the keyboard reaches every control, with its focus shown, and runs and cancels', async () => {
  const page = await open(LONG, { reducedMotion: 'reduce' });
  await shows(page, '#race-status', 'Racing');
  await page.keyboard.press('Escape');
  expect(await page.textContent('#race-status')).toBe('Cancelled');

  const controls = await page.$$eval(
    ':is(a, button, input, select, textarea, summary):not(:disabled)',
    (all) => all.filter((control) => control.checkVisibility()).length,
  );
  const stops = new Map();
  for (let i = 0; i < controls; i++) {
    await page.keyboard.press('Tab');
    const { place, ...stop } = await page.evaluate(() => {
      const control = document.activeElement;
      const name = (control.labels?.[0] ?? control).textContent.trim();
      const place = [...document.querySelectorAll('*')].indexOf(control);
      return { place, name, outline: getComputedStyle(control).outlineStyle };
    });
    expect(stop).toEqual({ name: expect.stringMatching(/\w/), outline: 'solid' });
    stops.set(place, stop.name);
  }
  expect(stops.size).toBe(controls);

  await field(page, 'Problem').focus();
  await page.keyboard.press('Home');
  await page.keyboard.press('Tab');
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.type('x < y\n');
  await finished(page);
  expectNear((await cellsOf(page, '#standings'))[0][1], 0.5);
  const chooser = page.waitForEvent('filechooser');
  await page.getByRole('button', { name: 'Choose files' }).press('Enter');
  expect((await chooser).isMultiple()).toBe(true);
});

test('at phone width nothing overflows, and nothing moves while the race is drawn', async () => {
  const page = await open({ preset: 'sine', ...SHORT }, { viewport: { width: 375, height: 4000 } });
  await finished(page);
  const shifts = await page.evaluate(() => {
    const observer = new PerformanceObserver(() => {});
    observer.observe({ type: 'layout-shift', buffered: true });
    return observer.takeRecords().reduce((total, { value }) => total + value, 0);
  });
  expect(shifts).toBeLessThan(0.01);
  await drop(page, { [`${'long'.repeat(30)}.csv`]: `${'name'.repeat(30)},b\n1,2\n2,5\n6,3\n` });
  await shows(page, '#draws-status', '2 quantities');
  const tooWide = await page.$$eval('html, .card, .scroller', (all) =>
    all.filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.textContent.slice(0, 80)),
  );
  expect(tooWide).toEqual([]);
});

test('the dev server runs a race too', async () => {
  const dev = await createServer({
    root: ROOT,
    cacheDir: join(folder, 'cache'),
    logLevel: 'warn',
    server: { host: '127.0.0.1' },
  });
  onTestFinished(() => dev.close());
  await dev.listen();
  const page = await open(SHORT, {}, dev.resolvedUrls.local[0]);
  await finished(page);
  expect(await page.locator('.curve path').count()).toBe(5);
});
