// Compiles and runs nanoflann.cpp. Parameters come as JSON in the first argument, and results go out as JSON.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const { n, d, count, k } = JSON.parse(process.argv[2]);
const source = fileURLToPath(new URL('nanoflann.cpp', import.meta.url));
// The program is kept, so that no compilation comes between the two sides of a pair.
const program = fileURLToPath(new URL(`../../build/nanoflann-${d}`, import.meta.url));
const isFresh = statSync(program, { throwIfNoEntry: false })?.mtimeMs > statSync(source).mtimeMs;
if (isFresh || spawnSync('g++', ['-O3', '-march=native', `-DAXES=${d}`, source, '-o', program]).status === 0) {
  spawnSync(program, [n, count, k].map(String), { stdio: 'inherit' });
} else console.log(JSON.stringify({ skipped: 'it needs g++ and nanoflann.hpp (libnanoflann-dev)' }));
