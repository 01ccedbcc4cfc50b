// The evidence of a differential equation model, by thermodynamic integration.
//   node examples/van-der-pol.js              simulates observations, and samples a ladder of power posteriors
//   node examples/van-der-pol.js draws.json   uses stored draws: { "rungs": [...] }
import { readFileSync } from 'node:fs';
import { drawRungs, evidence } from 'lowvar';
import { exactLogEvidence, logLikelihood, prior } from './models/van-der-pol.js';

const [path] = process.argv.slice(2);
const rungs = path
  ? JSON.parse(readFileSync(path, 'utf8')).rungs
  : drawRungs({ prior, logLikelihood, n: 400, seed: 1 });

console.log(`${rungs.length} rungs, at temperatures ${rungs.map((rung) => rung.temperature.toPrecision(2)).join(' ')}`);
for (const method of ['mean', 'stein', 'functional']) {
  const { value, interval, warnings } = evidence({ rungs, method });
  const [low, high] = interval.map((end) => end.toFixed(4));
  console.log(`${method.padEnd(10)}  log evidence ${value.toFixed(4)}, 95% interval ${low} to ${high}`);
  for (const { message } of warnings) console.log(`  warning: ${message}`);
}
if (!path) console.log(`${'exact'.padEnd(10)}  log evidence ${exactLogEvidence().toFixed(4)}`);
