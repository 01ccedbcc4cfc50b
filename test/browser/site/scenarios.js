// What every way of loading lowvar must compute, and Node too.
import model from './model.js';

const options = {
  bounds: [
    [0, 1],
    [0, 2],
  ],
  n: 2048,
  seed: 1,
};

export async function runScenarios({ draw, estimate, estimateAsync, integrate, integrateAsync, normal }) {
  // First, so that the core is compiled synchronously with nothing awaited before it.
  const direct = integrate(model, options);
  const distribution = normal({ mean: [0, 1], covariance: [1, 2] });
  const sample = draw({ distribution, n: 70_000, sampler: 'random', seed: 2 });
  const values = Float64Array.from({ length: 70_000 }, (_, i) => Math.abs(sample.points.data[2 * i]));
  return {
    direct,
    awaited: await integrateAsync(async (x) => model(x), { ...options, concurrency: 3, onProgress() {} }),
    inWorkers: await integrateAsync({ module: new URL('./model.js', import.meta.url) }, { ...options, workers: 2 }),
    fit: estimate(values, sample, 'stein'),
    sharedFit: await estimateAsync(values, sample, 'stein', { workers: 2 }),
  };
}
