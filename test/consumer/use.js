// Run by scripts/check-install.js in a project that has only the installed package.
import assert from 'node:assert/strict';
import { integrate } from 'lowvar';

const { value } = integrate((x) => Math.exp(x[0] + x[1]), {
  bounds: [
    [0, 1],
    [0, 1],
  ],
  seed: 1,
});
assert.ok(Math.abs(value - (Math.E - 1) ** 2) < 1e-6, `the integral came out as ${value}`);
