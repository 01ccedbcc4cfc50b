// Telling the formats apart by their contents, and reading one file.
import { badFile, type OpenFile, startsWith } from './bytes.js';
import { type CsvOptions, readCsv } from './csv/read-csv.js';
import { asDesign, type DesignHeader, readDesignHeader, startsDesign } from './design.js';
import { readJson } from './json.js';
import { NPY_SIGNATURE, readNpy } from './npy.js';
import { readStanFile, type StanFile } from './stan/file.js';
import { isStanFile } from './stan/header.js';
import type { Table, Wanted } from './table.js';
import { headText } from './text.js';

const OTHER_FORMATS = [
  ['PK\x03\x04', 'a zip archive, such as .xlsx or .npz. Save the sheet as CSV, or each array with numpy.save'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook. Save the sheet as CSV'],
  ['\x89HDF', 'an HDF5 or NetCDF file. Save the draws as CSV or .npy'],
  ['PAR1', 'a Parquet file. Save the draws as CSV or .npy'],
  ['X\n\0', 'an R data file. Save the draws with write.csv'],
  ['RDX', 'an R data file. Save the draws with write.csv'],
];

/** A header such as "[m],[s]" also starts with a bracket. */
const JSON_START = /^(?:\s|\/\/.*[\r\n]|```.*[\r\n])*(?:\{\s*["}]|\[\s*(?:[-\d[\]{"]|null|NaN|true|false))/;

function requireText({ name, head }: OpenFile, text: string): void {
  const other = OTHER_FORMATS.find(([signature]) => startsWith(head, signature))?.[1];
  if (other) throw badFile(`${name} is ${other}.`);
  if (head.length === 0) throw badFile(`${name} is empty.`);
  if ((text.match(/[^\P{Cc}\s]/gu)?.length ?? 0) > 8 + text.length / 20) {
    throw badFile(`${name} is not text or .npy. Save the draws as CSV, TSV, JSON or .npy.`);
  }
}

async function readDesign(file: OpenFile, wanted: Wanted): Promise<Table> {
  let header: DesignHeader | undefined;
  const withDesign: Wanted = (name) => (header?.columns.includes(name) ? 'numbers' : wanted(name));
  const table = await readCsv(file, withDesign, {}, (line) => {
    header = readDesignHeader(file.name, line);
  });
  return header ? asDesign(table, header) : table;
}

export async function readFile(
  file: OpenFile,
  wanted: Wanted,
  options: CsvOptions & { chains?: number },
): Promise<Table | StanFile> {
  if (startsWith(file.head, NPY_SIGNATURE)) return readNpy(file, wanted, options.chains);
  const text = headText(file);
  requireText(file, text);
  if (isStanFile(text)) return readStanFile(file, wanted);
  if (startsDesign(text)) return readDesign(file, wanted);
  const extension = /\.(json|jsonl|ndjson|csv|tsv)(?:\.gz)?$/i.exec(file.name)?.[1].toLowerCase() ?? '';
  const isJson = JSON_START.test(text) ? !extension.endsWith('sv') : extension.includes('json');
  return isJson ? readJson(file, wanted) : readCsv(file, wanted, options);
}
