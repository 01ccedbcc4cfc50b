import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LowvarError } from '../../src/index.js';
import { readDraws } from '../../src/io/index.js';
import { list } from '../support/index.js';
import { expectRejection, read, rowsOf } from './support.js';

const CLEAN = 'x,é,label\n0.125,1250.5,a\n-2.5,13,b\n3,0.001,c\n';
const ROWS = [
  [0.125, 1250.5],
  [-2.5, 13],
  [3, 0.001],
];
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

describe('a file as people save it', () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      'with a byte-order mark': `\ufeff${CLEAN}`,
      'in UTF-16': utf16(CLEAN),
      'in big-endian UTF-16': utf16(CLEAN).swap16(),
      'in UTF-16 without a mark': Buffer.from(CLEAN, 'utf16le'),
      'in Windows-1252': Buffer.from(CLEAN, 'latin1'),
      'with separate accents': CLEAN.normalize('NFD'),
      gzipped: gzipSync(CLEAN),
      'with mixed line ends': 'x,é,label\r\n0.125,1250.5,a\r-2.5,13,b\n3,0.001,c',
      'with decimal commas': 'x;é;label\n0,125;1250,5;a\n-2,5;13;b\n3;0,001;c\n',
      'with thousands points': 'x;é\n0,125;1.250,5\n-2,5;13\n3;0,001\n',
      'with thousands commas': 'x,é\n0.125,"1,250.5"\n-2.5,13\n3,0.001\n',
      'with quoted decimal commas': 'x,é\n"0,125","1250,5"\n"-2,5",13\n3,"0,001"\n',
      'with tabs and decimal commas': 'x\té\n0,125\t1250,5\n−2,5\t13\n3\t1e-3\n',
      'aligned with spaces': '    x       é\n0.125  1250.5\n -2.5      13\n    3   1.0D-03\n',
      'from numpy.savetxt': '# x é\n1.25e-01 1.2505e+03\n-2.5e+00 1.3e+01\n3e+00 1e-03\n',
      'with quotes and spaces':
        ' "x" , "é", label\n0.125 , 1250.5, "a, ""b"""\n-2.5,13,"two\n\n# lines"\n"3",0.001,5" nail\n',
      'with a title': `Results of run 3,,\nSeed,42,\n,,\n${CLEAN}`,
      'with a bare title': `My results\n${CLEAN}`,
      'with group names': `Values,,\n${CLEAN}`,
      'with a separator line': `sep=;\n${CLEAN.replaceAll(',', ';')}`,
      'with blank rows': `\n${CLEAN.replace('b\n', 'b\n \n,,\n# pause\n')},,\n\n`,
      'with last separators': CLEAN.replaceAll('\n', ',\n'),
      "from R's write.csv": '"","x","é"\n"1",0.125,1250.5\n"2",-2.5,13\n"3",3,0.001\n',
      "from R's write.table": '"x" "é"\n"1" 0.125 1250.5\n"2" -2.5 13\n"3" 3 0.001\n',
      'from pandas, twice': ',Unnamed: 0,x,é\n0,0,0.125,1250.5\n1,1,-2.5,13\n2,2,3,0.001\n',
      'with labels like comments': 'label,x,é\n#1,0.125,1250.5\n#2,-2.5,13\n#3,3,0.001\n',
    }),
  )('%s', async (_, data) => {
    const { names, values } = await read(data);
    expect(names).toEqual(['x', 'é']);
    expect(rowsOf(values)).toEqual(ROWS);
  });

  test.each([
    ['1.5\n2.5\n3\n', ['column1'], [[1.5], [2.5], [3]]],
    [
      '1,5\n2,6\n',
      ['column1', 'column2'],
      [
        [1, 5],
        [2, 6],
      ],
    ],
    ['1,5\n2,05\n3\n', ['column1'], [[1.5], [2.05], [3]]],
    ['1,5\n-0,25\n', ['column1'], [[1.5], [-0.25]]],
    ['x\n1,5\n2,25\n3\n', ['x'], [[1.5], [2.25], [3]]],
    ['Title\n\nmy x\n1\n\n2\n', ['my x'], [[1], [2]]],
    [
      ',0,1\n0,0.5,2\n1,1.5,3\n',
      ['0', '1'],
      [
        [0.5, 2],
        [1.5, 3],
      ],
    ],
    [
      '0,1\n0.5,2.0\n1.5,3.0\n',
      ['0', '1'],
      [
        [0.5, 2],
        [1.5, 3],
      ],
    ],
    [
      '0,1\n0.5,2\n',
      ['column1', 'column2'],
      [
        [0, 1],
        [0.5, 2],
      ],
    ],
    [
      'hit,x,x\nTRUE,1,2\nFalse,3,4\n',
      ['hit', 'x', 'x (2)'],
      [
        [1, 1, 2],
        [0, 3, 4],
      ],
    ],
    [Buffer.from('\x80 price\n1\n2\n', 'latin1'), ['€ price'], [[1], [2]]],
  ])('%j', async (data, names, rows) => {
    const draws = await read(data);
    expect([draws.names, rowsOf(draws.values)]).toEqual([names, rows]);
  });
});

