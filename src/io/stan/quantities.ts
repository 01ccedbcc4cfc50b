// The output of generate_quantities has a row for each row of its fit, perhaps with the warm-up, and nothing that shows it.
import { LowvarError } from '../../core/errors.js';
import { type Beside, badFile, baseName, openFile } from '../bytes.js';
import { sliceRows } from '../table.js';
import { plural } from '../wording.js';
import { readStanFile, type StanFile } from './file.js';

export const isGenerated = ({ header }: StanFile) => header.settings.method === 'generate_quantities';

/** With num_chains, CmdStan records either a list of files or the name to which each chain's id is added. */
function fitNames({ name, header: { fit = '', chain } }: StanFile): string[] {
  const listed = fit.split(',').map(baseName);
  const id = /_(\d+)\.csv(?:\.gz)?$/.exec(name)?.[1] ?? chain;
  const ofChain = (path: string) => path.replace(/(\.\w+)?$/, `_${id}$1`);
  if (listed.length === 1) return fit ? [listed[0], ofChain(listed[0])] : [];
  return listed.slice(Number(id) - 1, Number(id));
}

const fitsRows = ({ rows }: StanFile, fit: StanFile) => rows === fit.rows || rows === fit.rows + fit.dropped;

/** The fit with the generated quantities added. They replace any of the same name. */
function merged(generated: StanFile, fit: StanFile): StanFile {
  if (!fitsRows(generated, fit)) {
    throw badFile(
      `${generated.name} has ${plural(generated.rows, 'row')}, but ${fit.name} has ${plural(fit.rows, 'draw')} and ${fit.dropped} of warm-up. Is it from another run?`,
    );
  }
  const replaced = new Set(generated.names);
  const dropped = generated.rows - fit.rows;
  return {
    ...fit,
    name: generated.name,
    names: [...fit.names.filter((name) => !replaced.has(name)), ...generated.names],
    columns: [
      ...fit.columns.filter(({ name }) => !replaced.has(name)),
      ...generated.columns.map((column) => sliceRows(column, dropped, generated.rows)),
    ],
    notes: [...fit.notes, ...generated.notes],
  };
}

/** Only the sampler's columns are read. A file of that name that is not the fit is passed over. */
async function withFitBeside(generated: StanFile, beside: Beside): Promise<StanFile> {
  const source = fitNames(generated)
    .map((name) => beside(generated.name, name))
    .find(Boolean);
  if (!source) return generated;
  try {
    const fit = await readStanFile(await openFile(source.name, source.open()), () => undefined);
    if (fit.sampler.length === 0) throw badFile(`${fit.name} is not the output of Stan's sampler.`);
    const notes = [`Took the warm-up and the sampler's columns of ${generated.name} from ${fit.name}.`];
    return merged(generated, { ...fit, names: [], columns: [], notes });
  } catch (error) {
    if (!(error instanceof LowvarError)) throw error;
    return { ...generated, notes: [...generated.notes, `${source.name} was not used as the fit. ${error.message}`] };
  }
}

/** Joins each file of generated quantities to its fit, if that is among the `files` or lies beside it. */
export async function withFits(files: StanFile[], beside: Beside): Promise<StanFile[]> {
  const generated = files.filter(isGenerated);
  const fits = new Set(files.filter((file) => !isGenerated(file) && !file.gradients));
  if (generated.length === 0) return files;
  const joined = files.filter((file) => file.gradients);
  const isGiven = fits.size > 0;
  for (const file of generated) {
    if (!isGiven) {
      joined.push(await withFitBeside(file, beside));
      continue;
    }
    // The files may have been renamed since.
    const named = [...fits].filter(({ name }) => fitNames(file).includes(baseName(name)));
    const candidates = named.length > 0 ? named : [...fits];
    const [fit, rival] =
      candidates.length > 1 ? candidates.filter(({ header }) => header.chain === file.header.chain) : candidates;
    if (!fit || rival)
      throw badFile(`${file.name} was generated from ${file.header.fit}. Give that file too, under that name.`);
    fits.delete(fit);
    joined.push(merged(file, fit));
  }
  const [spare] = fits;
  if (spare) throw badFile(`${spare.name} has no file of generated quantities. Give one for every chain, or for none.`);
  return joined;
}
