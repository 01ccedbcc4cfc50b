import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { codes, expectClose, fixture, generator, list, mean } from '../support/index.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

const csvOf = (header, rows) => `${header}\n${rows.join('\n')}\n`;

async function records(argv, options) {
  const { code, out, err } = await lowvar([...argv, '--csv'], options);
  expect(code, err).toBe(0);
  return Papa.parse(out.trim(), { header: true }).data;
}

describe('--summary', () => {
  test("gives the figures of R's posterior, as JSON and as CSV", async () => {
    const { probabilities, cases } = fixture('quantiles');
    const [{ chains, sd, quantile, mcse }] = cases;
    const stdin = csvOf(
      'chain,x',
      chains.flatMap((chain, c) => chain.map((x) => [c, x])),
    );
    const [result] = await json(['estimate', '--summary'], { stdin });
    const [record] = await records(['estimate', '--summary'], { stdin });
    expectClose([result.sd.value, +record.sd], [sd, sd], 1e-12);
    for (const [i, percent] of [5, 50, 95].entries()) {
      const at = probabilities.indexOf(percent / 100);
      expectClose([result.quantiles[i].value, +record[`q${percent}`]], [quantile[at], quantile[at]], 1e-12);
      expectClose(+record[`q${percent}_std_error`], mcse[at], 1e-12);
    }
    const { rhat, bulkEffectiveSampleSize, tailEffectiveSampleSize } = result.diagnostics;
    expect([+record.rhat, +record.ess_bulk, +record.ess_tail]).toEqual([
      rhat,
      bulkEffectiveSampleSize,
      tailEffectiveSampleSize,
    ]);
    const [usual, longer] = [await lowvar(['estimate'], { stdin }), await lowvar(['estimate', '--summary'], { stdin })];
    expect(longer.out.slice(0, usual.out.length)).toBe(usual.out);
    expect(longer.out.slice(usual.out.length)).toMatch(/^\nquantity +sd +5% +50% +95% +ESS +bulk ESS +tail ESS +R-hat/);
  });

  test.each([8, 21, 50])('stuck chains of %i draws have an infinite R-hat, and a constant has none', async (length) => {
    const stdin = csvOf(
      'chain,stuck,fixed',
      list(3 * length, (i) => [i % 3, (i % 3) / 10, 3]),
    );
    const { out, err } = await lowvar(['estimate', '--summary'], { stdin });
    expect(err).toMatch('(R-hat = ∞)');
    expect(out).toMatch(/\nstuck .* ∞ /);
    expect((await records(['estimate', '--summary'], { stdin })).map(({ rhat }) => rhat)).toEqual(['Inf', '']);
  });

  test('walkers that move together count as one', async () => {
    const steps = list(200, generator(3).normal);
    const alone = { stdin: csvOf('x', steps) };
    const together = {
      stdin: csvOf(
        'x',
        steps.flatMap((x) => list(16, (walker) => x + 1e-6 * walker)),
      ),
    };
    const [one] = await json(['estimate', '--summary', '--chains', '1'], alone);
    const [many] = await json(['estimate', '--summary', '--walkers', '16'], together);
    // As separate chains they would have a quarter of the error.
    expect(many.sd.stdError / one.sd.stdError).toBeGreaterThan(0.8);
    expect(many.quantiles[1].stdError / one.quantiles[1].stdError).toBeGreaterThan(0.5);
  });

  test('a design over a finite range is uniform on it, and one over an infinite range is refused', async () => {
    const { path } = scratch();
    for (const [name, range] of Object.entries({ finite: 'x=0..6', infinite: 'x=0..inf' }))
      await lowvar(['draw', range, '-n', '256', '--seed', '1', '-o', path(name)]);
    const flags = ['--values', 'x', '--summary', '--method', 'mean'];
    const [x] = await json(['estimate', path('finite'), ...flags]);
    expectClose([x.value, x.sd.value, x.quantiles[2].value], [18, Math.sqrt(3), 5.7], 0.02);
    await expectFailure(['estimate', path('infinite'), ...flags], 2, /range is infinite/);
  });
});

