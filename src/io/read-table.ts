// From all the files that were given to one table.
import { type Beside, badFile, openFile, type Source } from './bytes.js';
import { joinCodaFiles, withoutIndex } from './coda.js';
import { combine } from './combine.js';
import { joinDesignFiles } from './design/file.js';
import { type FileContent, type FormatOptions, readFile } from './formats.js';
import { withFits } from './stan/quantities.js';
import { joinStanFiles } from './stan/run.js';
import type { Table, Wanted } from './table.js';
import { isParamNames, paramNamesOf, readParamNames } from './weighted/getdist.js';

export interface JoinOptions {
  /** Pool Stan chains whose settings differ. The model and the data must be the same. */
  mergeRuns?: boolean;
  /** The column of results that holds the ids of a design's points. Default: id__, or one that is plainly the id. */
  id?: string;
  /** Instead of `id`: the results are in the order of the design's points. */
  byPosition?: boolean;
}

export async function readTable(
  given: Source[],
  wanted: Wanted,
  options: FormatOptions & JoinOptions,
  beside: Beside,
): Promise<Table> {
  const files = given.filter((file) => !isParamNames(file));
  if (files.length === 0) throw badFile(`${given[0].name} holds only names. Give the chains too, such as root_1.txt.`);
  const lists = await Promise.all(given.filter(isParamNames).map(readParamNames));
  const contents: FileContent[] = [];
  for (const { name, open } of files) {
    const paramNames = await paramNamesOf(name, lists, beside);
    contents.push(await readFile(await openFile(name, open()), wanted, { ...options, paramNames }));
  }

  const stan = contents.filter((content) => 'header' in content);
  if (stan.length === contents.length) return joinStanFiles(await withFits(stan, beside), options.mergeRuns);
  if (stan.length > 0) {
    const other = files[contents.findIndex((content) => !('header' in content))];
    throw badFile(`${stan[0].name} holds Stan's draws, but ${other.name} does not. Give Stan's files alone.`);
  }
  const indexes = contents.filter((content) => 'variables' in content);
  const designs = contents.filter((content) => 'design' in content);
  const tables = contents.flatMap((content) => {
    if ('coda' in content) return indexes.length > 0 ? [] : withoutIndex(content);
    return 'columns' in content && 'source' in content ? content : [];
  });
  if (indexes.length > 0)
    tables.unshift(
      joinCodaFiles(
        indexes,
        contents.filter((content) => 'coda' in content),
        wanted,
      ),
    );
  if (designs.length > 0) tables.unshift(...joinDesignFiles(designs));
  return combine(tables, options.byPosition ? false : options.id);
}
