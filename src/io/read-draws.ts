// From files of any supported format to the arguments of `estimate`.
import { LowvarError } from '../core/errors.js';
import { boolean, type Check, integer, invalid, listOf, oneOf, readOptions } from '../core/input/options.js';
import type { Matrix } from '../core/matrix.js';
import { readSample, type Sample } from '../pipeline/sample.js';
import { badFile, type FileInput, openFile, readFileInput } from './bytes.js';
import { combine } from './combine.js';
import type { CsvOptions } from './csv/read-csv.js';
import { DELIMITERS } from './csv/records.js';
import { ID_COLUMN } from './design.js';
import { looseMatcher } from './patterns.js';
import { readFile } from './read-file.js';
import { assignRoles, type ColumnOptions, groupChains, RESERVED, type Roles, requireCells, toMatrix } from './roles.js';
import type { StanFile } from './stan/file.js';
import { joinStanFiles, reviewDivergences } from './stan/run.js';
import { type Column, listNames, plural, type Table, type Wanted } from './table.js';

export interface ReadOptions extends ColumnOptions, CsvOptions {
  /** Pool Stan chains whose seeds or settings differ. The model and the data must be the same. */
  mergeRuns?: boolean;
}

export interface FileDraws {
  /** One for each column of `values`. */
  names: string[];
  values: Matrix;
  /** With the warnings that the files give cause for, such as divergences. */
  sample: Sample;
  /** The names that are also those of coordinates of the points, as Stan's parameters are. */
  parameters?: string[];
  /** The columns chosen as `controls`. */
  controls?: Matrix;
  /** Where interleaved chains were brought together: the row of the files (from 0) behind each row here. */
  order?: Int32Array;
  /** Sentences for the user on what was left out or assumed. */
  notes: string[];
}

const pattern: Check<string> = (value, name) => {
  if (typeof value !== 'string' || value.trim() === '') throw invalid(name, value, 'a column name or a pattern');
  return value;
};
const patterns: Check<string[]> = (value, name) => listOf(pattern)(typeof value === 'string' ? [value] : value, name);

const READ_CHECKS = {
  values: patterns,
  points: patterns,
  gradients: patterns,
  negateGradients: boolean,
  controls: patterns,
  weights: pattern,
  logWeights: pattern,
  chain: pattern,
  chains: integer(1),
  delimiter: oneOf(...DELIMITERS),
  decimal: oneOf('.', ','),
  header: boolean,
  skip: integer(0),
  mergeRuns: boolean,
};

function wantedBy({ values, points, gradients, controls, weights, logWeights, chain }: ColumnOptions): Wanted {
  const others = [points, gradients, controls, weights, logWeights, RESERVED.logWeights, ID_COLUMN, '*divergent__'];
  const isNumbers = looseMatcher([values ?? '*', ...others].flat().filter((entry) => entry !== undefined));
  const isLabels = looseMatcher(chain === undefined ? RESERVED.chain : [chain]);
  return (name) => (isLabels(name) ? 'labels' : isNumbers(name) ? 'numbers' : undefined);
}

async function readTable(inputs: unknown, options: ReadOptions): Promise<{ table: Table; fromStan: boolean }> {
  const chosen = wantedBy(options);
  const stan: StanFile[] = [];
  const tables: Table[] = [];
  const files = listOf(readFileInput)(inputs, 'files');
  for (const { name, open } of files) {
    const read = await readFile(await openFile(name, open()), chosen, options);
    if ('header' in read) stan.push(read);
    else tables.push(read);
  }
  if (stan.length === 0) return { table: combine(tables), fromStan: false };
  if (tables.length === 0) return { table: joinStanFiles(stan, options.mergeRuns), fromStan: true };
  throw badFile(`${stan[0].name} holds Stan's draws, but ${tables[0].source} does not. Give Stan's files alone.`);
}

function findChains(table: Table, { chain }: Roles, count?: number): { chains?: number[]; order?: Int32Array } {
  const { rows, parts, sample, drawn, names } = table;
  if (count === sample?.chains?.length) count = undefined;
  if ((chain || count) && (sample?.chains || drawn)) {
    throw new LowvarError('INVALID_INPUT', 'The files already say how the rows depend on each other: give no chains.');
  }
  if (count) {
    if (rows % count !== 0) throw badFile(`${plural(rows, 'row')} cannot be ${count} chains of equal length.`);
    return { chains: new Array<number>(count).fill(rows / count) };
  }
  if (chain) return groupChains(chain, parts ?? [rows]);
  // Taking independent rows for a chain costs little; the opposite mistake gives error bars that are too short.
  return { chains: (sample?.chains as number[] | undefined) ?? parts ?? (names.includes('lp__') ? [rows] : undefined) };
}

