import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { draw, normal } from '../../src/index.js';
import { designLines } from '../../src/io/design/file.js';
import { list } from '../support/index.js';
import { expectRejection, read } from './support.js';

const fixture = (name) => readFileSync(new URL(`../fixtures/${name}.csv`, import.meta.url), 'utf8');
const design = fixture('stored/design-v2-box');
const IDS = list(128, (i) => i + 1);
const SHUFFLED = IDS.map((id) => ((37 * id) % 128) + 1);
/** The result at each point is half its id. */
const results = (header, ids, row = (id) => id) =>
  `${header}\n${ids.map((id, i) => [row(id, i), id / 2]).join('\n')}\n`;

async function expectMatched(text, options, note) {
  const { names, values, notes } = await read({ results: text, design }, options);
  expect([names, [...values.data]]).toEqual([['f'], IDS.map((id) => id / 2)]);
  expect(notes.join()).toMatch(note);
}

describe('results are matched', () => {
  test.each(['id', 'ID', 'point_id', 'runId'])('by the column %s', async (name) => {
    for (const options of [{}, { values: 'f' }])
      await expectMatched(results(`${name},f`, SHUFFLED), options, /by the column/);
  });

  test('by ids from 0, by ids beside a row count, and in JSON', async () => {
    await expectMatched(
      results('id,f', SHUFFLED, (id) => id - 1),
      {},
      /counted from 0/,
    );
    await expectMatched(
      results(',id,f', SHUFFLED, (id, i) => [i, id]),
      {},
      /column id/,
    );
    await expectMatched(JSON.stringify(SHUFFLED.map((id) => ({ id, f: id / 2 }))), {}, /column id/);
  });

  test('by position, with a note', async () => {
    await expectMatched(results('run,f', IDS), {}, /by position/);
    await expectMatched(
      results('material_id,f', IDS, (id) => id % 3),
      { values: 'f' },
      /by position/,
    );
    await expectMatched(
      results('rank,f', IDS, (_, i) => SHUFFLED[i]),
      { byPosition: true },
      /by position/,
    );
  });

  test.each(['job', ''])('by the column %j only on request', async (name) => {
    const text = results(`${name},f`, SHUFFLED);
    for (const options of [{}, { values: 'f' }])
      await expectRejection(read({ text, design }, options), /name it with `id`/);
    await expectMatched(text, { id: name || 'column1' }, /by the column/);
  });

  test.each([
    ['repeat', results('id,f', SHUFFLED.with(0, SHUFFLED[1])), /does not hold each of 1 to 128/],
    ['are text', results('id,f', SHUFFLED, (id) => `run-${id}`), /does not hold each/],
    ['disagree', results('id,run_id,f', SHUFFLED, (id, i) => [i + 1, id]), /name it with `id`/],
    [
      'lack one',
      results(
        'id,f',
        SHUFFLED.filter((id) => id !== 9),
      ),
      /no row with the id 9.*Run id__ 9 again/,
    ],
  ])('not at all if the ids %s', (_, text, message) => expectRejection(read({ text, design }), message));
});

describe('a design that LibreOffice has saved', () => {
  const numbersOf = (value) =>
    JSON.parse(JSON.stringify(value), (_, entry) => (typeof entry === 'number' ? expect.closeTo(entry, 8) : entry));

  test.each([
    ['v1-commas', 'v1-box'],
    ['v2-spaces', 'v2-box'],
    ['v2-quoted', 'v2-weighted'],
  ])('as %s opens alone, and beside the original', async (name, source) => {
    const [saved, original] = [fixture(`libreoffice/${name}`), fixture(`stored/design-${source}`)];
    const sampleOf = async (files) => (await read(files, { values: 'x' })).sample;
    const sample = await sampleOf({ original });
    expect(JSON.parse(JSON.stringify(await sampleOf({ saved })))).toEqual(numbersOf(sample));
    expect(await sampleOf({ original, saved })).toEqual(sample);
  });

  test('with rounded numbers or a broken first line serves only beside the original', async () => {
    const [comment, header, ...rows] = design.trim().split('\n');
    const body = [
      `${header},f`,
      ...rows.map((row, i) => `${row.replace(/^[^,]*/, (x) => Number(x).toFixed(3))},${(i + 1) / 2}`),
    ];
    const [rounded, broken] = [comment, comment.slice(0, 60)].map((line) => [line, ...body].join('\n'));
    await expectRejection(read(rounded), /column x is no longer as lowvar draw wrote it/);
    await expectRejection(read(broken), /gone or damaged/);
    for (const text of [rounded, broken]) await expectMatched(text, {}, '');
    await expectRejection(read({ design, other: fixture('stored/design-v2-weighted') }), /different designs/);
  });
});

test('a new design has nothing for a spreadsheet to split, cut or round, and comes back exactly', async () => {
  const names = list(50, (j) => `ü${j}`);
  const covariance = names.map((_, i) => names.map((_, j) => 0.7 ** Math.abs(i - j)));
  const law = (mean) => normal({ mean: names.map(() => mean), covariance });
  const sample = draw({ distribution: law(0), sampler: { type: 'importance', proposal: law(3) }, n: 16, seed: 1 });
  const lines = [...designLines(sample, names)];
  const comments = lines.filter((line) => line[0] === '#');
  expect(comments.length).toBeGreaterThan(1);
  expect(comments.filter((line) => line.length > 32_767 || /[",;'\t]/.test(line))).toEqual([]);
  expect(Math.min(...sample.factors)).toBeLessThan(1e-7);
  expect(lines.filter((line) => /e-\d+$/.test(line))).toEqual([]);
  const back = (await read(lines.join('\n'), { values: 'ü0' })).sample;
  expect([back.points, [...back.factors]]).toEqual([sample.points, [...sample.factors]]);
  expect(back.distribution).toEqual(JSON.parse(JSON.stringify(sample.distribution)));
});
