// Builds dist/lowvar.min.js: the root entry with its dependencies, for a plain <script type="module">.
//
// The whole library is one function. The module calls it for its exports, and a worker runs the same function's text,
// so no code is there twice. The long strings are arguments: gzip does better when they are not among the code.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import swc from '@swc/core';
import { build } from 'esbuild';
import { minifySync } from 'vite';
import { respelled } from './respell.js';
import { TRIMMED } from './trim-dependencies.js';
import { START_WORKER } from './worker-script.js';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const BANNER = `/*! lowvar ${version}, MIT licence. Its NOTICE file has the licences of Joe and Kuo's Sobol direction numbers (BSD), @assemblyscript/loader (Apache-2.0), fastest-levenshtein (MIT) and ml-matrix (MIT). */`;

/** `names` are the root entry's exports. */
export async function buildSingleFile(names) {
  const strings = {};
  const liftStrings = (bundler) =>
    bundler.onLoad({ filter: /(binary|sobol-table)\.ts$/ }, ({ path }) => ({
      loader: 'ts',
      contents: readFileSync(path, 'utf8').replace(/(\w+): string =\s+'(.+)'/, (_, name, text) => {
        strings[name] = text;
        return `${name} = STRINGS.${name}`;
      }),
    }));
  const { outputFiles, metafile } = await build({
    stdin: {
      contents: `
        import { ${names} } from './src/index.ts';
        import { serve } from './src/parallel/worker.ts';
        EXPORTS = { ${names}, serve };`,
      resolveDir: '.',
    },
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    legalComments: 'none',
    alias: TRIMMED.alias,
    plugins: [...TRIMMED.plugins, { name: 'lift-strings', setup: liftStrings }],
    metafile: true,
    write: false,
  });
  const core = respelled(strings.CORE_BASE64);
  const source = `
    function library(STRINGS, WORKER_SCRIPT) { let EXPORTS; ${outputFiles[0].text}; return EXPORTS; }
    const strings = { CORE_BASE64: ${core}, PACKED_DIRECTIONS: '${strings.PACKED_DIRECTIONS}' };
    export const { ${names} } = library(strings, \`'use strict';(\${library})(\${JSON.stringify(strings)}).${START_WORKER}\`);`;
  // SWC inlines best, and Vite's minifier picks names that gzip likes. Together they gain 5 kB on esbuild.
  const inlined = swc.minifySync(source, { module: true, ecma: 2022, compress: { passes: 3 }, mangle: true }).code;
  const { code, errors } = minifySync('lowvar.js', inlined, { module: true, compress: { target: 'es2022' } });
  if (errors.length > 0) throw new Error(errors[0].message);
  writeFileSync('dist/lowvar.min.js', `${BANNER}\n${code}`);
  mkdirSync('build', { recursive: true });
  const data = { 'WebAssembly core': core, 'Sobol direction numbers': strings.PACKED_DIRECTIONS };
  writeFileSync('build/single-file.json', JSON.stringify({ data, inputs: Object.values(metafile.outputs)[0].inputs }));
}
