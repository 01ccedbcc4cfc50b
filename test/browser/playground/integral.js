import { expect, test } from 'vitest';
import {
  button,
  expectCodeToPrint,
  expectNear,
  expectNoOverflow,
  expectOnScreen,
  field,
  finished,
  MARKUP,
  open,
  PHONE,
  readFigure,
  savedCsv,
  shows,
} from './support.js';

const answerOf = (page) => page.textContent('#integral-answer .figure');

async function run(page, formula, variables) {
  await field(page, 'Formula').fill(formula);
  await page.fill('#integral-variables', variables);
  await button(page, 'Run').click();
}

test('each example gives its answer, and code that repeats it', async () => {
  const page = await open({});
  for (const [example, label, truth] of [
    ['region', 'Integral', Math.sqrt(Math.PI) / 16],
    // The mean distance from a corner of the unit cube.
    ['box', 'Integral', Math.sqrt(3) / 4 + Math.log(2 + Math.sqrt(3)) / 2 - Math.PI / 24],
    // Black and Scholes.
    ['option', 'Mean', 6.040088129724],
    // 1/2 + Γ(3/4) / Γ(1/4).
    ['density', 'Mean', 0.5 + 1.2254167024651776 / 3.625609908221908],
  ]) {
    await field(page, 'Example').selectOption(example);
    await finished(page, 'integral');
    expect(await page.textContent('#integral-answer .asked')).toMatch(`${label} of`);
    const [value, stdError] = readFigure(await answerOf(page));
    expect(Math.abs(value - truth), example).toBeLessThan(5 * stdError + 1e-12);
    if (stdError > 1e-12) await expectCodeToPrint(page, '#integral-code', [['estimate', await answerOf(page)]]);
  }
});

test('an inequality under distributions gives its probability, however rare', async () => {
  const page = await open({});
  // Normal tails beyond 7, 5 and 4.
  const [seven, five, four] = [1.279812543885835e-12, 2.866515718791939e-7, 3.167124183311998e-5];
  for (const [formula, variables, truth] of [
    ['x + y > 7 * sqrt(2)', 'x, y ~ normal(0, 1)', seven],
    ['(x > 4) && (-4 > y)', 'x, y ~ normal(0, 1)', four ** 2],
    ['x < -5 || 4 < x < 5', 'x ~ normal(0, 1)', four],
    ['k >= 19', 'k ~ binomial(20, 0.5)', 21 / 2 ** 20],
    ['k > 19', 'k ~ binomial(20, 0.5)', 1 / 2 ** 20],
    ['max(x, -5) <= -5', 'x ~ normal(0, 1)', five],
  ]) {
    await run(page, formula, variables);
    await shows(page, '#integral-answer', `Probability that ${formula}`);
    expectNear(await answerOf(page), truth);
    expect(readFigure(await answerOf(page))[1], formula).toBeLessThan(truth / 5);
  }
  await expectCodeToPrint(page, '#integral-code', [['estimate', await answerOf(page)]]);
  await run(page, 'x > 0 ? 3 : x > -inf', 'x ~ normal(0, 1)');
  await shows(page, '#integral-answer', 'Mean of');
  expect(readFigure(await answerOf(page))[0]).toBeCloseTo(2, 2);
});

test('on a phone the answer or the error is on the screen after Run, and its link and CSV repeat it', async () => {
  const page = await open({}, { ...PHONE, permissions: ['clipboard-read', 'clipboard-write'] });
  for (const [formula, variables, name, message] of [
    ['x + z', 'x = 0..1', 'formula', 'z is unknown'],
    [MARKUP, 'x = 0..1', 'formula', MARKUP],
    ['x', 'x from 0 to 1', 'variables', 'is not a variable'],
  ]) {
    await run(page, formula, variables);
    await shows(page, '#integral-error', message);
    await expectOnScreen(page, '#integral-error');
    expect(await page.getAttribute(`#integral-${name}`, 'aria-invalid')).toBe('true');
    expect(await page.isVisible('#integral-answer')).toBe(false);
  }
  await run(page, 'abs(x - y) + 1', 'x = 0..1\ny = 0..1');
  await finished(page, 'integral');
  await expectOnScreen(page, '#integral-answer');
  await expectNoOverflow(page);
  const copied = async (name) => {
    await button(page, name).click();
    return page.evaluate(() => navigator.clipboard.readText());
  };
  const csv = await savedCsv(page, '#integral-tables');
  expect(await copied('Copy CSV')).toBe(csv);
  expect(Number(csv.split('\n')[1].split(',')[1])).toBeCloseTo(4 / 3, 3);
  const again = await open(new URL(await copied('Copy link')).hash.slice(1));
  await finished(again, 'integral');
  expect(await answerOf(again)).toBe(await answerOf(page));
  await page.goBack();
  await shows(page, '#integral-error', 'is not a variable');
});

test('a divergent integral is warned of beside its value', async () => {
  const page = await open({ formula: '1 / (x * y)', variables: 'x, y = 0..1', n: 2048 });
  await page.locator('#integral-answer .warning li, #integral-error:not(:empty)').first().waitFor();
  expect(await page.textContent('#integral-output')).toMatch(/diverge|infinite/);
});
