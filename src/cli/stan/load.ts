// A Stan program and its data, from files. Stan's compiler is loaded only here, since it is large.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { LowvarError } from '../../core/errors.js';
import { badFile } from '../../io/bytes.js';
import type { StanModel } from '../../stan/index.js';
import { reasonOf } from '../files.js';

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw badFile(`${path} cannot be read: ${reasonOf(error)}.`);
  }
}

/** Adds the files that `code` includes, and those that they do. As in CmdStan, they are looked for in the program's folder. */
function addIncludes(code: string, folder: string, includes: Map<string, string>): void {
  const uncommented = code.replace(/\/\*.*?\*\//gs, '');
  for (const [, name] of uncommented.matchAll(/^\s*#include\s+["'<]?([^\s"'>]+)/gm)) {
    if (includes.has(name)) continue;
    const included = textOf(join(folder, name));
    includes.set(name, included);
    addIncludes(included, folder, includes);
  }
}

/** `seed` is for random numbers among the transformed data. */
export async function loadModel(path: string, dataPath: string | undefined, seed?: number): Promise<StanModel> {
  const [code, data] = [textOf(path), dataPath === undefined ? undefined : textOf(dataPath)];
  const includes = new Map<string, string>();
  addIncludes(code, dirname(path), includes);
  const { stanModel } = await import('../../stan/index.js');
  try {
    return stanModel(code, data, { includes: Object.fromEntries(includes), seed });
  } catch (cause) {
    if (!(cause instanceof LowvarError)) throw cause;
    const advice = cause.code === 'MISSING_INPUT' && data === undefined ? ' Give the data with --data FILE.json.' : '';
    const files = dataPath === undefined || cause.code === 'BAD_PROGRAM' ? path : `${path} with ${dataPath}`;
    throw badFile(`${files}: ${cause.message}${advice}`, cause);
  }
}

/** The number of entries that the model's parameters have. They lead its columns. */
export const parameterColumnsOf = ({ variables }: StanModel): number =>
  variables.reduce((total, { block, columns }) => total + (block === 'parameters' ? columns : 0), 0);
