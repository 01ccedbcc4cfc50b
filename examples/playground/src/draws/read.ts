// Runs in the worker. New files either complete the earlier ones, as Stan's diagnostic files do its output, or replace them.
import { type FileDraws, type ReadOptions, readDraws } from 'lowvar/io';
import { messageOf } from '../format.ts';

export interface DrawsRequest {
  files: File[];
  /** With `earlier`, they are those files' settings. */
  columns: ReadOptions;
  /** `hasGradients` is absent until they have been read. */
  earlier?: { files: File[]; hasGradients?: boolean; hasFailed: boolean };
}

type Reading = { draws: FileDraws; fault?: undefined } | { draws?: undefined; fault: string };

const attempt = (files: File[], columns: ReadOptions): Promise<Reading> =>
  readDraws(files, columns).then(
    (draws) => ({ draws }),
    (error) => ({ fault: messageOf(error) }),
  );

export const hasGradients = ({ sample }: FileDraws) => sample.gradients !== undefined;

/** Files that only add rows are another run, or another chain: the user says which. */
function completes(together: Reading, alone: Reading, hasFailed: boolean): boolean {
  if (!together.draws) return together.fault.includes('Give both files for every chain');
  return hasFailed || !alone.draws || together.draws.values.rows <= alone.draws.values.rows;
}

export async function readFiles({ files, columns, earlier }: DrawsRequest): Promise<Reading & { isJoined: boolean }> {
  const alone = await attempt(files, earlier ? {} : columns);
  if (earlier?.files.length && !(alone.draws && hasGradients(alone.draws) === earlier.hasGradients)) {
    const together = await attempt([...earlier.files, ...files], columns);
    if (completes(together, alone, earlier.hasFailed)) return { ...together, isJoined: true };
  }
  return { ...alone, isJoined: false };
}
