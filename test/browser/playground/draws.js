import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import {
  button,
  cellsOf,
  drop,
  expectCodeToPrint,
  expectNear,
  expectNoOverflow,
  expectOnScreen,
  field,
  finished,
  folder,
  MARKUP,
  open,
  PHONE,
  readFigure,
  savedCsv,
  settingsOf,
  shows,
} from './support.js';

const STAN = 'examples/stan';
const stanFiles = (...names) =>
  Object.fromEntries(names.map((name) => [`${name}.csv`, readFileSync(`${STAN}/${name}.csv`, 'utf8')]));
const filesOf = (page) => page.locator('#file-names .name').allTextContents();

test('dropped Stan files get narrower intervals, and nothing is sent', async () => {
  const page = await open({ view: 'draws' });
  const requests = [];
  page.context().on('request', (request) => requests.push(`${request.method()} ${request.url()}`));
  const names = readdirSync(STAN).filter((name) => name.endsWith('.csv'));
  await drop(page, Object.fromEntries(names.map((name) => [name, readFileSync(join(STAN, name), 'utf8')])));
  await shows(page, '#draws-summary', '3 quantities from 200 draws in 2 chains');
  const rows = await cellsOf(page, '#quantities');
  for (const [, after, before] of rows) {
    expectNear(before, readFigure(after)[0]);
    expect(readFigure(after)[1]).toBeLessThan(readFigure(before)[1] / 10);
  }
  expect(requests.filter((request) => !/^GET .*\/assets\/worker-[\w-]+\.js$/.test(request))).toEqual([]);
  await expectCodeToPrint(
    page,
    '#draws-code',
    rows.map(([name, after]) => [name, after]),
    STAN,
  );

  await drop(page, { 'broken.csv': 'a,b\n1,2\n3\n' });
  await shows(page, '#draws-error', 'broken.csv');
  expect(await page.isVisible('#quantities')).toBe(false);
  await page.getByRole('button', { name: 'Try a Stan example' }).click();
  await finished(page, 'draws');
  expect(await cellsOf(page, '#quantities')).toEqual(rows);
});

test('a chosen CSV is improved once its columns are named, and they are kept in the URL', async () => {
  const page = await open({ view: 'draws' });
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
  await page.getByText('Columns and burn-in', { exact: true }).click();
  for (const [label, name] of Object.entries({ Values: 'f', Points: 'x', Gradients: 'score' }))
    await field(page, label).fill(name);
  await page.getByRole('button', { name: 'Apply' }).click();
  await shows(page, '#draws-summary', '1 quantity');
  const [[, after, before]] = await cellsOf(page, '#quantities');
  expectNear(after, 1 + Math.exp(-0.5));
  expect(readFigure(after)[1]).toBeLessThan(readFigure(before)[1] / 3);
  await page.reload();
  expect(await field(page, 'Gradients').inputValue()).toBe('score');
});

test('NetCDF, emcee and .npz files are read, and the HDF5 reader is fetched only for the first two; a burn-in stays with its file', async () => {
  const page = await open({ view: 'draws' });
  const fetched = [];
  page.context().on('request', (request) => request.url().includes('hdf5') && fetched.push(request.url()));
  const choose = (name) => page.setInputFiles('#files', `test/fixtures/samplers/${name}`);
  await choose('deflated.npz');
  await shows(page, '#draws-summary', '5 quantities from 24 draws in 2 chains');
  expect(fetched).toEqual([]);
  await choose('netcdf4.nc');
  await shows(page, '#draws-warnings', '2 of 24 transitions diverged');
  expect(await page.locator('#quantities .name').allTextContents()).toContain('theta[Åre]');
  expect(fetched).toHaveLength(1);
  await choose('emcee.h5');
  await shows(page, '#draws-summary', '40 draws');
  await page.getByText('Columns and burn-in', { exact: true }).click();
  await field(page, 'Burn-in').fill('3');
  await page.getByRole('button', { name: 'Apply' }).click();
  await shows(page, '#draws-summary', '28 draws');
  expect(await page.textContent('#draws-notes')).toContain('Burn-in: 3');

  // The burn-in was for that file.
  await choose('deflated.npz');
  await shows(page, '#draws-summary', '24 draws');
  expect([await field(page, 'Burn-in').inputValue(), settingsOf(page).get('burnIn')]).toEqual(['', null]);
  await button(page, 'Use them here').click();
  await shows(page, '#draws-summary', '18 draws');
});

