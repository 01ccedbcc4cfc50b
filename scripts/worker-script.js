// The worker's script travels inside the library as a string, so that no bundler, server or CDN needs to know of it.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { TRIMMED } from './trim-dependencies.js';

/** The only `import()` stays in a string, where no bundler will rewrite it or warn of it. */
export const START_WORKER = 'serve((url) => import(url))';

/** Workers are sent the compiled core, so a second copy of the binary would be dead weight. */
const withoutBinary = {
  name: 'without-binary',
  setup(bundler) {
    bundler.onLoad({ filter: /generated[\\/]binary\.ts$/ }, () => ({ contents: "export const CORE_BASE64 = '';" }));
  },
};

/** The `define` setting for any tool that compiles src/. */
export async function workerDefinition() {
  const { outputFiles } = await build({
    stdin: {
      contents: `import { serve } from './worker.ts'; ${START_WORKER}`,
      resolveDir: fileURLToPath(new URL('../src/parallel/', import.meta.url)),
    },
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
    legalComments: 'none',
    alias: TRIMMED.alias,
    plugins: [...TRIMMED.plugins, withoutBinary],
    write: false,
  });
  return { WORKER_SCRIPT: JSON.stringify(outputFiles[0].text) };
}
