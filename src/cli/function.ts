// The function that a command studies: a formula, a module or a program. Reading it, and naming its outputs.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import type { DrawOptions } from '../api/draw.js';
import type { OnFailure } from '../api/question.js';
import { show } from '../core/errors.js';
import { compileBatch } from '../io/expression/compile.js';
import { cleanName } from '../io/wording.js';
import { maxAbs } from '../linalg/vectors.js';
import { differs, mismatch } from '../parallel/identity.js';
import type { SavedRun } from '../parallel/index.js';
import { readSavedRun } from '../parallel/saved-run.js';
import { checkOutputs, statOf } from './files.js';
import { numberFlag, type OutputFlags, wholeNumber } from './flags.js';
import {
  type Exports,
  isModulePath,
  isVariableArgument,
  listedNames,
  loadIntegrand,
  loadModule,
  numberedNames,
  readProblem,
  type SamplingFlags,
} from './problem.js';
import type { ProgramFlags } from './program/program.js';
import { addSavingFlags, readSaved, type SavingFlags } from './saving.js';
import { usage } from './usage.js';

export interface FunctionFlags extends Partial<ProgramFlags>, SavingFlags, OutputFlags {
  workers?: number;
  retries?: number;
  onFailure?: OnFailure;
}

/** A timer holds no more than 2³¹ ms. */
const seconds = numberFlag((value) => value > 0 && value <= 2e6, 'a number of seconds, up to 2000000');

export const addFunctionArguments = (command: Command, name: string) =>
  command
    .argument(`[${name}]`, 'a formula in quotes, or the path of a .js or .mjs module; none with --command')
    .argument('[variables...]', 'a range or a distribution for each');

export function addFunctionFlags(command: Command): Command {
  command
    .optionsGroup('Evaluating:')
    .option('--command <text>', 'a program that reads a point as JSON, and prints its result as the last line')
    .option('--stream', 'the program stays running, and answers each line with a line')
    .option('--workers <n>', 'copies of the program to run at once, or else threads', wholeNumber(1))
    .option('--timeout <seconds>', 'end a program that takes longer over one point', seconds)
    .option('--retries <n>', 'further tries of a point that fails (default: 0)', wholeNumber(0))
    .addOption(new Option('--on-failure <action>', 'after those (default: stop)').choices(['stop', 'continue']));
  return addSavingFlags(command);
}

type Formula = ReturnType<typeof compileBatch>;

export interface Studied {
  /** What the function is called in the results. */
  label: string;
  /** One of these is present, unless the function is --command. */
  formula?: Formula;
  module?: { path: string; exports: Exports };
  /** Of the inputs, unless a module's own are unnamed. */
  names?: string[];
  options: DrawOptions;
  resumed?: SavedRun;
}

/** A formula is cheap, so it can be checked at the saved points. */
function requireSameFormula({ batch }: Formula, dimension: number, saved: SavedRun): void {
  const { points, values } = readSavedRun(saved, 'resume');
  if (!values || points?.columns !== dimension) return;
  const results = batch(points);
  const now = 'data' in results ? results.data : results;
  const size = maxAbs(values.data) || 1;
  if (now.length !== values.data.length || now.some((value, k) => differs(value / size, values.data[k] / size))) {
    throw mismatch('the formula gives other values than it did. Repeat it, or leave out --resume to start afresh.');
  }
}

function readResumed(modulePath: string | undefined, { output, force, save, resume }: FunctionFlags) {
  // A resumed run may be saved over its own file, since it holds all that the file does.
  const isOwnFile = save !== undefined && resume !== undefined && resolve(save) === resolve(resume);
  if (save !== undefined && resume === undefined && !force && statOf(save)?.isFile())
    throw usage(`${save} already exists. Add --resume ${save} to go on from it, or --force to replace it.`);
  const begins = isOwnFile && !existsSync(resume);
  const inputs = [modulePath ?? [], (!begins && resume) || []].flat();
  checkOutputs([output, isOwnFile && !begins ? undefined : save], inputs, force);
  return resume === undefined || begins ? undefined : readSaved(resume);
}

function checkSource(source: string | undefined, { command, stream, timeout }: FunctionFlags): void {
  if (command === undefined) {
    if (source === undefined) throw usage('Give a formula, a module, or a program with --command.');
    if (stream || timeout) throw usage(`${stream ? '--stream' : '--timeout'} is for a program, given with --command.`);
  } else if (command.trim() === '') throw usage('--command is empty.');
  else if (source !== undefined && !isModulePath(source) && !isVariableArgument(source)) {
    throw usage(
      `${show(source.trim())} is not a variable. --command takes the place of a formula, and its whole text needs quotes: --command "python3 model.py".`,
    );
  }
}

/** Beside --command, `source` is the first variable, or a module that only states the problem. */
export async function readFunction(
  source: string | undefined,
  given: string[],
  flags: FunctionFlags & SamplingFlags,
): Promise<Studied> {
  checkSource(source, flags);
  const path = source !== undefined && isModulePath(source) ? source : undefined;
  const resumed = readResumed(path, flags);
  if (flags.command !== undefined) {
    const variables = path || source === undefined ? given : [source, ...given];
    const { names, options } = readProblem(variables, flags, path ? await loadModule(path) : undefined);
    const { bounds, distribution, target } = options as { bounds?: unknown[] } & Record<string, { dimension: number }>;
    const dimension = bounds?.length ?? (distribution ?? target).dimension;
    return { label: 'result', names: names ?? numberedNames(dimension), options, resumed };
  }
  const module = path === undefined ? undefined : { path, exports: await loadIntegrand(path) };
  const { names, options } = readProblem(given, flags, module?.exports);
  const formula = module ? undefined : compileBatch(String(source).trim(), names ?? []);
  if (formula && resumed) requireSameFormula(formula, names?.length ?? 0, resumed);
  return { label: cleanName(String(source)), formula, module, names, options, resumed };
}

/** The result for each output, and the outputs' names. */
export function byQuantity<Own>(
  label: string,
  result: Own | Own[] | Record<string, Own>,
  isSingle: (result: Own | Own[] | Record<string, Own>) => result is Own,
): { quantities: string[]; results: Own[] } {
  if (isSingle(result)) return { quantities: [label], results: [result] };
  const quantities = Array.isArray(result) ? listedNames(label, result.length) : Object.keys(result).map(cleanName);
  return { quantities, results: Object.values(result) };
}
