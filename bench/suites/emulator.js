import { integrate } from 'lowvar';
import { compileExpression } from 'lowvar/io';
import { compare } from '../harness.js';
import { processPeer, unitSample } from '../problems/process-peer.js';
import { quadratureProblems } from '../problems/quadrature.js';

const borehole = quadratureProblems(compileExpression).smooth.find(({ name }) => name === 'borehole');
const { g, bounds } = borehole;
for (const n of [64, 256]) {
  const samples = [unitSample(borehole, n, 1)];
  compare(`a default call, borehole, n = ${n}, d = 8`, () => integrate(g, { bounds, n, seed: 1 }), [
    () => processPeer(samples, true),
  ]);
}
