// Shows what the single-file build and some imports weigh, and fails if an import is over its limit.
import { readFileSync } from 'node:fs';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { build } from 'esbuild';

/** Gzipped bytes. */
const IMPORT_LIMITS = { LowvarError: 1000, normal: 45_000, integrate: 200_000 };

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
function check(name, bytes, limit) {
  line(name, bytes);
  if (bytes <= limit) return;
  console.error(`That is over its limit of ${limit / 1000} kB.`);
  process.exitCode = 1;
}

line('lowvar.min.js, gzipped', total);
line('with Brotli', brotliCompressSync(file).length);
for (const [name, limit] of Object.entries(IMPORT_LIMITS)) {
  const stdin = { contents: `export { ${name} } from 'lowvar';`, resolveDir: '.' };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
  check(`import { ${name} }`, gzipped(outputFiles[0].contents), limit);
}
