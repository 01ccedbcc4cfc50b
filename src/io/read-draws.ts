// From files of any supported format to the arguments of `estimate`.
import type { OnFailure } from '../api/question.js';
import { LowvarError } from '../core/errors.js';
import { boolean, type Check, fraction, integer, invalid, listOf, oneOf, readOptions } from '../core/input/options.js';
import { indexRange, type Matrix } from '../core/matrix.js';
import { readSample, type Sample } from '../pipeline/sample.js';
import { type Beside, badFile, type FileInput, readFileInput } from './bytes.js';
import { arrangeChains, CHAIN_NAMES, type ChainOptions, COUNTER_NAMES } from './chains.js';
import type { CsvOptions } from './csv/read-csv.js';
import { DELIMITERS } from './csv/records.js';
import { rerunAdvice } from './design/failed.js';
import { isNamedId } from './design/match.js';
import { mayBeLogDensity, reviewLogDensity } from './log-density.js';
import { dotted, looseMatcher } from './patterns.js';
import { asPhylogeneticLog, mayCountSteps } from './phylogenetic-log.js';
import { type JoinOptions, readTable } from './read-table.js';
import { assignRoles, type ColumnOptions, LOG_WEIGHT, type Roles, requireCells, toMatrix } from './roles.js';
import { isSamplerFlag, reviewDivergences, setAsideStatistics } from './statistics.js';
import { type Column, IN_DOUBT, type Table, type Wanted } from './table.js';
import { arrangeNestedRuns } from './weighted/nested.js';
import { bearsOnWeights, findWeights } from './weighted/weights.js';
import { listNames, plural } from './wording.js';

export interface ReadOptions extends ColumnOptions, ChainOptions, CsvOptions, JoinOptions {
  /** With 'continue', a design's results may be missing or not finite, and `estimateColumns` predicts them. Default 'stop'. */
  onFailure?: OnFailure;
}

export interface FileDraws {
  /** One for each column of `values`. */
  names: string[];
  values: Matrix;
  /** With the warnings that the files give cause for, such as divergences. */
  sample: Sample;
  /** One for each column of the sample's points, where the files name them. */
  coordinates?: string[];
  /** The names that are also those of coordinates of the points, as Stan's parameters are. */
  parameters?: string[];
  /** The columns chosen as `controls`. */
  controls?: Matrix;
  /** Where rows were sorted into chains or dropped: the row of the files (from 0) behind each row here. */
  order?: Int32Array;
  /** The number of rows that `order` leaves out. */
  dropped?: number;
  /** Where the chains are walkers: how many there are in each ensemble. `estimateColumns` allows for their dependence. */
  ensembles?: number[];
  /** With `onFailure`, if any values are not finite: for each column that has some, a sentence on the first. */
  failures?: (string | undefined)[];
  /** Sentences for the user on what was left out or assumed. */
  notes: string[];
}

/** Columns that the caller needs, whether or not they are averaged. */
export interface Needed {
  /** The arrays that hold them, and any others that are to be read. */
  variables: string[];
  columns: string[];
}

/** `needed` has an entry for each of those, unless the files lack it. */
export type DrawsAndNeeded = FileDraws & { needed?: (Column | undefined)[] };

const pattern: Check<string> = (value, name) => {
  if (typeof value !== 'string' || value.trim() === '') throw invalid(name, value, 'a column name or a pattern');
  return value;
};
const patterns: Check<string[]> = (value, name) => listOf(pattern)(typeof value === 'string' ? [value] : value, name);
const countOrShare: Check<number> = (value, name) =>
  (Number(value) > 0 && Number(value) < 1 ? fraction : integer(0))(value, name);

const READ_CHECKS = {
  values: patterns,
  points: patterns,
  gradients: patterns,
  negateGradients: boolean,
  controls: patterns,
  weights: pattern,
  logWeights: pattern,
  unweighted: boolean,
  chain: pattern,
  chains: integer(1),
  walkers: integer(1),
  burnIn: countOrShare,
  id: pattern,
  byPosition: boolean,
  delimiter: oneOf(...DELIMITERS),
  decimal: oneOf('.', ','),
  header: boolean,
  skip: integer(0),
  mergeRuns: boolean,
  onFailure: oneOf('stop', 'continue'),
};

const RIVAL_OPTIONS = [
  ['weights', 'logWeights'],
  ['weights', 'unweighted'],
  ['logWeights', 'unweighted'],
  ['chain', 'chains'],
  ['chain', 'walkers'],
  ['chains', 'walkers'],
  ['id', 'byPosition'],
] as const;

