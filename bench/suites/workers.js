// Two workers against one, through whole calls: starting the workers is included.
import { draw, estimate, estimateAsync, integrate, integrateAsync, uniform } from 'lowvar';
import costly from '../costly-integrand.js';
import { report, time, timeOnce } from '../harness.js';

const ROUNDS = 3;

/** Elapsed time, in rounds as for `interleave`. */
async function compare(title, direct, job) {
  const [one, two, plain] = [[], [], []];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [k, samples] of [one, two].entries()) {
      const start = performance.now();
      await job(k + 1);
      samples.push((performance.now() - start) / 1000);
    }
    plain.push(timeOnce(direct));
  }
  report(`${title}, two workers`, two, { 'one worker': one, 'the synchronous call': plain });
}

const cube = (dimension) => Array.from({ length: dimension }, () => [0, 1]);

{
  const trial = { steps: 100_000 };
  const seconds = time(() => costly([Math.random(), 0.5], trial), { maxTime: 0.2 });
  const data = { steps: Math.round((trial.steps * 0.001) / seconds) };
  const module = new URL('../costly-integrand.js', import.meta.url);
  const options = { bounds: cube(2), n: 2048, seed: 1 };
  await compare(
    '2,048 evaluations of 1 ms',
    () => integrate((x) => costly(x, data), options),
    (workers) => integrateAsync({ module, data }, { ...options, workers }),
  );
}

{
  // Degree 6 in 8 coordinates, at most 2 at a time: 8·6 + 28·36 = 1,056 controls.
  const method = { type: 'polynomial', degree: 6, interactions: 2 };
  const sample = draw({ distribution: uniform(cube(8)), n: 50_000, sampler: 'random', seed: 1 });
  const { data, rows } = sample.points;
  const values = Float64Array.from({ length: rows }, (_, i) => Math.exp(data[8 * i] * data[8 * i + 7]));
  await compare(
    'a fit with n = 50,000 and m = 1,056',
    () => estimate(values, sample, method),
    (workers) => estimateAsync(values, sample, method, { workers }),
  );
}