describe('a cell that is not certainly a number', () => {
  test.each(['NA', '', 'NaN', 'inf', '#N/A', '#DIV/0!', '0x10', '1_000', 'about 3', '(2.5)', '5%', '1e999', '"1,234"'])(
    '%j is refused with its place',
    async (cell) => {
      await expectRejection(read(`x,y\n${cell},1\n\n0.5,2\n1.5,3\n`), /^a\.csv, line 2, column 1 \(x\) is/);
      await expectRejection(read(`x,y\n1,0.5\n\n2,${cell}\n3,1.5\n`), /^a\.csv, line 4, column 2 \(y\) is/);
    },
  );

  test.each([
    ['x\n1\n""\n2\n', /line 3, column 1 \(x\) is empty/],
    ['x\noops\n1\n2\n', /line 2, column 1 \(x\) is "oops"/],
    ['NA,NA\n1,2\n3,4\n', /line 1, column 1/],
    ['Results\nx\n1\n2\n', /line 2, column 1.*with `skip`/],
    ['x,y\n3,5,1\n7,25,2\n', /line 2 has 3 cells/],
    ['x,y\nkg,m\n1,2\n3,4\n', /line 2, column 1/],
    ['x;y\n1.234;1\n2.500;2\n', /line 2.*decimal mark is in doubt/],
    ['x\ty\n1,234\t1\n2,500\t2\n', /line 2.*decimal mark is in doubt/],
    ['x;y\n1,5;1\n2,5;2\n3.5;3\n', /line 4.*decimal mark is in doubt/],
    ['x,y\n1,2\n3,4\n5', /line 4 has 1 cell, but the table has 2 columns/],
    ['x,y\n1,2\n3,4,5\n6,7\n8,9\n', /line 3 has 3 cells/],
    ['x,y\n1,"a\n2,b\n3,c\n', /line 2 has a quotation mark/],
    ['run,x\na,1\nb,2\nTotal,3\n', /line 4 is a summary/],
    ['x,y\n', /no rows/],
    ['x,y\na,b\n', /no column of numbers/],
    ['', /is empty/],
    ['PK\x03\x04', /zip archive/],
  ])('%j is refused', (data, message) => expectRejection(read(data), message));

  test('is read once the options settle it', async () => {
    expect(rowsOf((await read('x;y\n1.234;1\n2.500;2\n', { decimal: ',' })).values)).toEqual([
      [1234, 1],
      [2500, 2],
    ]);
    expect((await read('2019,2020\n1,2\n3,4\n', { header: true })).names).toEqual(['2019', '2020']);
    expect((await read('Run\nx\n1\n2\n', { skip: 1 })).names).toEqual(['x']);
    expect((await read('x,y\nNA,1\n1,2\n', { values: 'Y' })).names).toEqual(['y']);
  });

  test('is placed rightly far down a file', () => {
    const lines = list(3000, (i) => (i % 7 === 0 ? '' : `${i},${i === 2500 ? 'NA' : 0.5}`));
    return expectRejection(read(`x,y\n${lines.join('\r\n')}`), /line 2502, column 2/);
  });
});

