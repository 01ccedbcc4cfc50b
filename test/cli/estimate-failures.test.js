// A design whose results are incomplete, in the forms that users have them.
import { expect, test } from 'vitest';
import { toRows } from '../../src/core/matrix.js';
import { draw } from '../../src/index.js';
import { codes } from '../support/index.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

const FAILED = [1, 7, 8, 9, 40];
const f = ([x, y]) => x + 2 * y * y;
const bounds = [
  [0, 1],
  [0, 1],
];
const values = toRows(draw({ bounds, n: 64, seed: 1 }).points).map(f);

/** `line` writes a row from its id and its value, which is undefined where the point failed. */
async function files(header, line) {
  const { path, write } = scratch();
  await lowvar(['draw', 'x,y=0..1', '-n', '64', '--seed', '1', '-o', path('design.csv')]);
  const lines = values.map((value, i) => line(i + 1, FAILED.includes(i + 1) ? undefined : value));
  const text = [header, ...lines].filter((row) => row !== undefined).join('\n');
  return { argv: ['estimate', path('design.csv'), write('results.csv', `${text}\n`)], write };
}

const absent = (id, value) => value && `${id},${value}`;

test.each([
  ['absent rows', 'id__,f', absent],
  ['absent rows and another id', 'run_id,f', absent],
  ['NaN, NA, words and blanks', 'id__,f', (id, value) => `${id},${value ?? ['NaN', 'NA', '', 'error'][id % 4]}`],
  ['an id alone', 'id f', (id, value) => `${id} ${value ?? ''}`],
  ['empty lines', undefined, (_, value) => `${value ?? ''}`],
])('%s stop the estimate, or are predicted', async (_, header, line) => {
  const { argv } = await files(header, line);
  await expectFailure(argv, 1, /5 points lack a result.*id__ 1, 7-9, 40 again.*--on-failure continue/);
  const [mean] = await json([...argv, '--on-failure', 'continue']);
  expect(mean.value).toBeCloseTo(7 / 6, 8);
  expect(codes(mean)).toEqual(['FAILED_EVALUATIONS']);
  expect(mean.diagnostics.failures).toEqual({ count: 5, mass: expect.closeTo(5 / 64, 12) });
});

test('the summary and the indices warn too', async () => {
  const { argv } = await files('id__,f', absent);
  const [{ sd, quantiles }, first] = await json([...argv, '--on-failure', 'continue', '--summary', '--sensitivity']);
  const variance = 1 / 12 + 16 / 45;
  expect(sd.value).toBeCloseTo(Math.sqrt(variance), 4);
  expect(first.value).toBeCloseTo(1 / 12 / variance, 4);
  for (const figure of [sd, ...quantiles, first]) expect(codes(figure)).toContain('FAILED_EVALUATIONS');
});

test('rows that were run again replace those that failed', async () => {
  const { argv, write } = await files('id__,f', (id, value) => `${id},${value ?? 'NaN'}`);
  const again = write('again.csv', ['id__,f', ...FAILED.map((id) => `${id},${values[id - 1]}`)].join('\n'));
  const [mean] = await json([...argv, again]);
  expect([mean.value, codes(mean)]).toEqual([expect.closeTo(7 / 6, 10), []]);
});

test.each([
  ['no ids', 'f', (_, value) => value, /59 rows.*Write each point's id__/],
  ['ids that may count from 0 or 1', 'id,f', (id, value) => absent(id - 1, value), /neither 0 nor 64/],
])('absent rows with %s cannot be placed', async (_, header, line, message) => {
  await expectFailure([...(await files(header, line)).argv, '--on-failure', 'continue'], 1, message);
});
