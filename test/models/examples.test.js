// The example programs, run as a user runs them.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { exactLogEvidence } from '../../examples/models/van-der-pol.js';
import { expectClose } from '../support/index.js';

const output = (...argv) => execFileSync(process.execPath, argv, { encoding: 'utf8' });

test('linear regression on a data file gives the closed form', () => {
  const folder = mkdtempSync(join(tmpdir(), 'lowvar-example-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'line.libsvm');
  writeFileSync(path, '2 1:1\n4 1:2\n7 1:3\n');
  const text = output('examples/linear-regression.js', path, '--noise', '1', '--prior', '2', '--n', '2000');
  // Σx² = 14 and Σxy = 31.
  const precision = 14 + 1 / 4;
  for (const row of [/^AISCV, degree 2 +(\S+)/m, /^defaults, from the target alone +(\S+)/m]) {
    expectClose(Number(text.match(row)[1]), (31 / precision) ** 2 + 1 / precision, 1e-9);
  }
});

test('the van der Pol evidence, from the equation onwards, agrees with quadrature', () => {
  const rows = [...output('examples/van-der-pol.js').matchAll(/evidence (\S+), 95% interval (\S+) to (\S+)/g)];
  expect(rows).toHaveLength(3);
  const exact = exactLogEvidence();
  // The whole width of an interval is about four standard errors.
  for (const [, value, low, high] of rows) expect(Math.abs(value - exact)).toBeLessThan(high - low);
});
