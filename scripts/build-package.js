// Bundles src/ into dist/. A few files load several times faster than a hundred modules.
import { execSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { workerDefinition } from './worker-script.js';

const define = await workerDefinition();
rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { index: 'src/index.ts', io: 'src/io/index.ts', cli: 'src/cli/bin.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'neutral',
  packages: 'external',
  target: 'es2022',
  define,
});

// The root entry with its dependencies, for a plain <script type="module">.
const { metafile } = await build({
  entryPoints: ['src/index.ts'],
  outfile: 'dist/lowvar.min.js',
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  define,
  metafile: true,
});
mkdirSync('build', { recursive: true });
writeFileSync('build/single-file.json', JSON.stringify(metafile.outputs['dist/lowvar.min.js']));

execSync('npx tsc --emitDeclarationOnly', { stdio: 'inherit' });
