// anesthetic's CSV. Below the header are a row of labels and a row that names the index, whose second level is the weights.
import type { OpenFile } from '../bytes.js';
import { type CsvOptions, readCsv } from '../csv/read-csv.js';
import type { Table, Wanted } from '../table.js';
import { withWeightsIn } from './weights.js';

const LABELS = /^"?labels"?[,;\t]/;
const INDEX_NAMES = /^"?\w*"?[,;\t] *"?weights"?[,;"\s]*$/;

export const isAnesthetic = (head: string) => /^(?:"")?[,;\t].*[\r\n][,;\s]*"?labels"?[,;\t]/m.test(head);

export async function readAnesthetic(file: OpenFile, wanted: Wanted, options: CsvOptions): Promise<Table> {
  let isWeighted = false;
  const table = await readCsv(file, wanted, options, {
    takeLine(text) {
      const isIndexNames = INDEX_NAMES.test(text);
      isWeighted ||= isIndexNames;
      return isIndexNames || LABELS.test(text);
    },
    rename: (given) => (isWeighted ? given.with(1, 'weights') : given),
  });
  return isWeighted ? withWeightsIn(table, 'weights') : table;
}
