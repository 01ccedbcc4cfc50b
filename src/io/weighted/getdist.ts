// GetDist's layout, which CosmoMC, MontePython, PolyChord, MultiNest and nested_fit also write: a weight, a log density
// and the parameters on each line, with the parameters' names in a file of their own.
import { type Beside, badFile, baseName, type OpenFile, openFile, type Source } from '../bytes.js';
import { type CsvOptions, readCsv } from '../csv/read-csv.js';
import type { Table, Wanted } from '../table.js';
import { readLines } from '../text.js';
import { cleanName, plural } from '../wording.js';
import { withWeightsIn } from './weights.js';

export interface ParamNames {
  source: string;
  names: string[];
}

export const isParamNames = ({ name }: Source) => name.endsWith('.paramnames');

export const hasNestedFitHeader = (text: string) => /^\s*#\s*weight\s+lnlikelihood\s+parameters\s*$/m.test(text);

/** Each line has a name, with a star if it is derived, and perhaps a label. */
export async function readParamNames({ name, open }: Source): Promise<ParamNames> {
  const names: string[] = [];
  await readLines(await openFile(name, open()), (text) => {
    const [first] = cleanName(text).split(' ');
    if (first !== '' && first[0] !== '#') names.push(first.replace(/\*$/, ''));
  });
  return { source: name, names };
}

/** root.paramnames serves root.txt, root_1.txt and root.1.txt. If only one is given, it serves under any name. */
export async function paramNamesOf(file: string, given: ParamNames[], beside: Beside): Promise<ParamNames | undefined> {
  const paths = [/\.txt(?:\.gz)?$/, /[._]\d+\.txt(?:\.gz)?$/]
    .filter((ending) => ending.test(file))
    .map((ending) => file.replace(ending, '.paramnames'));
  const own = given.find(({ source }) => paths.includes(source));
  if (own || given.length === 1) return own ?? given[0];
  const found = paths.map((path) => beside(file, baseName(path))).find(Boolean);
  return found && readParamNames(found);
}

export async function readGetDist(
  file: OpenFile,
  wanted: Wanted,
  { paramNames, ...options }: CsvOptions & { paramNames?: ParamNames },
): Promise<Table> {
  let [density, isNamed] = ['minuslogpost', false];
  const table = await readCsv(file, wanted, options, {
    takeLine(text, line) {
      const isHeader = line === 1 && hasNestedFitHeader(text);
      if (isHeader) density = 'lnlikelihood';
      return isHeader;
    },
    rename(given) {
      if (given.some((name) => name !== '')) return given;
      const names = paramNames?.names ?? given.slice(2).map((_, j) => `parameters.${j + 1}`);
      if (names.length + 2 !== given.length) {
        throw badFile(
          `${file.name} has ${plural(given.length, 'column')}, but a weight, a log density and the names in ${paramNames?.source} make ${names.length + 2}. Are they from one run?`,
        );
      }
      isNamed = true;
      return ['weight', density, ...names];
    },
  });
  return isNamed ? withWeightsIn(table, 'weight') : table;
}
