// Builds dist/. Node pays for each file that it finds and parses, so it gets a few minified ones. Bundlers get a module
// for each source file, which lets them drop what a program does not use.
import { execSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { foldConstants } from './fold-constants.js';
import { respelled } from './respell.js';
import { buildSingleFile } from './single-file.js';
import { TRIMMED } from './trim-dependencies.js';
import { workerDefinition } from './worker-script.js';

rmSync('dist', { recursive: true, force: true });
const define = await workerDefinition();
const { metafile } = await build({
  entryPoints: { index: 'src/index.ts', io: 'src/io/index.ts', stan: 'src/stan/index.ts', cli: 'src/cli/bin.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'neutral',
  // The root entry's small dependencies are bundled: finding them would take a quarter of the import.
  external: [
    '@zip.js/zip.js',
    'chardet',
    'commander',
    'execa',
    'h5wasm',
    'jsep',
    'json5',
    'papaparse',
    'stanc3',
    'node:*',
  ],
  ...TRIMMED,
  mainFields: ['module', 'main'],
  minify: true,
  // NOTICE has the licences.
  legalComments: 'none',
  // Node prints the source line of an uncaught error.
  lineLimit: 120,
  sourcemap: true,
  target: 'es2022',
  define,
  metafile: true,
});

const sources = readdirSync('src', { recursive: true }).filter(
  (path) => path.endsWith('.ts') && !path.startsWith('cli'),
);
const modules = await build({
  entryPoints: sources.map((path) => `src/${path}`),
  outdir: 'dist/modules',
  format: 'esm',
  target: 'es2022',
  define,
  metafile: true,
});
for (const path of Object.keys(modules.metafile.outputs))
  writeFileSync(path, foldConstants(readFileSync(path, 'utf8')));
// Bundlers get what is used of ml-matrix and of the loader, and the core in the spelling that gzip likes.
await build({
  entryPoints: ['src/linalg/ml-matrix.ts', 'src/wasm/loader.ts'],
  outdir: 'dist/modules',
  bundle: true,
  ...TRIMMED,
  format: 'esm',
  target: 'es2022',
});
const core = respelled(readFileSync('build/embedded-core.txt', 'utf8'));
writeFileSync('dist/modules/wasm/generated/binary.js', `export const CORE_BASE64 = ${core};\n`);

copyFileSync('build/core.wasm', 'dist/core.wasm');
writeFileSync('dist/core.d.ts', 'declare const core: WebAssembly.Module;\nexport default core;\n');
await buildSingleFile(metafile.outputs['dist/index.js'].exports);
execSync('npx tsc --emitDeclarationOnly', { stdio: 'inherit' });
