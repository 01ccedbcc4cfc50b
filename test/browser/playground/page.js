import { join } from 'node:path';
import { createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import {
  cellsOf,
  expectNear,
  expectNoOverflow,
  expectOnScreen,
  field,
  finished,
  folder,
  LONG,
  MARKUP,
  open,
  ROOT,
  SHORT,
  shows,
} from './support.js';

test('the page opens with what lowvar is and an answer, and its links lead to the manual', async () => {
  const page = await open({});
  await finished(page, 'integral');
  for (const part of ['#about', '#integral-answer']) await expectOnScreen(page, part);
  const links = await page.$$eval('a[href^="./manual"]', (all) => all.map(({ href }) => href));
  expect(links.length).toBeGreaterThan(2);
  for (const link of new Set(links)) {
    await page.goto(link);
    expect(await page.locator(new URL(link).hash || 'h1').count(), link).toBe(1);
  }
  await page.goto(links[0]);
  expect(await page.textContent('body')).toContain('npm install');
  await page.locator('a[href*="guides/"]').first().click();
  await page.getByRole('link', { name: 'Playground', exact: true }).first().click();
  await finished(page, 'integral');
});

test('a link with a query and no view opens the view that has its settings', async () => {
  const page = await open({});
  await page.goto(
    `${page.url().split('#')[0]}?integrand=exp(-x*y)&variables=x,y&bounds=[0,2]&methods=plain+sobol&n=256`,
  );
  await finished(page, 'race');
  expect(await field(page, 'Integrand').inputValue()).toBe('exp(-x*y)');
  await expectNoOverflow(page);
});

test('text stays text in a link', async () => {
  const settings = ['preset', 'over', 'methods', 'n', 'replications', 'seed'];
  const page = await open(Object.fromEntries([...settings, 'integrand'].map((key) => [key, MARKUP])));
  await shows(page, '#race-error', MARKUP);
  expect(await page.textContent('#link-note')).toContain(settings.join(', '));
  expect(await field(page, 'Integrand').inputValue()).toBe(MARKUP);
  await page.fill('#integrand', 'alert(1)');
  await page.press('#integrand', 'Enter');
  await shows(page, '#race-error', 'there is no function alert');
  for (const [view, key] of [
    ['risk', 'inputs'],
    ['integral', 'variables'],
    ['stan', 'program'],
  ]) {
    await page.goto(`${page.url().split('#')[0]}#${new URLSearchParams({ view, [key]: MARKUP })}`);
    await shows(page, `#${view}-error`, '<img src');
  }
  expect(await page.locator('#planted').count()).toBe(0);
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
  await field(page, 'Largest n').selectOption('256');
  await field(page, 'Problem').focus();
  await page.keyboard.press('Tab');
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.type('x < y\n');
  await finished(page, 'race');
  expectNear((await cellsOf(page, '#standings')).at(-1)[1], 0.5);
  await page.getByRole('link', { name: 'Your draws' }).press('Enter');
  const chooser = page.waitForEvent('filechooser');
  await page.getByRole('button', { name: 'Choose files' }).press('Enter');
  expect((await chooser).isMultiple()).toBe(true);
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
  const page = await open({ view: 'race', ...SHORT }, {}, dev.resolvedUrls.local[0]);
  await finished(page, 'race');
  expect(await page.locator('.curve path').count()).toBe(5);
  await page.getByRole('link', { name: 'Guides' }).click();
  await shows(page, 'h2', 'Guides');
});
