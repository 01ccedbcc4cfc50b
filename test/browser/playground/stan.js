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
  MARKUP,
  open,
  PHONE,
  shows,
  workersOf,
} from './support.js';

const COIN = `// \`\${planted}\` \\ ${MARKUP}
data { int n; int k; }
parameters { real<lower=0, upper=1> p; }
model { p ~ beta(1, 1); k ~ binomial(n, p); }
generated quantities { real sometimes = log(p - 0.5); }`;

test('a dropped Stan program gives its posterior and evidence, and only then is the compiler fetched', async () => {
  const page = await open({ n: 256 }, PHONE);
  await finished(page, 'integral');
  const scriptsOf = (worker) => worker.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name));
  expect(await scriptsOf(page.workers()[0])).toEqual([]);
  const fetched = [];
  page.context().on('request', (request) => fetched.push(request.url()));
  await drop(page, { 'coin.stan': COIN, 'coin.json': '{"n": 9, "k": 9}' });
  await page.waitForURL(/binomial/);
  await page.fill('#stan-data', '{"n": 9, "k": 0}');
  await button(page, 'Run').click();
  await finished(page, 'stan');
  expect(fetched.join()).toMatch(/assets\/stan-/);
  // The posterior is Beta(1, 10), and each of the ten counts is equally likely.
  const [[name, mean, sd, ...quantiles], ...others] = await cellsOf(page, '#stan-summary');
  expect([name, others]).toEqual(['p', []]);
  expectNear(mean, 1 / 11);
  expectNear(sd, Math.sqrt(10 / (11 ** 2 * 12)));
  for (const [i, p] of [0.05, 0.5, 0.95].entries()) expectNear(quantiles[i], 1 - (1 - p) ** 0.1);
  const [[, evidence]] = await cellsOf(page, '#stan-evidence');
  expectNear(evidence, -Math.log(10));
  expect(await page.textContent('#stan-notes')).toContain('Left out sometimes');
  expect(await page.locator('#stan-intervals .credible line').count()).toBe(1);
  expect(await page.locator('#planted').count()).toBe(0);
  await expectOnScreen(page, '#stan-summary');
  await expectNoOverflow(page);
  await expectCodeToPrint(page, '#stan-code', [
    ['p', mean],
    ['log evidence', evidence],
  ]);
});

test('a fault in the program or the data is shown at its field, and an endless program can be cancelled', async () => {
  const page = await open({ view: 'stan', program: COIN, data: '{"n": 9}' });
  await shows(page, '#stan-error', /\bk\b/);
  expect(await page.getAttribute('#stan-data', 'aria-invalid')).toBe('true');
  await field(page, 'Program').fill(COIN.replace('> p;', '> p'));
  await field(page, 'Program').press('Control+Enter');
  await shows(page, '#stan-error', 'line 3');
  expect(await page.getAttribute('#stan-program', 'aria-invalid')).toBe('true');
  await field(page, 'Program').fill('transformed data { real x = 0; while (x < 1) x *= 2; } parameters { real y; }');
  await button(page, 'Run').click();
  await button(page, 'Cancel').click();
  await workersOf(page).toBe(0);
  await field(page, 'Example').selectOption('trial');
  await shows(page, '#stan-summary', 'gain');
  expectNear((await cellsOf(page, '#stan-summary')).find(([name]) => name === 'gain')[1], (28 - 19) / 42);
});
