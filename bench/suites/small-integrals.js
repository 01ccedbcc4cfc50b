import { integrate } from 'lowvar';
import { interleave, peer, report, sample, warmed } from '../harness.js';

const count = 300;
/** Most of a call is code that runs once in it, which the engine optimises only after some thousands of calls. */
const WARM_UP_SECONDS = 5;
/** As in quad.py, for a from 0.01 to 3. */
const FAMILIES = {
  'exp(−a x) cos x': (a) => (x) => Math.exp(-a * x[0]) * Math.cos(x[0]),
  '1 / (1 + a x²)': (a) => (x) => 1 / (1 + a * x[0] * x[0]),
  'log(1 + a + x) sin 3x': (a) => (x) => Math.log(1 + a + x[0]) * Math.sin(3 * x[0]),
};

const MINIMUMS = { 'minEvaluations 0': 0, 'the default minimum': undefined };

for (const [label, minEvaluations] of Object.entries(MINIMUMS)) {
  for (const [family, [name, integrandOf]] of Object.entries(FAMILIES).entries()) {
    const job = () => {
      for (let k = 1; k <= count; k++) {
        integrate(integrandOf(k / 100), { bounds: [[0, 1]], relTol: 1e-10, minEvaluations, seed: k });
      }
    };
    const quad = () => peer('quad.py', { count, family });
    if (family === 0 && minEvaluations === 0) {
      report(`the first ${count} integrals of a process, with ${label}`, sample(job, 0), quad());
    }
    const take = warmed(job, WARM_UP_SECONDS);
    const { lowvar, ...theirs } = interleave([() => ({ lowvar: take() }), quad], 9);
    report(`${count} integrals of ${name} at relTol 1e-10, with ${label}`, lowvar, theirs);
  }
}
