import { expect, test } from 'vitest';
import { standingOf } from '../../../examples/playground/src/race/standings.ts';
import {
  cellsOf,
  expectCodeToPrint,
  expectNear,
  field,
  finished,
  LONG,
  open,
  readFigure,
  SHORT,
  settingsOf,
  shows,
  workersOf,
} from './support.js';

test('the first preset races on loading, and fills every chart', async () => {
  const page = await open({ view: 'race', replications: 10 });
  await finished(page, 'race');
  const rows = await cellsOf(page, '#standings');
  expect(rows).toHaveLength(5);
  for (const marks of ['#convergence .curve path', '#spread .box line', '#time .bar line']) {
    expect(await page.locator(marks).count(), marks).toBe(5);
  }
  expect(await page.textContent('#convergence')).toMatch(/1\/√n.*1\/n/);
  expect(await page.locator('#cells [aria-label=voronoi] path').count()).toBe(150);
  // g² integrates to (2/π · e^¼ √π · Φ(1/√2))² over the square. The RMS of 10 runs is within 22% of its mean, 1 sd.
  const deviation = Math.sqrt(((2 / Math.PI) * Math.exp(0.25) * Math.sqrt(Math.PI) * 0.76025) ** 2 - 1);
  expect(Math.abs(Number(rows.find(([name]) => name === 'Plain mean')[2]) / (deviation / 64) - 1)).toBeLessThan(0.7);
  const errors = rows.map((row) => Number(row[2]));
  expect(errors).toEqual(errors.toSorted((a, b) => a - b));
  expect(await page.textContent('#verdict')).toContain(`${rows[0][0]} wins`);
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
  await finished(page, 'race');
  expect(Number(/exact answer, (.*)\.$/.exec(await page.textContent('#reference'))[1])).toBeCloseTo(answer, 7);
  const rows = await cellsOf(page, '#standings');
  for (const [, figure] of rows) expectNear(figure, answer);
  expect(await page.locator('.square svg').count()).toBe(2);
  await expectCodeToPrint(page, '#race-code', rows);
});

test('the proposal moves onto its target', async () => {
  const page = await open({ preset: 'mixture', methods: 'adaptive', ...SHORT });
  await finished(page, 'race');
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

test('a typed formula is measured from a reference run, and comes back from its URL', async () => {
  const page = await open({ view: 'race', ...SHORT });
  await field(page, 'Integrand').fill('sin(a) * exp(-b)');
  await field(page, 'Variables').fill('a, b');
  await page.getByLabel('Bounds').fill('[0, pi] [0, inf]');
  await field(page, 'Seed').fill('7');
  await page.getByRole('button', { name: 'Run' }).click();
  await finished(page, 'race');
  expect(await field(page, 'Problem').inputValue()).toBe('');
  expectNear(/65,536 points\), which gave (.*)\.$/.exec(await page.textContent('#reference'))[1], 2);
  const rows = await cellsOf(page, '#standings');
  for (const [, figure] of rows) expectNear(figure, 2);
  await expectCodeToPrint(page, '#race-code', rows);

  const again = await open(settingsOf(page));
  await finished(again, 'race');
  expect(await field(again, 'Integrand').inputValue()).toBe('sin(a) * exp(-b)');
  expect(await cellsOf(again, '#standings')).toEqual(rows);
});

test('a bad formula is explained at its field, leaves no results, and can be mended', async () => {
  const page = await open({ view: 'race', ...SHORT });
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
    expect(await page.isVisible('#race-results')).toBe(false);
    await page.fill(`#${id}`, good);
  }
  await page.fill('#integrand', 'log(x - 0.5)');
  await page.press('#integrand', 'Enter');
  await shows(page, '#race-error', 'NaN');
  await page.fill('#integrand', 'x * y');
  await page.press('#integrand', 'Enter');
  await finished(page, 'race');
  expect(await page.textContent('#race-error')).toBe('');
});