test('text stays text in the names of columns and files, on the page, in CSV and in the code', async () => {
  const page = await open({ view: 'draws' });
  const [file, column] = [`it's \\ "${MARKUP}".csv`, `=${MARKUP} %d`];
  const text = `${column},b\n1,2\n2,5\n6,3\n`;
  await drop(page, { [file]: text });
  await shows(page, '#draws-summary', '2 quantities');
  expect(await page.locator('#quantities .name').allTextContents()).toEqual([column, 'b']);
  expect(await page.textContent('#file-names .name')).toBe(file);
  expect(await page.locator('#planted').count()).toBe(0);
  expect((await savedCsv(page, '#quantities')).split('\n')[1]).toContain(`"'${column}",3,`);
  writeFileSync(join(folder, file), text);
  await expectCodeToPrint(page, '#draws-code', [[column, '3.0 ± 1.5']], folder);
});

test('diagnostic files join the output files, even one by one, and other files replace them', async () => {
  const page = await open({ view: 'draws' });
  await drop(page, stanFiles('output_1'));
  await shows(page, '#draws-notes', 'add the diagnostic file');
  expect(await page.textContent('#draws-notes')).not.toContain('--');
  await drop(page, stanFiles('output_2'));
  await button(page, 'Read all together').click();
  await shows(page, '#draws-summary', '200 draws in 2 chains');
  await drop(page, stanFiles('diagnostic_1'));
  await shows(page, '#draws-error', 'output_2.csv has no diagnostic file');
  await drop(page, stanFiles('diagnostic_2'));
  await finished(page, 'draws');
  expect(await filesOf(page)).toHaveLength(4);
  const [name, improved, plain] = (await cellsOf(page, '#quantities'))[2];
  expect(name).toBe('sigma');
  expect(readFigure(improved)[1]).toBeLessThan(readFigure(plain)[1] / 10);
  await drop(page, { 'other.csv': 'a\n1\n2\n6\n' });
  await shows(page, '#draws-summary', '1 quantity from 3 draws');
  expect(await filesOf(page)).toEqual(['other.csv']);
});

test('a folder that is dropped on any view gives its draws, without its notes and subfolders', async () => {
  const page = await open({});
  const devtools = await page.context().newCDPSession(page);
  const data = { items: [], files: [resolve(STAN)], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await devtools.send('Input.dispatchDragEvent', { type, x: 200, y: 20, data });
  await shows(page, '#draws-summary', '3 quantities from 200 draws in 2 chains');
  expect(await filesOf(page)).toHaveLength(4);
});

test('each quantity is warned of with its own R-hat', async () => {
  const page = await open({ chain: 'chain' });
  // Two chains of an even sequence. The second is shifted a little in a, and far in b.
  const rows = Array.from({ length: 400 }, (_, i) => {
    const [chain, u] = [Math.floor(i / 200), (i * 0.618034) % 1];
    return [chain, u + 0.25 * chain, u + 5 * chain];
  });
  await drop(page, { 'chains.csv': `chain,a,b\n${rows.join('\n')}` });
  await finished(page, 'draws');
  const [a, b] = (await cellsOf(page, '#quantities')).map((cells) => cells.at(-1));
  expect(Number(b)).toBeGreaterThan(Number(a) + 0.3);
  const warnings = await page.locator('#draws-warnings li', { hasText: 'R-hat' }).allTextContents();
  expect(warnings).toEqual([expect.stringMatching(`^a: .*${a}`), expect.stringMatching(`^b: .*${b}`)]);
});

test('a message names a field of the page, which mends the fault', async () => {
  const page = await open({ view: 'draws' });
  await drop(page, { 'weighted.csv': 'a,weight\n1,1\n2,1\n6,2\n' });
  await shows(page, '#draws-error', '“Weights”');
  expect(await page.textContent('#draws-error')).not.toContain('`');
  await page.getByText('Columns and burn-in', { exact: true }).click();
  await field(page, 'Weights').fill('weight');
  await button(page, 'Apply').click();
  await finished(page, 'draws');
  expect(readFigure((await cellsOf(page, '#quantities'))[0][1])[0]).toBeCloseTo(15 / 4, 0);
});

test('on a phone each figure is labelled as a standard error, and long names fit', async () => {
  const page = await open({ view: 'draws' }, PHONE);
  await button(page, 'Try a Stan example').click();
  await finished(page, 'draws');
  await expectOnScreen(page, '#quantities tbody tr');
  const labels = await page.$$eval('#quantities td', (cells) =>
    cells.filter((cell) => cell.textContent.includes('±')).map((cell) => getComputedStyle(cell, '::before').content),
  );
  expect(labels).toEqual(new Array(6).fill(expect.stringContaining('± std. error')));
  await drop(page, { [`${'long'.repeat(30)}.csv`]: `${'name'.repeat(30)},b\n1,2\n2,5\n6,3\n` });
  await shows(page, '#draws-summary', '2 quantities');
  await expectNoOverflow(page);
});
