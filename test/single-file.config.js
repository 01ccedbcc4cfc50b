// Runs the tests of the root entry against dist/lowvar.min.js, in which internal properties have been renamed.
import { resolve } from 'node:path';
import { defineConfig, mergeConfig } from 'vitest/config';
import base from '../vitest.config.js';

export default mergeConfig(
  base,
  defineConfig({
    root: resolve('.'),
    resolve: { alias: [{ find: /^(\.\.\/)+src\/index\.js$/, replacement: resolve('dist/lowvar.min.js') }] },
    test: {
      exclude: ['test/{io,cli,data}/**'],
      // These reach into the source's own core or driver, which the single file does not share.
      testNamePattern: /^(?!.*(work that only pauses|every task gives|running out of memory))/,
      server: { deps: { external: [/\/dist\//] } },
    },
  }),
);
