// The files of one Stan run, in any order, as one table of draws with their gradients.
import { dot, sum } from '../../linalg/vectors.js';
import { effectiveLength } from '../../uncertainty/chains.js';
import { badFile } from '../bytes.js';
import { joinSources, stackColumns } from '../combine.js';
import { type Column, sliceRows, type Table } from '../table.js';
import { listNames, plural } from '../wording.js';
import type { StanFile } from './file.js';
import { isGenerated } from './quantities.js';

const HOW_TO_GET_GRADIENTS =
  'These files have no gradients, so they give only plain means. For better ones, give lowvar estimate the program and its data with --model and --data, or add the diagnostic file of each chain. Stan writes it given ' +
  '"output diagnostic_file=diagnostic.csv" in CmdStan, diagnostic_file = "diagnostic.csv" in RStan, or ' +
  'save_latent_dynamics in CmdStanR and CmdStanPy.';
const FIXED =
  'Under fixed_param the parameters keep their initial values and have no gradients, so these are plain means of what was generated.';
const UNKNOWN_WARM_UP =
  'Generated quantities include any warm-up that their fit saved, and none was dropped. Give the fit too, or drop the warm-up with `burnIn`.';
const UNCONSTRAINED =
  'These values are on the unconstrained scale: a positive sigma appears as log(sigma). Give the output files too ' +
  'for the quantities of the model.';

function differentRuns(a: StanFile, b: StanFile, what: string, values: unknown[], advice = ''): Error {
  return badFile(`${a.name} and ${b.name} come from different runs: ${what} (${values.join(' and ')}).${advice}`);
}

/**
 * Chains are known by their rows, because their ids can repeat: with num_chains, CmdStan has written the same id in
 * every file. The tolerance allows for files written with different numbers of digits.
 */
function isSameChain(a: StanFile, b: StanFile): boolean {
  const length = Math.min(a.rows, b.rows);
  const agree = (x: Float64Array, y: Float64Array) =>
    x.subarray(0, length).every((value, i) => !(Math.abs(value - y[i]) > 1e-3 * Math.abs(value)));
  const [first, second] = [a, b].map((file) => (varies(file.sampler) ? file.sampler : file.columns));
  return first.length === second.length && first.every((column, j) => agree(column.values, second[j].values));
}

/** Under fixed_param the sampler's columns are constant. */
const varies = (columns: Column[]) => columns.some(({ values }) => values.some((value) => value !== values[0]));

/** Whether the chains' means of lp__ are within four standard errors. A constant lp__ shows nothing. */
function agreeInDensity(...files: [StanFile, StanFile]): boolean {
  const [a, b] = files.map(({ sampler, rows }) => {
    const values = sampler.find(({ name }) => name === 'lp__')?.values ?? new Float64Array(rows);
    const mean = sum(values) / rows;
    const deviations = values.map((value) => value - mean);
    return { mean, variance: dot(deviations, deviations) / rows / effectiveLength(values, [rows]) };
  });
  return Math.abs(a.mean - b.mean) < 4 * Math.sqrt(a.variance + b.variance);
}

function requireOneRun(files: StanFile[], mergeRuns: boolean): void {
  const advice = ' If the model and the data are the same, pool them with `mergeRuns`.';
  for (const [i, file] of files.entries()) {
    const { model, settings, seed } = file.header;
    const first = files[0];
    if (isGenerated(file) !== isGenerated(first)) {
      const { name, header } = isGenerated(file) ? file : first;
      throw badFile(`${name} was generated from ${header.fit}. Give the fit of every chain, or such files alone.`);
    }
    if (model !== first.header.model) {
      throw differentRuns(first, file, 'the models differ', [first.header.model ?? 'unnamed', model ?? 'unnamed']);
    }
    const alike = files.slice(0, i).filter((other) => !other.gradients === !file.gradients);
    const at = alike[0]?.names.concat('no more').findIndex((name, j) => name !== (file.names[j] ?? 'no more')) ?? -1;
    if (at >= 0) {
      const names = [alike[0], file].map(({ names }) => names[at] ?? 'no more');
      throw differentRuns(alike[0], file, 'their columns differ', names);
    }
    const twin = alike.find((other) => isSameChain(other, file) && varies([...file.sampler, ...file.columns]));
    if (twin) throw badFile(`${twin.name} and ${file.name} hold the same draws. Give each chain once.`);
    if (mergeRuns) continue;
    for (const [what, value] of Object.entries(settings)) {
      const other = first.header.settings[what];
      if (value !== other) throw differentRuns(first, file, `the ${what} differs`, [other, value], advice);
    }
    // RStan records neither the model nor the data, but a change in either moves the log density.
    const rival = model ? undefined : alike.find((other) => other.header.seed !== seed && !agreeInDensity(other, file));
    if (rival) {
      const what = 'nothing in lp__ shows that they share their data, and the seeds differ';
      throw differentRuns(rival, file, what, [rival.header.seed, seed], advice);
    }
  }
}

