// Bundles src/ into dist/. Importing it costs the time to find and parse its files, so they are few and minified.
import { execSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import { buildSingleFile } from './single-file.js';
import { workerDefinition } from './worker-script.js';

rmSync('dist', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: { index: 'src/index.ts', io: 'src/io/index.ts', cli: 'src/cli/bin.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'neutral',
  // The root entry's two small dependencies are bundled: finding them would take a quarter of the import.
  external: ['commander', 'jsep', 'papaparse', 'node:*'],
  mainFields: ['module', 'main'],
  minify: true,
  // Node prints the source line of an uncaught error.
  lineLimit: 120,
  sourcemap: true,
  target: 'es2022',
  define: await workerDefinition(),
  metafile: true,
});

await buildSingleFile(metafile.outputs['dist/index.js'].exports);
execSync('npx tsc --emitDeclarationOnly', { stdio: 'inherit' });
