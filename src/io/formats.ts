// The table of formats: how each is known by its first bytes, and what reads it.
import { badFile, type OpenFile, startsWith } from './bytes.js';
import type { ChainOptions } from './chains.js';
import { type CodaChain, type CodaIndex, isCodaChain, isCodaIndex, readCodaChain, readCodaIndex } from './coda.js';
import { type CsvOptions, readCsv } from './csv/read-csv.js';
import { type DesignFile, readDesign } from './design/file.js';
import { isHeaderLine } from './design/header.js';
import { HDF5_SIGNATURE } from './hdf5/file.js';
import { readHdf5 } from './hdf5/read-hdf5.js';
import { isJson, readJson } from './json.js';
import { NPY_SIGNATURE, readNpy } from './numpy/npy.js';
import { readNpz } from './numpy/npz.js';
import type { ColumnOptions } from './roles.js';
import { readStanFile, type StanFile } from './stan/file.js';
import { isStanFile } from './stan/header.js';
import type { Table, Wanted } from './table.js';
import { headText } from './text.js';
import { isAnesthetic, readAnesthetic } from './weighted/anesthetic.js';
import { hasNestedFitHeader, type ParamNames, readGetDist } from './weighted/getdist.js';
import { isZarrMetadata, zarrRefusal } from './zarr.js';
import { ZIP_SIGNATURES } from './zip.js';

export type FormatOptions = CsvOptions & ChainOptions & ColumnOptions & { paramNames?: ParamNames };

/** A table, or a file that makes one together with others of its kind. */
export type FileContent = Table | StanFile | DesignFile | CodaIndex | CodaChain;

interface Head {
  name: string;
  bytes: Uint8Array;
  text: string;
  /** The user has said how the text is laid out, so it is a table. */
  isDescribed: boolean;
  hasParamNames: boolean;
}

type Test = (head: Head) => boolean;
type Reader = (file: OpenFile, wanted: Wanted, options: FormatOptions) => Promise<FileContent>;

const signed =
  (...signatures: string[]): Test =>
  ({ bytes }) =>
    signatures.some((signature) => startsWith(bytes, signature));

const refuse =
  (what: string): Reader =>
  ({ name }) =>
    Promise.reject(badFile(`${name} is ${what}.`));

const isBinary: Test = ({ text }) => (text.match(/[^\P{Cc}\s]/gu)?.length ?? 0) > 8 + text.length / 20;

/** The first that fits is taken. Anything else is delimited text. */
const FORMATS: [Test, Reader][] = [
  [({ bytes }) => bytes.length === 0, refuse('empty')],
  [signed(NPY_SIGNATURE), readNpy],
  [signed(...ZIP_SIGNATURES), readNpz],
  [signed(HDF5_SIGNATURE), readHdf5],
  [({ name }) => isZarrMetadata(name), ({ name }) => Promise.reject(zarrRefusal(name))],
  [
    signed('CDF\x01', 'CDF\x02', 'CDF\x05'),
    refuse('a NetCDF 3 file. Save it as NetCDF 4, with to_netcdf(path, engine="h5netcdf")'),
  ],
  [signed('\xd0\xcf\x11\xe0'), refuse('an Excel workbook. Save the sheet as CSV')],
  [signed('PAR1'), refuse('a Parquet file. Save the draws as CSV or .npy')],
  [signed('X\n\0', 'RDX'), refuse('an R data file. Save the draws with write.csv')],
  [isBinary, refuse('not text, .npy, .npz or HDF5. Save the draws in one of those forms')],
  [({ text }) => isStanFile(text), readStanFile],
  [({ text }) => isHeaderLine(text), readDesign],
  [({ text, name }) => isJson(text, name), readJson],
  [
    ({ name }) => /(?:dead|live)-birth\.txt$/.test(name),
    refuse(
      'a list of points without their weights. Give root.txt of the same run, or save it with to_csv of anesthetic',
    ),
  ],
  [
    ({ name }) => name.endsWith('weighted_post_untransformed.txt'),
    refuse("UltraNest's points in the unit cube, not its parameters. Give weighted_post.txt"),
  ],
  [({ text, hasParamNames }) => hasParamNames || hasNestedFitHeader(text), readGetDist],
  [({ text, isDescribed }) => !isDescribed && isAnesthetic(text), readAnesthetic],
  [({ text, isDescribed }) => !isDescribed && isCodaIndex(text), readCodaIndex],
  [({ text, isDescribed }) => !isDescribed && isCodaChain(text), readCodaChain],
];

export function readFile(file: OpenFile, wanted: Wanted, options: FormatOptions): Promise<FileContent> {
  const isDescribed = [options.delimiter, options.header, options.skip].some((option) => option !== undefined);
  const head = {
    name: file.name,
    bytes: file.head,
    text: headText(file),
    isDescribed,
    hasParamNames: !!options.paramNames,
  };
  const read: Reader = FORMATS.find(([fits]) => fits(head))?.[1] ?? readCsv;
  return read(file, wanted, options);
}
