// --command, with small shell programs. Those that kill the command run the built one in a process of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, truncateSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { generator } from '../support/index.js';
import { expectFailure, json, lowvar, scratch } from './support.js';

/** Sets a and b from a line such as {"a":1,"b":2}, and then runs `body`. */
const awk = (body) => `awk -F'[:,}]' '{ a = $2; b = $4; ${body} }'`;
const SUM = 'printf "%.17g\\n", a + 2 * b; fflush()';
/** mawk waits for a full buffer, so the shell reads the lines. */
const streaming = (body) => `while read -r line; do echo "$line" | ${awk(body)} || exit; done`;
const VARIABLES = ['a,b~normal(0, 1)', '--seed', '1'];
const unnamed = (rows) => [rows].flat().map(({ name: _name, quantity: _quantity, ...rest }) => rest);

/** A zombie is not running. */
const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

function session() {
  const files = scratch();
  const saving = ['--save', files.path('run.json')];
  const count = (name) => (existsSync(files.path(name)) ? files.read(name).split('\n').length - 1 : 0);
  const start = (argv, before = '') => {
    const options = { cwd: files.folder, env: { ...process.env, TMPDIR: files.folder } };
    const child = spawn(
      'sh',
      ['-c', `${before} exec "$@"`, '-', process.execPath, resolve('dist/cli.js'), ...argv],
      options,
    );
    const written = { out: '', err: '' };
    child.stdout.on('data', (text) => (written.out += text));
    child.stderr.on('data', (text) => (written.err += text));
    return { child, ended: once(child, 'close').then(([code]) => ({ code, ...written })) };
  };
  return { ...files, saving, count, start };
}

test.each([
  ['integrate', []],
  ['probability', ['--threshold', '6']],
  ['sensitivity', []],
  ['summarize', ['--probabilities', '0.9']],
])('%s gives for a program what it gives for the formula', async (command, flags) => {
  const { saving } = session();
  const rest = [...VARIABLES, '-n', '32', ...flags];
  const expected = unnamed(await json([command, 'a + 2*b', ...rest]));
  const program = `echo starting; ${awk(SUM)}; echo`;
  expect(unnamed(await json([command, '--command', program, '--workers', '3', ...saving, ...rest]))).toEqual(expected);
});

test('a program under --stream is started once for each worker, and again after a failure', async () => {
  const { saving, path, count } = session();
  const rest = [...VARIABLES, '-n', '32', '--method', 'mean'];
  const once = `if (a > 1 && system("mkdir ${path('failed')} 2>/dev/null") == 0) exit 1; ${SUM}`;
  const program = `echo >> ${path('starts')}; ${streaming(once)}`;
  const flags = ['--command', program, '--stream', '--workers', '2', '--retries', '1', ...saving];
  expect(unnamed(await json(['integrate', ...flags, ...rest]))).toEqual(
    unnamed(await json(['integrate', 'a + 2*b', ...rest])),
  );
  expect(count('starts')).toBe(3);
});

test('a program under --stream that prints two answers gives no result', async () => {
  const flags = ['--command', streaming(`print 1; ${SUM}`), '--stream', ...session().saving];
  await expectFailure(['integrate', ...flags, ...VARIABLES, '-n', '16'], 1, /unasked/);
});

test('results are read as programs print them, and --score chooses among them', async () => {
  const { saving } = session();
  const program = awk(`printf "{\\"margin\\": %+.16E, half: .5}\\r\\n", 6 - a - 2 * b`);
  const rest = [...VARIABLES, '-n', '32', '--threshold', '0'];
  const [{ value, stdError }] = await json([
    'probability',
    '--command',
    program,
    '--score',
    '-margin',
    ...saving,
    ...rest,
  ]);
  // Φ(−6/√5)
  expect(Math.abs(value - 3.64518e-3)).toBeLessThan(4 * stdError + 1e-8);
  await expectFailure(['probability', '--command', program, ...saving, '--force', ...rest], 2, /--score margin/);
});

test.each([
  ['echo "mesh inverted" >&2; echo 1; exit 3', /at \{ a: .*, b: .* \}: it exited with code 3.*\n {2}mesh inverted/],
  ['echo 1; echo done', /last line that it printed is "done"/],
  ['echo NaN; echo diverged >&2', /"NaN".*\n {2}diverged/],
  ['true', /printed nothing/],
  ['kill -SEGV $$', /SIGSEGV/],
])('a program that fails stops the run, and the message says why: %s', (program, message) =>
  expectFailure(['integrate', '--command', program, ...session().saving, ...VARIABLES], 1, message),
);

