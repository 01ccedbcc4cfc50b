// These run the built command in a process of its own, since they stop it.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { expectFailure, json, lowvar, scratch } from './support.js';

const MODEL = `
  import { writeFileSync } from 'node:fs';
  const faults = {
    throw() { throw new Error('no licence'); },
    nan: () => NaN,
    exit: () => process.exit(3),
    hang: () => new Promise(() => {}),
    interrupt() {
      process.kill(process.pid, 'SIGINT');
      return new Promise((resolve) => setTimeout(resolve, 5000));
    },
  };
  let calls = 0;
  process.on('exit', () => writeFileSync('calls', String(calls)));
  export const bounds = [[0, 1], [0, 1]];
  export default ([x, y]) => (++calls === 900 && process.env.FAULT ? faults[process.env.FAULT]() : +(x * x < y));`;

function session() {
  const files = scratch();
  files.write('model.mjs', MODEL);
  const run = (flags, FAULT = '') =>
    spawnSync(process.execPath, [resolve('dist/cli.js'), 'integrate', 'model.mjs', '-n', '1024', '--json', ...flags], {
      cwd: files.folder,
      env: { ...process.env, FAULT },
      encoding: 'utf8',
    });
  return { ...files, run };
}

test.each([
  ['throw', 1, /no licence/],
  ['nan', 1, /returned NaN/],
  ['interrupt', 130, /Ctrl-C/],
  ['exit', 3, /Saved/],
  ['hang', 1, /never settle/],
])('a module stopped by "%s" is saved unasked, and goes on where it was', (fault, code, message) => {
  const { run, read } = session();
  const stopped = run([], fault);
  expect([stopped.status, stopped.stdout]).toEqual([code, '']);
  expect(stopped.stderr).toMatch(message);
  const [, file] = /Saved 899 evaluations.*--resume (\S+)$/m.exec(stopped.stderr);
  const result = JSON.parse(run(['--resume', file]).stdout);
  expect(read('calls')).toBe(String(1024 - 899));
  expect(result).toEqual(JSON.parse(run(['--seed', String(result.diagnostics.seed)]).stdout));
});

test('a saved run replaces no other file, and a finished run leaves none', () => {
  const { run, read, write, folder } = session();
  run([]);
  expect(readdirSync(folder).sort()).toEqual(['calls', 'model.mjs']);
  write('lowvar-run.json', 'mine');
  expect(run([], 'throw').stderr).toMatch(/--resume lowvar-run-2\.json/);
  expect(run(['--save', 'lowvar-run.json']).stderr).toMatch(/already exists/);
  expect(read('lowvar-run.json')).toBe('mine');
});

test('--save keeps a finished run, which resumes only with the same formula', async () => {
  const file = scratch().path('run.json');
  const command = (formula, ...flags) => ['integrate', formula, 'x,y=0..1', '-n', '256', ...flags];
  const first = await json(command('abs(x - y)', '--save', file));
  expect(await json(command('abs(x - y)', '--resume', file))).toEqual(first);
  await expectFailure(command('abs(x + y)', '--resume', file), 1, /formula gives other values/);
  await expectFailure(command('x', '--resume', `${file}.absent`), 1, /cannot be resumed: no such file/);
});

test('a result that cannot be written is printed', async () => {
  const { path, write, read } = scratch();
  const output = path('result.json');
  const module = write(
    'model.mjs',
    `import { writeFileSync } from 'node:fs';
     export default ([x]) => (writeFileSync(${JSON.stringify(output)}, 'mine'), x);`,
  );
  const { code, out, err } = await lowvar(['integrate', module, 'x=0..1', '-n', '64', '-o', output]);
  expect([code, read('result.json')]).toEqual([1, 'mine']);
  expect(err).toMatch(/cannot be written.*printed instead/);
  expect(JSON.parse(out).value).toBeCloseTo(0.5, 12);
});
