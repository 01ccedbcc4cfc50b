// The flags that several commands share, and readers for their values.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { readSpec } from '../io/expression/spec.js';

/** Collects the values of a flag that may be repeated. */
export const repeated = (text: string, earlier: string[] = []) => [...earlier, text];

/** The comma of theta[1,2] is part of a name. */
export const columnList = (text: string, earlier: string[] = []) => [
  ...earlier,
  ...text.split(/,(?![^[]*\])/).map((name) => name.trim()),
];

/** Numbers on the command line may be formulas, such as 1e6 or 2^20. */
export function numberFlag(accepts: (value: number) => boolean, expected: string): (text: string) => number {
  return (text) => {
    let value: unknown;
    try {
      value = readSpec(text);
    } catch {
      // The message below says it better.
    }
    if (typeof value === 'number' && accepts(value)) return value;
    throw new InvalidArgumentError(`Expected ${expected}.`);
  };
}

export const wholeNumber = (least: number) =>
  numberFlag((value) => Number.isSafeInteger(value) && value >= least, `a whole number of at least ${least}`);
export const positiveNumber = numberFlag((value) => value > 0 && value < Infinity, 'a positive number');
export const fraction = numberFlag((value) => value > 0 && value < 1, 'a number between 0 and 1, such as 0.95');

export interface MethodFlags {
  method?: string;
  degree?: number;
  penalty?: string;
  level?: number;
  workers?: number;
}

export const addLevelFlag = (command: Command) =>
  command.option('--level <p>', 'of the interval (default: 0.95)', fraction);

export function addMethodFlags(command: Command): Command {
  command
    .optionsGroup('Method:')
    .option('--method <method>', 'such as stein or "functional(kernel=matern)" (default: auto)')
    .option('--degree <n>', 'of the polynomial controls', wholeNumber(0))
    .option('--penalty <kind>', 'lasso or ridge, for many controls');
  return addLevelFlag(command);
}

export interface OutputFlags {
  json?: boolean;
  csv?: boolean;
  output?: string;
  force?: boolean;
}

export function addOutputFlags(command: Command, json: string, csv: string): Command {
  return command
    .optionsGroup('Output:')
    .addOption(new Option('--json', json).conflicts('csv'))
    .option('--csv', csv)
    .option('-o, --output <file>', 'write here; .json or .csv chooses the format')
    .option('--force', 'replace output files that exist')
    .helpOption('-h, --help', 'show this help');
}

export function formatOf({ json, csv, output = '' }: OutputFlags): 'json' | 'csv' | undefined {
  if (json || csv) return json ? 'json' : 'csv';
  return /\.(json|csv)$/i.exec(output)?.[1].toLowerCase() as 'json' | 'csv' | undefined;
}