test('a run that has stopped at a failure can go on past it, and does not try those points again', async () => {
  const { path, count } = session();
  const program = `echo >> ${path('calls')}; ${awk(`if (b < -0.5) exit 1; ${SUM}`)}`;
  const argv = ['probability', '--command', program, '--threshold', '6', '-n', '64', ...VARIABLES];
  const goingOn = [...argv, '--on-failure', 'continue'];
  const saving = ['--save', path('run.json'), '--resume', path('run.json')];
  await expectFailure([...argv, ...saving], 1, /--on-failure continue/);
  const [result] = await json([...goingOn, ...saving]);
  expect(count('calls')).toBe(result.n + 1);
  expect(await json([...goingOn, '--resume', path('run.json')])).toEqual([result]);
  expect(count('calls')).toBe(result.n + 1);
  expect(await json([...goingOn, '--save', path('other.json')])).toEqual([result]);
  // Φ(−6/√5), and that with Φ(−0.5) for the failures.
  expect(result.interval[0]).toBeLessThan(0.00365);
  expect(result.interval[1]).toBeGreaterThan(0.3122);
});

test('a program that fails only far out stops the run too, and no evaluation is lost by going on', async () => {
  const { path, count } = session();
  const program = `echo >> ${path('calls')}; ${awk(`if (a * a + b * b > 16) exit 1; ${SUM}`)}`;
  const saving = ['--save', path('run.json'), '--resume', path('run.json')];
  const argv = ['probability', '--command', program, '--threshold', '6', '-n', '64', ...VARIABLES, ...saving];
  await expectFailure(argv, 1, /exited with code 1/);
  const [{ n, interval }] = await json([...argv, '--on-failure', 'continue']);
  expect(count('calls')).toBe(n + 1);
  expect(interval[0]).toBeLessThan(0.003645);
  expect(interval[1]).toBeGreaterThan(0.003645);
});

test('a misspelt --score stops at the first result, whatever else the flags allow', async () => {
  const { saving, path, count } = session();
  const flags = ['--command', `echo >> ${path('calls')}; echo 1`, '--retries', '3', '--on-failure', 'continue'];
  await expectFailure(['probability', ...flags, '--score', 'S', '--threshold', '1', ...saving, ...VARIABLES], 2, /S/);
  expect([count('calls'), count('run.json')]).toEqual([1, 0]);
});

test('a program that never works is not run n times', async () => {
  const { saving, path, count } = session();
  const flags = ['--command', `echo >> ${path('calls')}; false`, '--on-failure', 'continue', ...saving];
  await expectFailure(['integrate', ...flags, ...VARIABLES], 1, /No evaluation has succeeded/);
  expect(count('calls')).toBe(32);
});

test('--timeout ends a program and all that it started, even what ignores SIGTERM', async () => {
  const { saving, path, read } = session();
  const program = `trap '' TERM; sleep 100 & echo $! > ${path('pid')}; wait`;
  await expectFailure(['integrate', '--command', program, '--timeout', '0.3', ...saving, ...VARIABLES], 1, /--timeout/);
  expect(isRunning(Number(read('pid')))).toBe(false);
});

test.each(['SIGKILL', 'SIGTERM'])('no child outlives a run that gets %s', async (signal) => {
  const { start, count, read } = session();
  const program = 'sleep 100 & echo $! >> pids; wait';
  const { child, ended } = start(['integrate', '--command', program, '--workers', '2', ...VARIABLES]);
  await vi.waitUntil(() => count('pids') === 2, 30_000);
  child.kill(signal);
  await ended;
  const pids = read('pids').trim().split('\n');
  await vi.waitFor(() => expect(pids.filter(isRunning)).toEqual([]), 10_000);
});

