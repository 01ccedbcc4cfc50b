// A whole process that imports lowvar and integrates once, against one that does nothing.
import { spawnSync } from 'node:child_process';
import { interleave, report, timeOnce } from '../harness.js';

const ROUNDS = 21;
const IMPORT = "import { integrate } from 'lowvar';";
const PROGRAMS = {
  empty: '',
  imported: IMPORT,
  integrated: `${IMPORT} integrate((x) => Math.exp(-x[0] * x[1]), { bounds: [[0, 1], [0, 1]], n: 1024, seed: 1 });`,
};

function run(program) {
  const cwd = new URL('.', import.meta.url);
  const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '--eval', program], { cwd });
  if (status !== 0) throw new Error(String(stderr));
}

const sides = Object.entries(PROGRAMS).map(([name, program]) => () => ({ [name]: timeOnce(() => run(program)) }));
const { empty, imported, integrated } = interleave(sides, ROUNDS);
report('import', imported, { 'an empty Node process': empty });
report('import and a first integrate, default settings, n = 1,024', integrated, { 'an empty Node process': empty });
