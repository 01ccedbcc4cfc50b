// Bundles src/ into dist/. A few files load several times faster than a hundred modules.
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
  packages: 'external',
  target: 'es2022',
  define: await workerDefinition(),
  metafile: true,
});

await buildSingleFile(metafile.outputs['dist/index.js'].exports);
execSync('npx tsc --emitDeclarationOnly', { stdio: 'inherit' });
