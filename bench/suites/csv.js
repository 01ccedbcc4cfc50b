// `lowvar estimate` on a CSV of 500 MB: time and peak memory, with few columns used and with all.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { interleave, peer, report, timeOnce } from '../harness.js';

const BYTES = 500e6;
const COLUMNS = 25;
const BLOCK_ROWS = 20_000;
const cli = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const reportPeak = 'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';

function writeTable(path) {
  const line = (cell) => `${Array.from({ length: COLUMNS }, cell)}\n`;
  writeFileSync(
    path,
    line((_, j) => `x${j + 1}`),
  );
  const block = Buffer.from(Array.from({ length: BLOCK_ROWS }, () => line(Math.random)).join(''));
  while (statSync(path).size < BYTES) appendFileSync(path, block);
}

function measure(path, columns) {
  const names = Array.from({ length: columns }, (_, j) => `x${j + 1}`);
  let run;
  const argv = ['--import', reportPeak, cli, 'estimate', path, '--values', names.join(), '--json'];
  const command = () => {
    run = spawnSync(process.execPath, argv, { encoding: 'utf8' });
    if (run.status !== 0) throw new Error(run.stderr);
  };
  const sides = [() => ({ lowvar: timeOnce(command) }), () => peer('read_csv.py', { path, columns })];
  const { lowvar, loadtxt } = interleave(sides, 3);
  const [{ n }] = JSON.parse(run.stdout);
  const peak = Number(run.stderr.trim().split('\n').at(-1)) / 1000;
  report(`${Math.round(statSync(path).size / 1e6)} MB, ${n} rows, ${columns} of ${COLUMNS} columns`, lowvar, {
    'numpy.loadtxt and mean': loadtxt,
  });
  console.log(`  peak memory ${Math.round(peak)} MB, for ${Math.round((8 * n * columns) / 1e6)} MB of numbers`);
}

const folder = mkdtempSync(join(tmpdir(), 'lowvar-bench-'));
try {
  const path = join(folder, 'draws.csv');
  writeTable(path);
  for (const columns of [2, COLUMNS]) measure(path, columns);
} finally {
  rmSync(folder, { recursive: true });
}
