// lowvar estimate run.json: new questions to a saved run.
import { messageOf } from '../core/errors.js';
import { badFile, type FileInput, type OpenFile, openFile, readBytes, readFileInput } from '../io/bytes.js';
import { distributionOf } from '../io/expression/variables.js';
import { select } from '../io/patterns.js';
import { SUMMARY_PERCENTS } from '../io/summarize-columns.js';
import { headText } from '../io/text.js';
import { cleanName, plural } from '../io/wording.js';
import type { Driver } from '../parallel/driver.js';
import type { Saved } from '../parallel/salvage/replay.js';
import { problemOf, reread } from '../parallel/salvage/reread.js';
import { parseSavedRun, type Resumed, readSavedRun } from '../parallel/saved-run.js';
import { DEFAULT_LEVEL } from '../pipeline/conclude.js';
import type { Indices } from '../sensitivity/analyze.js';
import { type DeriveFlags, derivedRows, readFormulas } from './derive.js';
import { type ReportFlags, writeEstimates } from './estimate-report.js';
import { inputFile } from './files.js';
import { indexRows } from './indices.js';
import type { Terminal } from './terminal.js';
import { usage } from './usage.js';

interface Flags extends ReportFlags, DeriveFlags {
  values?: string | string[];
  distribution?: string;
}

/** The other flags describe a table, or a method for a sample. */
const FLAGS = 'values distribution summary sensitivity derive level workers json csv output force'.split(' ');

const isSavedRun = (head: string) =>
  /^\s*\{/.test(head) && [/"version"\s*:\s*\d/, /"seed"\s*:\s*\d/, /"options"\s*:\s*\{/].every((key) => key.test(head));

/** The files to read or, if its first bytes show that one is a saved run, that. */
export async function openInputs(paths: string[], terminal: Terminal) {
  const files: FileInput[] = paths.map((path) => inputFile(path, terminal));
  const { name, open } = readFileInput(files[0], 'files');
  const first = await openFile(name, open());
  const savedRun = isSavedRun(headText(first)) ? first : undefined;
  if (savedRun && paths.length > 1) throw usage(`${name} is a saved run. Give it alone.`);
  return { files: files.with(0, { name, data: first.chunks }), savedRun };
}

async function readRun(file: OpenFile): Promise<Saved> {
  const content = new TextDecoder().decode(await readBytes(file));
  let saved: Resumed;
  try {
    saved = readSavedRun(parseSavedRun(content), 'its content');
  } catch (error) {
    throw badFile(`${file.name} cannot be read as a saved run: ${messageOf(error).replace(/\.?$/, '.')}`, error);
  }
  if (!saved.points) throw badFile(`${file.name} is a saved run with no values of a function.`);
  return saved as Saved;
}

export async function estimateRun(file: OpenFile, flags: Flags, driver: Driver, terminal: Terminal): Promise<void> {
  const { values, distribution, summary, sensitivity, level = DEFAULT_LEVEL } = flags;
  const other = Object.keys(flags).find((flag) => !FLAGS.includes(flag));
  if (other) throw usage(`${file.name} is a saved run, to which \`${other}\` does not apply.`);
  const saved = await readRun(file);
  const { rows: n, columns: dimension } = saved.points;
  if (distribution !== undefined && problemOf(saved))
    throw usage('The saved run already states its distribution or ranges.');
  const given = distribution === undefined ? undefined : { distribution: distributionOf(distribution, dimension) };
  const all = saved.names?.map(cleanName) ?? Array.from({ length: saved.values.columns }, (_, j) => `f${j + 1}`);
  const columns = all.map((name, j) => ({ name, j }));
  const chosen = values ? select(columns, [values].flat(), 'values', { source: file.name, names: all }) : columns;
  const [names, outputs] = [chosen.map(({ name }) => name), chosen.map(({ j }) => j)];

  terminal.progress(`Fitting ${plural(n, 'saved evaluation')}`, true);
  const probabilities = summary ? SUMMARY_PERCENTS.map((percent) => percent / 100) : undefined;
  const work = reread(saved, outputs, { level, probabilities, wantsIndices: sensitivity }, given);
  const { answers, isIntegral, inputs } = await driver.supervise(() => driver.run(work));
  const means = answers.map(({ mean }) => mean);
  const rows = answers.map(({ mean, sd, quantiles }, j) => ({ name: names[j], ...mean, ...(sd && { sd, quantiles }) }));
  const results = answers.map(({ indices }) => indices as Indices);
  const findings = {
    heading: `${isIntegral ? 'Integrals' : 'Means'} from a saved run of ${plural(n, 'evaluation')}, seed ${saved.seed}`,
    rows: [...rows, ...derivedRows(readFormulas(flags.derive), names, means)],
    indices: sensitivity ? indexRows(results, names, inputs?.map(cleanName)) : [],
    sample: saved.sample?.chains && saved.sample,
    notes: [],
    isIntegral,
  };
  await writeEstimates(findings, flags, terminal);
}
