// Fails if the single-file build is too large, and shows what its parts weigh.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

const LIMIT = 120_000;

const gzipped = (text) => gzipSync(text).length;
const total = gzipped(readFileSync('dist/lowvar.min.js'));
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
if (total > LIMIT) {
  console.error(`That is over the limit of ${LIMIT / 1000} kB.`);
  process.exit(1);
}
