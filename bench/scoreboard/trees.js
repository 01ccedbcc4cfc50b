// Builds the working tree or a commit into one module, and runs problems on it in other processes.
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import * as current from 'lowvar';

export const FOLDER = resolve('build/scoreboard');

const git = (...parameters) => execFileSync('git', parameters, { maxBuffer: 2 ** 30 });
export const hashOfCommit = (commit) => String(git('rev-parse', '--short=12', `${commit}^{commit}`)).trim();

/** It is built with this tree's packages. */
function checkOut(hash) {
  const root = join(FOLDER, hash);
  if (existsSync(join(root, 'src/wasm/generated/binary.ts'))) return root;
  mkdirSync(root, { recursive: true });
  const sources = git('archive', hash, 'src', 'assembly', 'scripts', 'asconfig.json', 'package.json');
  execFileSync('tar', ['-x', '-C', root], { input: sources });
  if (!existsSync(join(root, 'node_modules'))) symlinkSync(resolve('node_modules'), join(root, 'node_modules'));
  execFileSync(process.execPath, ['scripts/build-core.js'], { cwd: root });
  return root;
}

/** Without a hash, the working tree. What an earlier commit does not export is undefined. */
export async function bundle(hash) {
  const root = hash ? checkOut(hash) : resolve('.');
  const outfile = join(FOLDER, `${hash ?? `tree-${process.pid}`}.mjs`);
  const contents = `
    import * as lowvar from './src/index.ts';
    export const { ${Object.keys(current)} } = lowvar;
    ${existsSync(join(root, 'src/core/tuning.ts')) ? "export { TUNING } from './src/core/tuning.ts';" : ''}`;
  const define = { WORKER_SCRIPT: '""' };
  await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    format: 'esm',
    platform: 'node',
    define,
    outfile,
  });
  return outfile;
}

/** A process in which `lowvar` is that module, with `settings` in its tuning record. */
export function startRunner(module, settings, set) {
  const child = fork(new URL('runner.js', import.meta.url), [JSON.stringify({ module, settings, set })], {
    serialization: 'advanced',
  });
  const died = once(child, 'exit').then(([code]) => Promise.reject(new Error(`A runner ended with the code ${code}.`)));
  died.catch(() => {});
  const reply = () => Promise.race([once(child, 'message').then(([message]) => message), died]);
  const problems = reply();
  return {
    problems,
    async run(name, seeds) {
      await problems;
      child.send({ name, seeds });
      return reply();
    },
    stop: () => child.kill(),
  };
}