/** The names and patterns that the user gave for anything but the chains. */
const chosenBy = ({ values, points, gradients, controls, weights, logWeights, id }: ReadOptions) =>
  [values, points, gradients, controls, weights, logWeights, id].flat().filter((entry) => entry !== undefined);

function wantedBy(options: ReadOptions, { variables = [] }: Partial<Needed> = {}): Wanted {
  const isChosen = looseMatcher([
    ...(options.values ? [] : ['*']),
    ...chosenBy(options),
    ...variables,
    LOG_WEIGHT,
    ...COUNTER_NAMES,
  ]);
  const isLabels = looseMatcher(options.chain === undefined ? CHAIN_NAMES : [options.chain]);
  const isNumbers = (name: string) => isChosen(name) || isNamedId(name) || isSamplerFlag(name);
  const isChecked = (name: string) => bearsOnWeights(name) || mayBeLogDensity(name) || mayCountSteps(name);
  return (name) => (isLabels(name) ? 'labels' : isNumbers(name) ? 'numbers' : isChecked(name) ? 'checks' : undefined);
}

/** Throws on the first cell that counts and is not a finite number. Returns the values that are fit to average. */
function checkCells({ fields, values, controls = [] }: Roles, table: Table, notes: string[], onFailure?: OnFailure) {
  const { logWeights: [logWeights] = [], factors: [factors] = [], ...others } = fields;
  if (logWeights) requireCells(logWeights, (value) => value < Infinity, 'a number or -inf');
  if (factors) requireCells(factors, Number.isFinite);
  const hasNoWeight = (row: number) => logWeights?.values[row] === -Infinity || factors?.values[row] === 0;
  const isUsable = (value: number, row: number) => Number.isFinite(value) || hasNoWeight(row);
  // Generated quantities are often undefined in some draws, which is no reason to withhold the rest.
  const unfit = new Set(values.filter((column) => column.kind && !column.values.every(isUsable)));
  const fit = unfit.size < values.length ? values.filter((column) => !unfit.has(column)) : values;
  for (const column of [...Object.values(others).flat(), ...controls]) requireCells(column, isUsable);
  const failedRows = () =>
    indexRange(0, table.rows).filter((row) => fit.some((column) => !isUsable(column.values[row], row)));
  // A row can be removed only where nothing else counts the rows.
  const remedy = () =>
    table.drawn
      ? rerunAdvice(failedRows())
      : `Correct it, ${table.sample ? '' : 'remove the row, '}or choose other columns with \`values\`.${onFailure === 'continue' ? ' `onFailure` needs a design or `points`, to predict it from.' : ''}`;
  const failures = fit.map((column) => {
    if (!(onFailure === 'continue' && fields.points)) return void requireCells(column, isUsable, undefined, remedy);
    // A number that could not be read is no failure of the program that wrote it.
    requireCells(column, (value, row) => isUsable(value, row) || !column.complain(row).includes(IN_DOUBT));
    const row = column.values.findIndex((value, i) => !isUsable(value, i));
    return row < 0 ? undefined : column.complain(row);
  });
  if (unfit.size > 0) {
    const [first] = unfit;
    const example = first.complain(first.values.findIndex((value) => !Number.isFinite(value))).split('; expected')[0];
    notes.push(`Left out ${listNames([...unfit].map(({ name }) => name))} (not finite in every draw): ${example}.`);
  }
  return { values: fit, failures };
}

function describeAside(aside: Column[]): string[] {
  return [...new Set(aside.map((column) => column.aside))].map((reason) => {
    const names = aside.filter((column) => column.aside === reason).map(({ name }) => name);
    return `Left out ${listNames(names)} (${reason}).`;
  });
}

/** Signs that the user meant something other than what the defaults do. */
function likelyMistakes(values: Column[], { rows, fields, notes, sample, names }: Table, roles: Roles): string[] {
  const named = (pattern: RegExp) => values.find(({ name, kind }) => !kind && pattern.test(name))?.name;
  const chain = !sample?.chains && named(/^chains?$/i);
  const gradient = !roles.fields.gradients && named(/^gradients?\b/i);
  const isWide = !sample?.chains && !fields && notes.length === 0 && values.length > Math.max(rows, 50);
  const isBareStan =
    names.includes('lp__') && values.every(({ kind }) => !kind) && !names.some((name) => CHAIN_NAMES.includes(name));
  return [
    isBareStan &&
      "The columns are Stan's but its comments are gone, so no warm-up was dropped and no gradients were read.",
    chain && `The column ${chain} was averaged like the others. If it labels Markov chains, name it with \`chain\`.`,
    gradient &&
      `The column ${gradient} was averaged like the others. To use gradients, name them with \`gradients\` and \`points\`.`,
    isWide && `Each of the ${plural(rows, 'row')} was taken as a draw. Should the table be transposed?`,
  ].filter((note) => typeof note === 'string');
}

