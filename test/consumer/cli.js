// Run by scripts/check-install.js: every command, through the installed bin.
import assert from 'node:assert/strict';
import { execSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { compileExpression, readDraws } from 'lowvar/io';
import { stanModel } from 'lowvar/stan';

const bin = 'node_modules/.bin/lowvar';
const shell = (line, input) => execSync(`${bin} ${line}`, { encoding: 'utf8', input, stdio: 'pipe', timeout: 120_000 });
const json = (line, input) => [JSON.parse(shell(`${line} --json`, input))].flat()[0];
const assertNear = ({ value }, truth, tolerance) => assert.ok(Math.abs(value - truth) < tolerance, `got ${value}`);

assert.equal(shell('--version').trim(), JSON.parse(readFileSync('node_modules/lowvar/package.json')).version);
assert.match(shell('estimate stan/*.csv'), /sigma .* worth .*× more draws/);
assert.match(shell('estimate netcdf4.nc'), /24 draws in 2 chains, with gradients/);
assertNear(json('estimate', 'a\n1\n3\n'), 2, 1e-12);
assertNear(json('integrate "-x^2" x=0..3'), -9, 1e-6);

writeFileSync('untidy.mjs', 'console.log("loaded"); setInterval(() => {}, 1e3); export default ([x]) => Math.exp(x);');
for (const flags of ['', '--workers 2']) assertNear(json(`integrate untidy.mjs x=0..1 ${flags}`), Math.E - 1, 1e-4);

// The program answers with the point itself.
assertNear(json('integrate --command cat x=0..1 -n 16 --workers 2'), 0.5, 1e-6);

const program = 'parameters { real<lower=0> x; } model { x ~ gamma(3, 2); }';
writeFileSync('gamma.stan', program);
assertNear(json('fit gamma.stan -n 256'), 1.5, 1e-3);
// On the log scale, with its Jacobian: log(2³/Γ(3)) − 2.
assertNear({ value: stanModel(program).logDensity([0]) }, Math.log(4) - 2, 1e-12);

shell('draw x=0..1 -n 256 -o points.csv');
const { values } = await readDraws([{ name: 'points.csv', data: readFileSync('points.csv') }], { values: 'x' });
const f = compileExpression('exp(x)', ['x']);
assertNear(json('estimate points.csv -', Array.from(values.data, (x) => f([x])).join('\n')), Math.E - 1, 1e-2);

for (const [argv, code] of [
  [['estimate', 'absent.csv'], 1],
  [['draw', 'x=0..1', '-o', 'points.csv'], 2],
]) {
  const { status, stderr } = spawnSync(bin, argv, { encoding: 'utf8' });
  assert.equal(status, code);
  assert.match(stderr, /^lowvar: .*\n$/);
}
assert.equal(spawnSync('sh', ['-c', `${bin} draw x=0..1 -n 1e5 | head -1`], { encoding: 'utf8' }).stderr, '');
