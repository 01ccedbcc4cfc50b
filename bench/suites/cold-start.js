// A whole process that imports lowvar and integrates once, against one that does nothing.
import { spawnSync } from 'node:child_process';
import { report, timeOnce } from '../harness.js';

const ROUNDS = 20;
const IMPORT = "import { integrate } from 'lowvar';";
const PROGRAMS = [
  '',
  IMPORT,
  `${IMPORT} integrate((x) => Math.exp(-x[0] * x[1]), { bounds: [[0, 1], [0, 1]], n: 1024, seed: 1 });`,
];

function run(program) {
  const cwd = new URL('.', import.meta.url);
  const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '--eval', program], { cwd });
  if (status !== 0) throw new Error(String(stderr));
}

// The programs alternate, so that a change in load falls on all.
const rounds = Array.from({ length: ROUNDS }, () => PROGRAMS.map((program) => timeOnce(() => run(program))));
const [empty, imported, integrated] = PROGRAMS.map((_, k) => Math.min(...rounds.map((round) => round[k])));
report('import', imported, { 'an empty Node process': empty });
report('import and a first integrate, default settings, n = 1,024', integrated, { 'an empty Node process': empty });