function requireValues({ values, aside }: Roles, { source, drawn }: Table): void {
  if (values.length > 0) return;
  if (drawn) throw badFile(`${source} holds points but no results. Add a column of results, or give their file too.`);
  const example = aside.length > 0 ? ` ${aside[0].complain(0).split('; expected')[0]}.` : '';
  throw badFile(`${source} has no column of numbers to average.${example}`);
}

/** As `readDraws`, where the files that a format keeps beside its draws can be looked for. */
export async function readDrawsBeside(
  files: ArrayLike<FileInput>,
  options: ReadOptions | undefined,
  beside: Beside,
  needed?: Needed,
): Promise<DrawsAndNeeded> {
  const settings = readOptions(options, READ_CHECKS, '');
  for (const [a, b] of RIVAL_OPTIONS) {
    if (settings[a] && settings[b]) throw new LowvarError('INVALID_INPUT', `Give \`${a}\` or \`${b}\`, not both.`);
  }
  if (settings.negateGradients && !settings.gradients) {
    throw new LowvarError('MISSING_INPUT', "`negateGradients` needs `gradients`. Stan's own files need neither.");
  }
  const read = await readTable(listOf(readFileInput)(files, 'files'), wantedBy(settings, needed), settings, beside);
  const claimed = chosenBy(settings);
  const { table: known, weights } = findWeights(asPhylogeneticLog(read), settings, looseMatcher(claimed));
  const parts = { ...settings, weights };
  const { table: arranged, order, chain } = arrangeNestedRuns(known, parts) ?? arrangeChains(known, settings, claimed);
  const table = read.drawn ? arranged : setAsideStatistics(arranged, chain !== undefined);
  const roles = assignRoles(table, parts, chain);
  requireValues(roles, table);
  const notes = [...table.notes, ...describeAside(roles.aside)];
  const { values, failures } = checkCells(roles, table, notes, settings.onFailure);
  notes.push(...likelyMistakes(values, table, roles));
  if (table.advice?.burnIn && settings.burnIn === undefined) notes.push(table.advice.burnIn);
  if (table.advice?.gradients && !roles.fields.gradients && !needed) notes.push(table.advice.gradients);

  const sample: Record<string, unknown> = { ...table.sample };
  for (const [field, columns] of Object.entries(roles.fields)) {
    const matrix = toMatrix(columns);
    sample[field] = /^(?:points|basePoints|gradients)$/.test(field) ? matrix : matrix.data;
  }
  try {
    readSample(sample, { name: 'the table', rows: table.rows });
  } catch (cause) {
    if (!(cause instanceof LowvarError) || cause.code === 'UNKNOWN_VERSION') throw cause;
    throw badFile(`${table.source}: ${cause.message}`, cause);
  }
  const reviews = () => [
    table.warnings ?? [],
    reviewDivergences(arranged.columns),
    reviewLogDensity(table, roles.fields.logWeights?.[0].values),
  ];
  const warnings = read.drawn ? [] : reviews().flat();
  if (warnings.length > 0) sample.warnings = [table.sample?.warnings ?? [], warnings].flat();
  const names = values.map(({ name }) => name);
  const coordinates = new Set(roles.fields.points?.map(({ name }) => name));
  const parameters = names.filter((name) => coordinates.has(name));
  const byName = needed && new Map(table.columns.map((column) => [dotted(column.name), column]));
  return {
    ...(byName && { needed: needed.columns.map((name) => byName.get(name)) }),
    names,
    ...(roles.fields.points && { coordinates: roles.fields.points.map(({ name }) => name) }),
    ...(parameters.length > 0 && { parameters }),
    values: toMatrix(values),
    sample,
    ...(roles.controls && { controls: toMatrix(roles.controls) }),
    ...(order && { order }),
    ...(table.rows < read.rows && { dropped: read.rows - table.rows }),
    ...(table.ensembles && { ensembles: table.ensembles }),
    ...(failures.some(Boolean) && { failures }),
    notes,
  };
}

/** Reads a sampler's output, a table, arrays, or a design with its results. Text is streamed, and unused columns not kept. */
export function readDraws(files: ArrayLike<FileInput>, options?: ReadOptions): Promise<FileDraws> {
  return readDrawsBeside(files, options, () => undefined);
}
