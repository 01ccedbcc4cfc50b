import { expect, test } from 'vitest';
import {
  button,
  cellsOf,
  expectCodeToPrint,
  expectNear,
  expectNoOverflow,
  field,
  finished,
  open,
  PHONE,
  settingsOf,
  shows,
} from './support.js';

const LINEAR = {
  view: 'risk',
  inputs: 'k = 2\nx ~ normal(10, 1)\ny ~ normal(mean=0, sd=1)',
  formula: 'y + k*x',
  n: 128,
};
const barsOf = (page) => page.locator('#risk-bars [aria-label=text] text').allTextContents();

test('a risk model gives quantiles, a histogram and shares, and its code repeats them', async () => {
  const page = await open(LINEAR);
  await finished(page, 'risk');
  const figures = Object.fromEntries(await cellsOf(page, '#risk-figures'));
  expectNear(figures.Mean, 20);
  expectNear(figures['Standard deviation'], Math.sqrt(5));
  expectNear(figures['95% quantile'], 20 + 1.6448536 * Math.sqrt(5));
  const shares = await cellsOf(page, '#risk-shares');
  expect(shares.map(([name]) => name)).toEqual(['x', 'y']);
  expectNear(shares[0][2], 0.8);
  expect(await barsOf(page)).toEqual(['80%', '20%']);
  expect(await page.locator('#risk-histogram .bin rect').count()).toBeGreaterThan(5);
  await expectCodeToPrint(page, '#risk-code', [
    ['quantile 0.95', figures['95% quantile']],
    ['total x', shares[0][2]],
  ]);
});

test('the charts follow a slider before it is let go, and the link follows it afterwards', async () => {
  const page = await open(LINEAR, PHONE);
  await shows(page, '#risk-answer', 'Mean of');
  await field(page, 'What if').selectOption({ label: 'y: sd' });
  await page.locator('#risk-slider').scrollIntoViewIfNeeded();
  const { x, y, width, height } = await page.locator('#risk-slider').boundingBox();
  const dragTo = (share) => page.mouse.move(x + share * width, y + height / 2, { steps: 4 });
  const histogram = await page.innerHTML('#risk-histogram');
  await dragTo(0.5);
  await page.mouse.down();
  await dragTo(0);
  await shows(page, '#risk-stale', 'No result for this value');
  await dragTo(1);
  // The sd of y is now that of 2x.
  await expect
    .poll(async () => (await barsOf(page)).map((text) => Math.abs(Number.parseInt(text, 10) - 50) <= 1), {
      timeout: 60_000,
    })
    .toEqual([true, true]);
  expect(await page.innerHTML('#risk-histogram')).not.toBe(histogram);
  await page.mouse.up();
  await page.locator('#risk-shares table').waitFor({ timeout: 90_000 });
  expect(await page.textContent('#risk-stale')).toBe('');
  expectNear((await cellsOf(page, '#risk-figures'))[1][1], Math.sqrt(8));
  expect(settingsOf(page).get('inputs')).toBe(LINEAR.inputs.replace('sd=1', 'sd=2'));
  await expectNoOverflow(page);
});

test('each example has its mean, and the slider offers every number of the inputs', async () => {
  const page = await open({ view: 'risk' });
  await shows(page, '#risk-answer', 'demand');
  expectNear(await page.textContent('#risk-answer .figure'), 900 * (12 - 7) - 2500);
  for (const [example, word] of [
    ['project', 'design'],
    ['beam', 'span'],
  ]) {
    await field(page, 'Example').selectOption(example);
    await shows(page, '#risk-answer', word);
    expect(await page.textContent('#risk-warnings')).toBe('');
  }
  await page.fill('#risk-inputs', 'x1 = -1..2.5\nx2 = 1e-3..4');
  await field(page, 'Outcome').fill('x1 + x2');
  await button(page, 'Run').click();
  await shows(page, '#risk-answer', 'x1 + x2');
  expect(await page.locator('#risk-knob option').allTextContents()).toEqual([
    'x1: ▢..2.5',
    'x1: -1..▢',
    'x2: ▢..4',
    'x2: 1e-3..▢',
  ]);
});
