// Telling apart the programs that write HDF5.
import { badFile, type OpenFile } from '../bytes.js';
import type { Table, Wanted } from '../table.js';
import { cleanName, listNames } from '../wording.js';
import { posteriorOf, readArviz } from './arviz.js';
import { emceeRuns, readEmcee } from './emcee.js';
import { withHdf5 } from './file.js';

export function readHdf5(file: OpenFile, wanted: Wanted): Promise<Table> {
  const { name } = file;
  return withHdf5(file, (root) => {
    const posterior = posteriorOf(root);
    if (posterior) return readArviz(name, root, posterior, wanted);
    const runs = emceeRuns(root);
    if (runs.size > 0) return readEmcee(name, runs, wanted);
    const contents = listNames(root.keys().map(cleanName)) || 'nothing';
    throw badFile(
      `${name} is an HDF5 file with neither ArviZ's group posterior nor a run of emcee. It holds ${contents}. Save the draws with numpy.savez.`,
    );
  });
}
