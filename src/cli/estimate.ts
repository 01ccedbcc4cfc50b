// lowvar estimate: better estimates from draws in files.
import { resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { quadratureRule } from '../api/estimate.js';
import { evidence } from '../api/evidence.js';
import { isRecord } from '../core/input/arrays.js';
import { readOptions } from '../core/input/options.js';
import type { Matrix } from '../core/matrix.js';
import { runSync, type Work } from '../core/work.js';
import { readLaw } from '../distributions/read-law.js';
import { DELIMITERS } from '../io/csv/records.js';
import { withStandIns } from '../io/design/failed.js';
import { columnMeansWork } from '../io/estimate-columns.js';
import { readSpec } from '../io/expression/spec.js';
import { distributionOf } from '../io/expression/variables.js';
import { arrayName, NPY_SUFFIX } from '../io/numpy/npy.js';
import { type FileDraws, type ReadOptions, readDrawsBeside } from '../io/read-draws.js';
import { columnSummariesWork } from '../io/summarize-columns.js';
import { plural } from '../io/wording.js';
import { type MethodInput, readMethod } from '../methods/index.js';
import { DRIVER_CHECKS, Driver } from '../parallel/driver.js';
import { requireSameOrder, type Sample } from '../pipeline/sample.js';
import { methodOf } from './choices.js';
import { addDeriveFlag, type DeriveFlags, derivedRows, readFormulas } from './derive.js';
import { writeEstimates } from './estimate-report.js';
import { estimateRun, openInputs } from './estimate-run.js';
import { besideOf, checkOutputs, writeLines } from './files.js';
import {
  addMethodFlags,
  addOutputFlags,
  columnList,
  type MethodFlags,
  numberFlag,
  type OutputFlags,
  wholeNumber,
} from './flags.js';
import { indicesOfDraws } from './indices.js';
import type { Row } from './report.js';
import { readWithModel } from './stan/gradients.js';
import type { Terminal } from './terminal.js';
import { usage } from './usage.js';

interface Flags extends ReadOptions, MethodFlags, DeriveFlags, OutputFlags {
  summary?: boolean;
  sensitivity?: boolean;
  distribution?: string;
  controlMeans?: string;
  seed?: number;
  writeWeights?: string;
  model?: string;
  data?: string;
  evidence?: boolean;
}

const DELIMITER_NAMES = new Map(Object.entries({ tab: '\t', '\\t': '\t', space: ' ', comma: ',', semicolon: ';' }));

function delimiter(text: string): string {
  const found = DELIMITER_NAMES.get(text) ?? DELIMITERS.find((known) => known === text);
  if (!found) throw new InvalidArgumentError('Expected comma, semicolon, tab, space or |.');
  return found;
}

const countOrShare = numberFlag(
  (value) => value >= 0 && (value < 1 || Number.isSafeInteger(value)),
  'a whole number, or a share such as 0.3',
);

const EXAMPLES = `
Columns are lists of names or patterns: a,b or "grad_*". The name of an array, such as theta,
stands for theta.1, theta.2 and so on.

Examples:
  lowvar estimate output_*.csv diagnostic_*.csv        Stan's files, in any order
  lowvar estimate output_*.csv --model m.stan --data d.json --evidence
  lowvar estimate fit*.csv --values mu,theta --json
  lowvar estimate fit*.csv --summary --derive "ratio=beta.1/beta.2"
  lowvar estimate trace.nc                             PyMC, NumPyro or nutpie, saved by ArviZ
  lowvar estimate emcee.h5 --burn-in 500
  lowvar estimate CODA*.txt                            JAGS: the index and the chains
  lowvar estimate chain.*.txt --burn-in 0.3            Cobaya or GetDist, with their weights
  lowvar estimate results.csv                          the mean of every numeric column
  lowvar estimate draws.csv --chain chain --points a,b --gradients "grad_*"
  lowvar estimate f.npy --points x.npy --distribution "normal(0, 2)"
  lowvar estimate prices.csv --values payoff --controls stock --control-means 100
  lowvar estimate points.csv results.csv               a design from lowvar draw, and its results
  lowvar estimate run.json --summary --sensitivity     a saved run, with no new evaluation
  lowvar estimate runs.csv --points a,b,c --distribution "uniform(0, 1)" --sensitivity`;

function sampleOf({ sample, coordinates }: FileDraws, distribution?: string): Sample {
  if (distribution === undefined) return sample;
  if (sample.distribution || sample.version) throw usage("The files already give the sample's distribution.");
  if (!sample.points) throw usage('--distribution needs --points: the columns that were drawn from it.');
  const stated = distributionOf(distribution, (sample.points as Matrix).columns);
  requireSameOrder(coordinates, readLaw(stated, 'distribution').names);
  return { ...sample, distribution: stated };
}

function methodFor(flags: Flags, { controls, sample }: Pick<FileDraws, 'controls' | 'sample'>): MethodInput {
  const { controlMeans } = flags;
  if (!controls) {
    if (controlMeans !== undefined) throw usage('--control-means needs --controls.');
    if (flags.method === 'controls') throw usage('--method controls needs --controls: the columns of known mean.');
    return methodOf(flags, sample.gradients ? 'stein' : 'polynomial');
  }
  const chosen = methodOf({ ...flags, method: flags.method ?? 'controls' }, 'controls');
  const options = isRecord(chosen) ? chosen : { type: chosen };
  if (options.type !== 'controls') throw usage(`--controls is for the method controls, not ${options.type}.`);
  // A forgotten mean would silently bias the estimate, so the library's default of zero must be asked for.
  if (controlMeans === undefined)
    throw usage('--controls needs --control-means: the exact mean of each, or 0 for all.');
  const given = readSpec(`[${controlMeans}]`) as number[];
  const means = given.length === 1 && given[0] === 0 ? undefined : given;
  if (means && means.length !== controls.columns) {
    throw usage(
      `--control-means has ${plural(means.length, 'number')}, but --controls matches ${plural(controls.columns, 'column')}.`,
    );
  }
  return { ...options, values: controls, means } as MethodInput;
}

function describe({ values, sample, ensembles }: FileDraws): string {
  const { chains, replicates, livePoints, logWeights, gradients, version, diagnostics } = sample;
  return [
    plural(values.rows, `${logWeights ? 'weighted ' : ''}${version ? 'point' : 'draw'}`),
    diagnostics?.sampler && ` from the sampler ${diagnostics.sampler}`,
    chains && (ensembles ? ` from ${plural(chains.length, 'walker')}` : ` in ${plural(chains.length, 'chain')}`),
    replicates && ` in ${plural(new Set(replicates as Float64Array).size, 'replicate')}`,
    livePoints && ' from nested sampling',
    !(chains ?? replicates ?? livePoints ?? version ?? sample.strata ?? sample.grid) && ', taken as independent',
    gradients && `, with gradients in ${plural((gradients as Matrix).columns, 'dimension')}`,
  ]
    .filter(Boolean)
    .join('');
}

function* weightLines(weights: Float64Array, { order, dropped = 0 }: FileDraws): Iterable<string> {
  const inFileOrder = order ? new Float64Array(weights.length + dropped) : weights;
  for (const [i, row] of order?.entries() ?? []) inFileOrder[row] = weights[i];
  yield 'weight';
  for (const weight of inFileOrder) yield String(weight);
}

/** Catches what it can before a large file is read. */
function checkFlags(paths: string[], flags: Flags): void {
  const { output, writeWeights, force, controls } = flags;
  if (paths.filter((path) => path === '-').length > 1) throw usage('Standard input (-) can be given only once.');
  checkOutputs([output, writeWeights], [...paths, flags.model ?? [], flags.data ?? []].flat(), force);
  if (writeWeights === '-' && (output ?? '-') === '-')
    throw usage('--write-weights - needs --output for the estimates.');
  if (controls) return;
  const { rule } = readMethod(methodFor(flags, { sample: {} }), 'method');
  if (writeWeights !== undefined && !rule) {
    throw usage(
      '--write-weights needs a method whose weights do not depend on the values, such as --method stein --degree 2.',
    );
  }
}

const COLUMN_FLAGS = ['values', 'points', 'gradients', 'controls', 'weights', 'logWeights', 'chain', 'id'] as const;

/** NumPy users keep an array in each file, and write --points x.npy. That adds the file and chooses its columns. */
function withArrayFiles(named: string[], flags: Flags): [paths: string[], flags: Flags] {
  const paths = [...named];
  const toColumns = (entry: string) => {
    if (!NPY_SUFFIX.test(entry)) return entry;
    if (!paths.some((path) => resolve(path) === resolve(entry))) paths.push(entry);
    return arrayName(entry);
  };
  const chosen = COLUMN_FLAGS.flatMap((flag) => {
    const entries = flags[flag];
    if (entries === undefined) return [];
    return [[flag, typeof entries === 'string' ? toColumns(entries) : entries.map(toColumns)]];
  });
  return [paths, { ...flags, ...Object.fromEntries(chosen) }];
}

async function run(given: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { method: _, degree, penalty, level, seed, workers, distribution, controlMeans, ...rest } = flags;
  const {
    json,
    csv,
    output,
    force,
    writeWeights,
    summary,
    sensitivity,
    derive,
    model,
    data,
    evidence: _evidence,
    ...reading
  } = rest;
  if (given.length === 0 && terminal.streams.stdin.isTTY)
    throw usage('Name the files to read. See lowvar estimate --help.');
  const paths = given.length > 0 ? given : ['-'];
  checkFlags(paths, flags);
  const formulas = readFormulas(derive);
  const driver = new Driver(readOptions({ workers }, { workers: DRIVER_CHECKS.workers }, ''));
  const { files, savedRun } = await openInputs(paths, terminal);
  if (savedRun) return estimateRun(savedRun, flags, driver, terminal);
  const { target, ...read } = await readWithModel(flags, (needed) =>
    readDrawsBeside(files, reading, besideOf(paths, terminal), needed),
  );
  const draws = runSync(withStandIns({ ...read, sample: sampleOf(read, distribution) }, level));
  const method = methodFor(flags, draws);

  terminal.progress(`Estimating ${plural(draws.names.length, 'mean')} from ${plural(draws.values.rows, 'draw')}`, true);
  function* work(): Work<Row[]> {
    const { means, plain } = yield* columnMeansWork(draws, method, { level, seed });
    const derived = derivedRows(formulas, draws.names, means, plain);
    if (!summary) return [...means, ...derived];
    terminal.progress('Estimating standard deviations and quantiles', true);
    const summaries = yield* columnSummariesWork(draws, means, method, { level, seed });
    return [...means.map((mean, j) => ({ ...mean, ...summaries[j] })), ...derived];
  }
  function* withIndices(): Work<Row[][]> {
    const indices = sensitivity ? yield* indicesOfDraws(draws, { level, seed }) : [];
    return [yield* work(), indices];
  }
  const [rows, indices] = await driver
    .supervise(() => driver.run(withIndices()))
    .catch((error) => {
      // They may explain the fault, as when Stan's gradients are missing.
      for (const note of draws.notes) terminal.say(`Note: ${note}`);
      throw error;
    });
  if (target)
    rows.push({ name: 'log evidence', ...evidence({ target, sample: draws.sample, level, seed: seed ?? 0 }) });
  if (writeWeights !== undefined) {
    const { weights } = quadratureRule(draws.sample, method, { seed });
    await writeLines(weightLines(weights, draws), terminal, writeWeights, force);
  }
  const { volume, factors } = draws.sample;
  const isIntegral = volume !== undefined && (volume !== 1 || factors !== undefined);
  await writeEstimates({ ...draws, heading: describe(draws), rows, indices, isIntegral }, flags, terminal);
}

export function addEstimate(program: Command, terminal: Terminal): void {
  const command = program
    .command('estimate')
    .summary('better estimates from the draws of Stan, PyMC, emcee, JAGS and others')
    .description(
      "Estimate the mean of each quantity, with its error. Reads Stan's output and diagnostic files, ArviZ's NetCDF, emcee's HDF5, CODA, the files of Cobaya, GetDist, nested samplers, MrBayes and BEAST, CSV, TSV, JSON, .npy, .npz and saved runs.",
    )
    .argument('[files...]', 'with none, or with -, standard input is read')
    .optionsGroup('Columns:')
    .option('--values <columns>', 'what to average (default: all other numeric columns)', columnList)
    .option('--points <columns>', 'the coordinates of the draws', columnList)
    .option('--gradients <columns>', 'of the log density, one for each coordinate', columnList)
    .option('--negate-gradients', 'they are of the potential energy, -log p')
    .option('--model <file>', 'the Stan program of the draws, to compute their gradients')
    .option('--data <file>', "its data, as CmdStan's JSON")
    .option('--evidence', 'with --model, add the log marginal likelihood')
    .option('--distribution <law>', 'of the points, such as "normal(0, 2)" or "uniform(0, 1)"')
    .option('--controls <columns>', 'control variates', columnList)
    .option('--control-means <list>', 'their exact means, or 0 for all')
    .option('--weights <column>', 'importance weights')
    .option('--log-weights <column>', 'their logarithms')
    .option('--unweighted', 'no column weights the rows, whatever its name')
    .option('--chain <column>', 'the Markov chain of each row (default: one called chain)')
    .option('--chains <n>', 'the rows are n consecutive chains', wholeNumber(1))
    .option('--walkers <n>', "each step has a row for each of n walkers, as in emcee's flat chain", wholeNumber(1))
    .option('--burn-in <n>', 'drop the first n draws of each chain or walker, or a share such as 0.3', countOrShare)
    .option('--id <column>', "of results: the id of each row's point in the design")
    .option('--by-position', "the results are in the order of the design's points")
    .addOption(
      new Option(
        '--on-failure <action>',
        'continue predicts results that are missing or NaN, and warns (default: stop)',
      ).choices(['stop', 'continue']),
    );
  addMethodFlags(command)
    .option('--workers <n>', 'threads to share the work', wholeNumber(1))
    .option('--seed <n>', 'for methods that use random numbers (default: 0)', wholeNumber(0))
    .optionsGroup('Reading (by default, found from the file):')
    .option('--delimiter <char>', 'comma, semicolon, tab, space or |', delimiter)
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']))
    .option('--header', 'the first line names the columns')
    .option('--no-header', 'the first line is data')
    .option('--skip <lines>', 'pass over these first', wholeNumber(0))
    .option('--merge-runs', 'pool Stan chains whose settings differ');
  addDeriveFlag(command, '"ratio=a/b"')
    .option('--summary', 'add the sd, the 5, 50 and 95% quantiles, ESS and R-hat')
    .option('--sensitivity', "add each input's first-order and total Sobol index");
  addOutputFlags(command, 'an array of estimates, with all digits and diagnostics', 'a row for each estimate')
    .option('--write-weights <file>', "the method's quadrature weights, one for each draw")
    .addHelpText('after', EXAMPLES)
    .action((paths: string[], flags: Flags) => run(...withArrayFiles(paths, flags), terminal));
}
