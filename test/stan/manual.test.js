import { readFileSync } from 'node:fs';
import { dump_stan_math_signatures } from 'stanc3';
import { expect, test } from 'vitest';
import { STRUCTURES } from '../../src/stan/constraints/structures.js';
import { DENSITIES, densityCall } from '../../src/stan/densities/calls.js';
import { LINEAR_MODELS } from '../../src/stan/densities/linear-models.js';
import { ENTRYWISE } from '../../src/stan/library/entrywise.js';
import { MATRICES } from '../../src/stan/library/matrices.js';
import { REDUCTIONS } from '../../src/stan/library/reductions.js';
import { SHAPES } from '../../src/stan/library/shapes.js';

const FUNCTION_TABLES = { ENTRYWISE, REDUCTIONS, SHAPES, MATRICES };
const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const inStan = new Set(dump_stan_math_signatures().match(/^\w+/gm));
const listed = (names) => names.map((name) => `\`${name}\``).join(', ');

/** The others are the compiler's names for operators and literals. */
const namesIn = (table) => Object.keys(table).filter((name) => !/^Fn|__$/.test(name));
const functions = Object.values(FUNCTION_TABLES).flatMap(namesIn);

const suffixesOf = (family) =>
  ['lpdf', 'lpmf', 'cdf', 'lcdf', 'lccdf', 'rng'].filter(
    (suffix) => inStan.has(`${family}_${suffix}`) && densityCall(`${family}_${suffix}`),
  );
const families = Object.keys({ ...DENSITIES, ...LINEAR_MODELS });

test("every name in the tables is one of Stan's, and is compared with CmdStan", () => {
  const programs = ['entrywise', 'containers', 'densities', 'tails', 'multivariate', 'transforms'];
  const compared = new Set(programs.flatMap((name) => read(`../fixtures/stan/${name}.stan`).match(/\w+/g)));
  const densities = families.flatMap((family) => suffixesOf(family).map((suffix) => `${family}_${suffix}`));
  const keywords = Object.values(STRUCTURES).flatMap(({ keyword }) => keyword.split(', '));
  expect(functions.filter((name) => !inStan.has(name))).toEqual([]);
  expect(families.filter((family) => suffixesOf(family).length === 0)).toEqual([]);
  expect(
    [...functions, ...densities, ...keywords].filter((name) => !compared.has(name) && !name.endsWith('_rng')),
  ).toEqual([]);
});

test('the manual lists what the tables have', async () => {
  const groups = new Map();
  for (const family of families.toSorted()) {
    const suffixes = listed(suffixesOf(family).map((suffix) => `_${suffix}`));
    groups.set(suffixes, [...(groups.get(suffixes) ?? []), family]);
  }
  const titles = {
    ENTRYWISE: 'Of numbers, entry by entry',
    REDUCTIONS: 'Constants, sums and orders',
    SHAPES: 'Making and cutting containers',
    MATRICES: 'Linear algebra and covariances',
  };
  const types = Object.values(STRUCTURES).flatMap(({ keyword }) => keyword.split(', '));
  const lists = [
    '',
    `**Constraints:** ${listed(['lower', 'upper', 'offset', 'multiplier', ...types])}.`,
    '',
    '| Densities | With |',
    '|---|---|',
    ...[...groups].map(([suffixes, names]) => `| ${listed(names)} | ${suffixes} |`),
    '',
    '| Functions, besides all the operators | |',
    '|---|---|',
    ...Object.entries(FUNCTION_TABLES).map(([key, table]) => `| ${titles[key]} | ${listed(namesIn(table).sort())} |`),
    '',
  ];
  const page = read('../../docs/stan.md').replace(/(--update -->\n).*(<!-- End)/s, `$1${lists.join('\n')}\n$2`);
  await expect(page).toMatchFileSnapshot('../../docs/stan.md');
});
