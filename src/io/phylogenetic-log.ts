// The logs of MrBayes, BEAST and RevBayes: tables whose first column counts the steps of a chain, from its very start.
import { nameKey } from './patterns.js';
import { columnNamed, type Table } from './table.js';

const COUNTERS = ['gen', 'sample', 'state', 'iteration'];
/** The counters' names are common in other tables, so one of these must be there too, or the file be named as they name it. */
const DENSITY = /^(?:lnl|lnlike|posterior|joint|(?:tree)?likelihood)$/i;
const EXTENSION = /\.(?:log|p)(?:\.gz)?(?:,|$| and )/;

const BURN_IN =
  'Such logs are saved with their burn-in, and none was dropped. Drop a number of rows, or a share such as 0.25, with `burnIn`.';

export const mayCountSteps = (name: string) => COUNTERS.includes(nameKey(name));

/** Any other table is returned as it is. */
export function asPhylogeneticLog(table: Table): Table {
  const [counter] = table.names;
  const isLog =
    !table.sample &&
    mayCountSteps(counter) &&
    (table.names.some((name) => DENSITY.test(name)) || EXTENSION.test(table.source)) &&
    columnNamed(table, counter)?.values.every(Number.isInteger);
  return isLog ? { ...table, counter, isMarkov: true, advice: { burnIn: BURN_IN } } : table;
}