/** Throws on the first cell that counts and is not a finite number. Returns the values that are fit to average. */
function checkCells({ fields, values, controls = [] }: Roles, fromStan: boolean, notes: string[]): Column[] {
  const { logWeights: [logWeights] = [], factors: [factors] = [], ...others } = fields;
  if (logWeights) requireCells(logWeights, (value) => value < Infinity, 'a number or -inf');
  if (factors) requireCells(factors, Number.isFinite);
  const hasNoWeight = (row: number) => logWeights?.values[row] === -Infinity || factors?.values[row] === 0;
  const isUsable = (value: number, row: number) => Number.isFinite(value) || hasNoWeight(row);
  // Generated quantities are often undefined in some draws, which is no reason to withhold the rest.
  const unfit = new Set(fromStan ? values.filter((column) => !column.values.every(isUsable)) : []);
  const fit = unfit.size < values.length ? values.filter((column) => !unfit.has(column)) : values;
  for (const column of [...Object.values(others).flat(), ...controls, ...fit]) requireCells(column, isUsable);
  if (unfit.size > 0) {
    const [first] = unfit;
    const example = first.complain(first.values.findIndex((value) => !Number.isFinite(value))).split('; expected')[0];
    notes.push(`Left out ${listNames([...unfit].map(({ name }) => name))} (not finite in every draw): ${example}.`);
  }
  return fit;
}

function describeAside(aside: Column[]): string[] {
  return [...new Set(aside.map((column) => column.aside))].map((reason) => {
    const names = aside.filter((column) => column.aside === reason).map(({ name }) => name);
    return `Left out ${listNames(names)} (${reason}).`;
  });
}

/** Signs that the user meant something other than what the defaults do. */
function likelyMistakes(values: Column[], { rows, fields, notes }: Table, roles: Roles, chains?: number[]): string[] {
  const named = (pattern: RegExp) => values.find(({ name }) => pattern.test(name))?.name;
  const chain = !chains && named(/^chains?$/i);
  const weight = !roles.fields.logWeights && named(/^(log[_. ]?)?weights?$/i);
  const isWide = !chains && !fields && notes.length === 0 && values.length > Math.max(rows, 50);
  return [
    chain && `The column ${chain} was averaged like the others. If it labels Markov chains, name it with \`chain\`.`,
    weight &&
      `The column ${weight} was averaged like the others. To weight the rows, name it with \`${/^log/i.test(weight) ? 'logWeights' : 'weights'}\`.`,
    isWide && `Each of the ${plural(rows, 'row')} was taken as a draw. Should the table be transposed?`,
  ].filter((note) => typeof note === 'string');
}

function requireValues({ values, aside }: Roles, { source, drawn }: Table): void {
  if (values.length > 0) return;
  if (drawn) throw badFile(`${source} holds points but no results. Add a column of results, or give their file too.`);
  const example = aside.length > 0 ? ` ${aside[0].complain(0).split('; expected')[0]}.` : '';
  throw badFile(`${source} has no column of numbers to average.${example}`);
}

/** Reads Stan output, CSV, TSV, JSON, .npy or a design with its results. Text is streamed, and unused columns not kept. */
export async function readDraws(files: ArrayLike<FileInput>, options?: ReadOptions): Promise<FileDraws> {
  const settings = readOptions(options, READ_CHECKS, '');
  for (const [a, b] of [
    ['weights', 'logWeights'],
    ['chain', 'chains'],
  ] as const) {
    if (settings[a] && settings[b]) throw new LowvarError('INVALID_INPUT', `Give \`${a}\` or \`${b}\`, not both.`);
  }
  if (settings.negateGradients && !settings.gradients) {
    throw new LowvarError('MISSING_INPUT', "`negateGradients` needs `gradients`. Stan's own files need neither.");
  }
  const { table, fromStan } = await readTable(files, settings);
  // Stan writes only numbers, so none of its columns is text.
  if (fromStan) for (const column of table.columns) column.aside = undefined;
  const roles = assignRoles(table, settings);
  requireValues(roles, table);
  const notes = [...table.notes, ...describeAside(roles.aside)];
  const values = checkCells(roles, fromStan, notes);
  const { chains, order } = findChains(table, roles, settings.chains);
  if (!fromStan && table.names.includes('lp__') && !roles.chain) {
    notes.push(
      "The columns are Stan's but its comments are gone, so no warm-up was dropped and no gradients were read.",
    );
  }
  notes.push(...likelyMistakes(values, table, roles, chains));

  const sample: Record<string, unknown> = { ...table.sample, ...(chains && { chains }) };
  for (const [field, columns] of Object.entries(roles.fields)) {
    const matrix = toMatrix(columns, order);
    sample[field] = /points|gradients/i.test(field) ? matrix : matrix.data;
  }
  const warnings = table.warnings ?? reviewDivergences(table.columns);
  if (warnings.length > 0) sample.warnings = warnings;
  try {
    readSample(sample, { name: 'the table', rows: table.rows });
  } catch (cause) {
    if (!(cause instanceof LowvarError) || cause.code === 'UNKNOWN_VERSION') throw cause;
    throw badFile(`${table.source}: ${cause.message}`, cause);
  }
  const names = values.map(({ name }) => name);
  const coordinates = new Set(roles.fields.points?.map(({ name }) => name));
  const parameters = names.filter((name) => coordinates.has(name));
  return {
    names,
    ...(parameters.length > 0 && { parameters }),
    values: toMatrix(values, order),
    sample,
    ...(roles.controls && { controls: toMatrix(roles.controls, order) }),
    ...(order && { order }),
    notes,
  };
}