test('a reference that cannot be trusted says so', async () => {
  const page = await open({ integrand: '1 / x^2', variables: 'x', methods: 'plain', ...SHORT });
  await shows(page, '#reference-warning', 'The long run warned');
  expect(await page.isVisible('#reference-warning')).toBe(true);
});

test('a method that fails is named, and left out of the code', async () => {
  const page = await open({ integrand: 'exp(-x - y)', bounds: '[0, inf]', methods: 'sobol aiscv', ...SHORT });
  await finished(page, 'race');
  expect(await page.textContent('#race-notes')).toContain('Adaptive + controls failed');
  await expectCodeToPrint(page, '#race-code', (await cellsOf(page, '#standings')).slice(0, 1));
});

test('a cancel ends the worker, keeps what was drawn, states no gain, and allows another race', async () => {
  const page = await open(LONG);
  await page.locator('.curve path').first().waitFor({ state: 'attached' });
  await workersOf(page).toBe(1);
  await page.locator('#race').getByRole('button', { name: 'Cancel' }).click();
  expect(await page.textContent('#race-status')).toBe('Cancelled');
  await workersOf(page).toBe(0);
  expect(await page.locator('.curve path').count()).toBeGreaterThan(0);
  expect(await page.textContent('#verdict')).toContain('no winner');
  expect((await cellsOf(page, '#standings')).map((row) => row[3])).toEqual(['–', '–']);
  await field(page, 'Largest n').selectOption('256');
  await field(page, 'Replications').selectOption('5');
  await finished(page, 'race');
  expect(settingsOf(page).get('n')).toBe('256');
});

test('a method that beats the default on a rare event is not charged with the error of the long run', async () => {
  const page = await open({
    integrand: 'x + y > 5',
    over: 'normal',
    methods: 'plain adaptive',
    n: 4096,
    replications: 10,
  });
  await finished(page, 'race');
  const [[name, first, error]] = await cellsOf(page, '#standings');
  const [, longRun] = /gave (.*)\.$/.exec(await page.textContent('#reference'));
  expect(name).toBe('Adaptive sampling');
  // erfc(2.5) / 2.
  for (const figure of [first, longRun]) expectNear(figure, 2.0347600872e-4);
  expect(readFigure(longRun)[1]).toBeLessThan(Number(error) / 3);
  expect(Number(error)).toBeLessThan(3 * readFigure(first)[1]);
});

test('a preset keeps the typed formula as "Your own", and Back returns to each problem', async () => {
  const page = await open({ preset: 'sine', methods: 'plain', ...SHORT });
  await field(page, 'Integrand').fill('x1 * x2');
  await field(page, 'Problem').selectOption('exponential');
  await field(page, 'Problem').selectOption({ label: 'Your own' });
  await finished(page, 'race');
  expect(await field(page, 'Integrand').inputValue()).toBe('x1 * x2');
  await page.getByRole('link', { name: 'Your draws' }).click();
  await page.goBack();
  await page.goBack();
  expect([settingsOf(page).get('preset'), await field(page, 'Problem').inputValue()]).toEqual([
    'exponential',
    'exponential',
  ]);
  await page.goBack();
  await shows(page, '#race-code', 'sin(pi');
  expect([settingsOf(page).get('preset'), await field(page, 'Problem').inputValue()]).toEqual(['sine', 'sine']);
});

test('runs that agree more closely than the reference are judged by their spread, and by a bias that it can show', () => {
  const reference = { value: 1.01, stdError: 0.01, interval: [0.99, 1.03] };
  const finalOf = (centre) => {
    const estimates = [-1e-4, 0, 1e-4].map((error) => ({ value: centre + error, interval: [0, 2], warnings: [] }));
    return standingOf(
      'auto',
      [64],
      estimates.map((estimate) => ({ id: 'auto', size: 64, estimate, milliseconds: 1 })),
      reference,
    ).final;
  };
  expect(finalOf(1)).toMatchObject({ rmsError: expect.closeTo(1e-4, 10), resolved: false });
  expect(finalOf(1.53)).toMatchObject({ rmsError: expect.closeTo(0.5, 6), resolved: true });
});