describe('--derive', () => {
  const { normal } = generator(2);
  const rows = list(200, () => 10 + normal()).map((b) => [2 * b + 0.1 * normal(), b, normal(), 7]);
  const stdin = csvOf('beta.1,beta.2,net cost,e', rows);
  const derived = async (...formulas) =>
    (await json(['estimate', ...formulas.flatMap((formula) => ['--derive', formula])], { stdin })).slice(4);

  test('a ratio has the error of the ratio estimator, and only the warnings of its own columns', async () => {
    const [a, b] = [0, 1].map((j) => mean(rows.map((row) => row[j])));
    const stdError = Math.sqrt(mean(rows.map(([x, y]) => (x - (a / b) * y) ** 2)) / 199) / b;
    const [ratio, back] = await derived('ratio=beta.1/beta[2]', 'back = ratio * beta.2 - beta.1');
    expect(ratio).toMatchObject({ name: 'ratio', formula: 'beta.1/beta[2]', warnings: [] });
    expectClose(ratio.value, a / b, 1e-12);
    expectClose(ratio.stdError / stdError, 1, 1e-3);
    expect(Math.abs(back.value)).toBeLessThan(1e-12);
    expect(back.stdError).toBeLessThan(stdError / 10);
  });

  test('reads quoted names, numbers and functions, and a column before a constant', async () => {
    const [result, inverse] = await derived("y=max(1.5e-1*e, 1e0)^2 + 'net cost'", 'z=1/"net cost"');
    expectClose(result.value, 1.05 ** 2 + mean(rows.map((row) => row[2])), 1e-12);
    expect(codes(inverse)).toEqual(['NONLINEAR']);
  });

  test('a name stays text in CSV, and the row has no summary', async () => {
    const all = await records(['estimate', '--summary', '--derive', '@SUM(A1,"x")=-beta.1'], { stdin });
    expect(all[4]).toMatchObject({ name: `'@SUM(A1,"x")`, value: `-${all[0].value}`, sd: '', summary_warnings: '' });
  });

  test.each([
    ['beta.1/beta.2', 2, /needs a name and a formula/],
    ['r=beta.3', 2, /beta.3 is unknown; the variables are beta.1, beta.2/],
    ['r=beta.1 beta.2', 2, /operator such as \* is missing after character 6/],
    ['r=[beta.1, e]', 2, /expected one formula/],
    ['r=2*pi', 2, /no estimate is named/],
    ['p=beta.1 > beta.2', 2, /no probability/],
    ['beta[1]=e', 2, /already names an estimate/],
    ['r=log(-e)', 1, /r = log\(-e\) is NaN at e = 7/],
  ])('refuses %s', (formula, code, message) =>
    expectFailure(['estimate', '--derive', formula], code, message, { stdin }),
  );

  test('on integrate it names results by place or by key, and a wrong name loses no result', async () => {
    const run = ['-n', '256', '--seed', '1', '--derive'];
    const [, , sd] = await json(['integrate', '[x, x^2]', 'x~beta(2, 5)', ...run, 'sd=sqrt(f2 - f1^2)']);
    expectClose(sd.value, Math.sqrt(10 / 392), 1e-3);
    const model = scratch().write('model.mjs', 'export default ([x]) => ({ mass: x, first: x * x });');
    const [, , centre] = await json(['integrate', model, 'x=0..3', ...run, 'centre=first/mass']);
    expectClose(centre.value, 2, 1e-6);
    const { code, out, err } = await lowvar(['integrate', 'x', 'x=0..2', ...run, 'r=1/x']);
    expect([code, err]).toEqual([2, expect.stringMatching(/x is unknown; the variables are f1/)]);
    expect(out).toMatch(/\nx +2/);
  });
});