async function* inPieces(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

describe('properties', () => {
  const number = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer({ min: -2000, max: 2000 }));
  const tables = fc.integer({ min: 1, max: 4 }).chain((width) =>
    fc.array(
      fc.array(
        number.map((x) => x + 0),
        { minLength: width, maxLength: width },
      ),
      { maxLength: 8 },
    ),
  );
  const styles = fc.record({
    marks: fc.constantFrom([',', '.'], [';', '.'], [';', ','], ['\t', '.'], ['\t', ','], [' ', '.'], ['|', '.']),
    end: fc.constantFrom('\n', '\r\n', '\r'),
    dress: fc.constantFrom(
      (cell) => cell,
      (cell) => `"${cell}"`,
      (cell) => ` ${cell} `,
    ),
    title: fc.constantFrom([], ['A title', ''], ['# note']),
    encode: fc.constantFrom(
      (text) => Buffer.from(text),
      (text) => Buffer.from(text, 'latin1'),
      utf16,
    ),
    repeats: fc.constantFrom(1, 1, 40),
    piece: fc.integer({ min: 50, max: 300 }),
  });

  test('any table survives any style and any cutting into chunks', () =>
    fc.assert(
      fc.asyncProperty(
        tables,
        styles,
        async (some, { marks: [delimiter, mark], end, dress, title, encode, repeats, piece }) => {
          const names = list(some[0]?.length ?? 1, (j) => `é${j}`);
          const rows = list(repeats, () => [names.map(() => 0.5), ...some]).flat();
          const lines = [names, ...rows].map((row) =>
            row.map((cell) => dress(String(cell).replace('.', mark))).join(delimiter),
          );
          const draws = await readDraws([{ name: 'a', data: inPieces(encode([...title, ...lines].join(end)), piece) }]);
          expect([draws.names, rowsOf(draws.values)]).toEqual([names, rows]);
        },
      ),
      { seed: 1, numRuns: 200 },
    ));

  test('any text gives finite numbers or a LowvarError', () => {
    const pieces = [...'012,,;.\n\n\r\t "#-e[]{}:x', 'NA', '1.5', '"points"', 'null', 'id__'];
    return fc.assert(
      fc.asyncProperty(fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: 'max' }), async (parts) => {
        const outcome = await read({ a: parts.join('') }).catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(LowvarError);
        else expect(outcome.values.data.every(Number.isFinite)).toBe(true);
      }),
      { seed: 2, numRuns: 500 },
    );
  });
});

test.each(['latin1', 'utf8'])('a file in %s may be ASCII for a long while', async (encoding) => {
  const text = `x;y\n${'0,5;1\n'.repeat(20_000)}1\xa0250,5;2\n`;
  expect(rowsOf((await read(Buffer.from(text, encoding))).values).at(-1)).toEqual([1250.5, 2]);
});

test("a browser's File is streamed", async () => {
  expect(rowsOf((await readDraws([new File([CLEAN], 'a.csv')])).values)).toEqual(ROWS);
});

test('lines such as 1,5 with no header are two columns, with a note, unless commas are said to be decimal', async () => {
  expect((await read('1,5\n2,6\n')).notes.join()).toMatch(/If the commas are decimal marks/);
  expect(rowsOf((await read('1,5\n2,6\n', { decimal: ',' })).values)).toEqual([[1.5], [2.6]]);
});
