// The single file has been through three minifiers, and the bundlers' modules through one. The calibration problems reach
// every sampler and method in them.
import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

const FOLDER = 'bench/calibration/problems';

/** The problems of `file`, with 'lowvar' standing for dist/`library`. */
async function problemsOf(file, library) {
  // Two folders deep, as the modules that read fixtures are.
  const outfile = resolve(`build/problems/${library.replace('/', '-')}-${file}`);
  const path = pathToFileURL(`dist/${library}`).href;
  const setup = (bundler) => bundler.onResolve({ filter: /^lowvar$/ }, () => ({ path, external: true }));
  const plugins = [{ name: 'library', setup }];
  await build({ entryPoints: [`${FOLDER}/${file}`], outfile, bundle: true, format: 'esm', platform: 'node', plugins });
  return (await import(outfile)).default;
}

test.each(readdirSync(FOLDER))('the single file and the modules give the results of the package: %s', async (file) => {
  const others = [await problemsOf(file, 'lowvar.min.js'), await problemsOf(file, 'modules/index.js')];
  for (const [i, { name, run }] of (await problemsOf(file, 'index.js')).entries()) {
    const expected = run(1);
    for (const problems of others) expect(problems[i].run(1), name).toEqual(expected);
  }
});
