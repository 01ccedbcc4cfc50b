// Compiles and runs nanoflann.cpp. Parameters come as JSON in the first argument, and results go out as JSON.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const { n, d, count, k } = JSON.parse(process.argv[2]);
const folder = mkdtempSync(join(tmpdir(), 'lowvar-'));
try {
  const source = fileURLToPath(new URL('nanoflann.cpp', import.meta.url));
  const program = join(folder, 'nanoflann');
  if (spawnSync('g++', ['-O3', '-march=native', `-DAXES=${d}`, source, '-o', program]).status === 0) {
    spawnSync(program, [n, count, k].map(String), { stdio: 'inherit' });
  } else console.log(JSON.stringify({ skipped: 'it needs g++ and nanoflann.hpp (libnanoflann-dev)' }));
} finally {
  rmSync(folder, { recursive: true });
}