function describeSeeds(files: StanFile[]): string[] {
  const seeds = [...new Set(files.map(({ header }) => String(header.seed)))];
  if (seeds.length === 1) return [];
  const caveat = files[0].header.model ? 'Stan records only the names of' : 'RStan does not record';
  return [
    `Pooled chains with different seeds (${listNames(seeds)}). ${caveat} the model and the data, so be sure that neither changed between the runs.`,
  ];
}

/** The diagnostic file of each output file. */
function pair(outputs: StanFile[], diagnostics: StanFile[]): StanFile[] {
  const partners = outputs.map((output) =>
    diagnostics.find((other) => other.header.seed === output.header.seed && isSameChain(output, other)),
  );
  const lonely = outputs.find((_, i) => !partners[i]);
  const spare = diagnostics.find((file) => !partners.includes(file));
  if (lonely && spare) {
    throw badFile(`${lonely.name} and ${spare.name} come from different runs or chains: their draws do not match.`);
  }
  const alone = lonely ?? spare;
  if (!alone) return partners as StanFile[];
  throw badFile(`${alone.name} has no ${lonely ? 'diagnostic' : 'output'} file. Give both files for every chain.`);
}

function byChain(a: StanFile, b: StanFile): number {
  return Number(a.header.chain) - Number(b.header.chain) || a.name.localeCompare(b.name, 'en', { numeric: true });
}

/** Stan writes only numbers, so none of its columns is text. */
const declare =
  (kind: Column['kind']) =>
  (column: Column): Column => ({ ...column, kind, aside: undefined });

export function joinStanFiles(given: StanFile[], mergeRuns = false): Table {
  // Under fixed_param a diagnostic file has only the sampler's columns.
  const files = given.filter(({ names }) => names.length > 0).toSorted(byChain);
  if (files.length === 0) throw badFile(`${given[0].name} has only the sampler's columns. Give the output files.`);
  requireOneRun(files, mergeRuns);
  const outputs = files.filter((file) => !file.gradients);
  let diagnostics = files.filter((file) => file.gradients);
  if (outputs.length > 0 && diagnostics.length > 0) diagnostics = pair(outputs, diagnostics);
  const main = outputs.length > 0 ? outputs : diagnostics;
  // A killed run leaves its two files at different lengths.
  const chains = main.map((file, i) => Math.min(file.rows, diagnostics[i]?.rows ?? Infinity));
  const gather = (from: StanFile[], part: (file: StanFile) => Column[]) =>
    part(from[0]).map((_, j) => stackColumns(from.map((file, i) => sliceRows(part(file)[j], 0, chains[i]))));

  const shared = (file: StanFile) =>
    file.sampler.filter(({ name }) => main.every(({ sampler }) => sampler.some((other) => other.name === name)));
  const sampler = gather(main, shared);
  const quantities = gather(main, (file) => file.columns);
  const notes = files.flatMap((file) => file.notes);
  const dropped = sum(main.map((file) => file.dropped));
  if (dropped > 0) notes.push(`Dropped ${plural(dropped, 'warm-up draw')}.`);
  notes.push(...describeSeeds(main));
  if (outputs.length === 0) notes.push(UNCONSTRAINED);
  const table: Table = {
    source: joinSources(main.map(({ name }) => name)),
    rows: sum(chains),
    columns: [...sampler.map(declare('statistic')), ...quantities.map(declare('quantity'))],
    names: [...main[0].names, ...sampler.map(({ name }) => name)],
    sample: { chains },
    advice: isGenerated(main[0])
      ? { burnIn: UNKNOWN_WARM_UP }
      : { gradients: main[0].header.isFixed ? FIXED : HOW_TO_GET_GRADIENTS },
    notes,
  };
  if (diagnostics.length === 0) return table;
  const gradients = gather(diagnostics, (file) => file.gradients as Column[]);
  const negated = gradients.map((column) => ({ ...column, values: column.values.map((value) => -value) }));
  return { ...table, fields: { points: gather(diagnostics, (file) => file.columns), gradients: negated } };
}
