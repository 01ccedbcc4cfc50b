import { integrate } from 'lowvar';
import { compare, peer } from '../harness.js';

const count = 300;

function job() {
  for (let k = 1; k <= count; k++) {
    integrate((x) => Math.exp((-k * x[0]) / 100) * Math.cos(x[0]), { bounds: [[0, 1]], relTol: 1e-10, seed: k });
  }
}

compare(`${count} smooth integrals on a line, at relTol 1e-10`, job, [() => peer('quad.py', { count })]);
