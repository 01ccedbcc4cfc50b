// Shows what the single-file build and its parts weigh, and fails if it has grown.
import { readFileSync } from 'node:fs';
import { brotliCompressSync, gzipSync } from 'node:zlib';

const TARGET = 120_000;
/** The build is over its target. This only stops it from growing further: lower it as the build shrinks. */
const CEILING = 138_000;

const gzipped = (text) => gzipSync(text).length;
const file = readFileSync('dist/lowvar.min.js');
const total = gzipped(file);
const { data, inputs } = JSON.parse(readFileSync('build/single-file.json', 'utf8'));
const parts = Object.fromEntries(Object.entries(data).map(([name, text]) => [name, gzipped(text)]));

// The rest is code, which is shared out by minified length.
const code = Object.values(parts).reduce((rest, bytes) => rest - bytes, total);
const sources = Object.entries(inputs);
const bytesPerByte = code / sources.reduce((total, [, { bytesInOutput }]) => total + bytesInOutput, 0);
for (const [path, { bytesInOutput }] of sources) {
  const folder = path.match(/^src\/[^/]+\//)?.[0] ?? (path.startsWith('src/') ? 'src/*.ts' : 'dependencies');
  parts[folder] = (parts[folder] ?? 0) + bytesInOutput * bytesPerByte;
}

const line = (name, bytes) => console.log(`${name.padEnd(26)}${(bytes / 1000).toFixed(1).padStart(6)} kB`);
for (const part of Object.entries(parts).sort((a, b) => b[1] - a[1])) line(...part);
line('lowvar.min.js, gzipped', total);
line('with Brotli', brotliCompressSync(file).length);
if (total > TARGET) console.log(`Gzipped, it misses its target of ${TARGET / 1000} kB.`);
if (total > CEILING) {
  console.error(`It has grown past its ceiling of ${CEILING / 1000} kB.`);
  process.exit(1);
}