test('SIGKILL at random moments costs only the runs under way', async () => {
  const { start, count, read } = session();
  const [random, workers, kills] = [generator(1), 2, 4];
  const rest = [...VARIABLES, '-n', '64', '--threshold', '6', '--json'];
  const argv = ['probability', '--command', `echo >> calls; ${awk(SUM)}`, '--workers', String(workers), ...rest];
  const resuming = [...argv, '--resume', 'lowvar-run.json'];
  for (let kill = 0; kill < kills; kill++) {
    const { child, ended } = start(kill === 0 ? argv : resuming);
    const calls = count('calls') + 4 + 6 * random.uniform();
    while (count('calls') < calls && child.exitCode === null) await sleep(1);
    child.kill('SIGKILL');
    await ended;
    expect(JSON.parse(read('lowvar-run.json')).question).toBe('probability');
  }
  const { out } = await start(resuming).ended;
  const expected = await json(['probability', 'a + 2*b', ...rest.slice(0, -1)]);
  expect(unnamed(JSON.parse(out))).toEqual(unnamed(expected));
  expect(count('calls')).toBeLessThanOrEqual(expected[0].n + kills * workers);
});

const MODEL = `
  let calls = 0;
  export default async ([x]) => {
    if (++calls === Number(process.env.KILL_AT)) process.kill(process.pid, 'SIGKILL');
    return Math.abs(x - 0.3);
  };
  process.on('exit', () => console.error('calls', calls));`;
const LONG = ['integrate', 'model.mjs', 'x=0..1', '-n', '8192', '--sampler', 'random', '--seed', '1', '--json'];

test('a large run is appended to its file, and a torn end costs only what it tore', async () => {
  const { start, write, read, path } = session();
  write('model.mjs', MODEL);
  await start([...LONG, '--save', 'run.json'], 'export KILL_AT=6001;').ended;
  const { points, later } = JSON.parse(read('run.json'));
  const kept = points.rows + later.length;
  expect(kept).toBeGreaterThanOrEqual(5999);
  truncateSync(path('run.json'), Buffer.byteLength(read('run.json')) - 12);
  const { out, err } = await start([...LONG, '--resume', 'run.json']).ended;
  expect(err).toMatch(`calls ${8192 - (kept - 1)}`);
  expect(unnamed(JSON.parse(out))).toEqual(unnamed(await json(['integrate', 'abs(x - 0.3)', ...LONG.slice(2, -1)])));
});

test('a full disk is reported, and costs neither the result nor what was saved', async () => {
  const { start, write, read } = session();
  write('model.mjs', MODEL);
  // No file may grow beyond 600 blocks of 512 bytes.
  const full = await start([...LONG, '--save', 'run.json'], 'ulimit -f 600;').ended;
  expect(full.err).toMatch(/cannot be saved in run.json/);
  expect(full.code).toBe(0);
  const { points, later } = JSON.parse(read('run.json'));
  const again = await start([...LONG, '--resume', 'run.json']).ended;
  expect(again.out).toBe(full.out);
  expect(again.err).toMatch(`calls ${8192 - points.rows - later.length}`);
});

test('a run whose own file cannot be written is saved in another', async () => {
  const { start, write } = session();
  write('model.mjs', 'export default ([x]) => (x > 0.99 ? NaN : x);');
  const { err } = await start([...LONG, '--save', '/dev/full']).ended;
  expect(err).toMatch(/cannot be saved in \/dev\/full: no space.*--resume lowvar-run.json/s);
});

test('a terminal shows the runs done, the running answer and the time left', async () => {
  const flags = ['--command', `sleep 0.02; ${awk(SUM)}`, '--sampler', 'sobol', '-n', '32', ...session().saving];
  const { err } = await lowvar(['integrate', ...flags, ...VARIABLES], { terminal: true });
  expect(err).toMatch(/\d+ of 32 evaluations: -?[\d.]+ ± [\d.]+, about \d+ s left/);
});

test.each([
  [['integrate', '--command', 'python3', 'model.py', 'a=0..1'], /whole text needs quotes/],
  [['integrate', 'a', 'a=0..1', '--timeout', '1'], /is for a program/],
  [['probability', 'a', 'a=0..1'], /--threshold/],
  [['summarize'], /a formula, a module, or a program/],
])('bad usage is refused: %j', (argv, message) => expectFailure(argv, 2, message));

test('probability prints the event and its design point', async () => {
  const { out } = await lowvar(['probability', 'a + 2*b', ...VARIABLES, '--threshold', '6', '-n', '48']);
  // β = 6/√5, and the importances are 1/5 and 4/5.
  expect(out).toMatch(/a \+ 2\*b > 6 +0\.0036.*β = 2\.683.*a +1\.2 +20\.0%.*b +2\.4 +80\.0%/s);
});
