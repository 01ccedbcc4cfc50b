// Gaussian-process regression on the SARCOS robot arm, with the hyperparameters integrated out. Each test point is an
// integrand, and one quadrature rule serves them all.
//
//   node examples/sarcos.js path/to/sarcos-test.csv
//
// The file has a header, then 21 inputs and 7 torques a row (Vijayakumar and Schaal).
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { draw, gamma, independent, quadratureRule } from 'lowvar';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import Papa from 'papaparse';

const INPUTS = 21;
const NOISE = 0.1;

/** The amplitude and the length scale, each with mean 1 and standard deviation 0.2. */
export const prior = independent([gamma({ shape: 25, scale: 0.04 }), gamma({ shape: 25, scale: 0.04 })]);

/** The first torque of `tests` rows, and a function from hyperparameters to its predictions from `training` other rows. */
export function loadSarcos(path, { training = 200, tests = 300 } = {}) {
  const { data } = Papa.parse(readFileSync(path, 'utf8'), { dynamicTyping: true, skipEmptyLines: true });
  const rows = new Matrix(data.slice(1)).center('column').scale('column').to2DArray();
  const step = Math.floor(rows.length / Math.max(training, tests));
  const every = (first, count) => Array.from({ length: count }, (_, i) => rows[first + i * step]);
  const [known, unknown] = [every(0, training), every(step >> 1, tests)];

  const distance = (a, b) => a.slice(0, INPUTS).reduce((total, value, j) => total + (value - b[j]) ** 2, 0) / INPUTS;
  const [among, across] = [known, unknown].map((points) => points.map((a) => known.map((b) => distance(a, b))));
  const torques = Matrix.columnVector(known.map((row) => row[INPUTS]));

  function predict([amplitude, length]) {
    const covariance = (distances) =>
      new Matrix(distances)
        .mul(-0.5 / length ** 2)
        .exp()
        .mul(amplitude);
    const noisy = covariance(among).add(Matrix.eye(training, training, NOISE ** 2));
    return covariance(across).mmul(new CholeskyDecomposition(noisy).solve(torques)).to1DArray();
  }
  return { predict, observed: unknown.map((row) => row[INPUTS]) };
}

/** Draws from the prior, and a row of predictions for each. */
export function simulate(predict, n, seed) {
  const sample = draw({ distribution: prior, n, sampler: 'random', seed });
  return {
    sample,
    values: Array.from({ length: n }, (_, i) => predict(sample.points.data.subarray(2 * i, 2 * i + 2))),
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  if (!process.argv[2]) throw new Error('Give the path of the SARCOS file.');
  const { predict, observed } = loadSarcos(process.argv[2]);
  const { sample, values } = simulate(predict, 60, 1);
  const rootMeanSquare = (list) => Math.hypot(...list) / Math.sqrt(list.length);
  for (const method of ['mean', 'functional', 'bayesian']) {
    const predictions = quadratureRule(sample, method).estimate(values);
    const integration = rootMeanSquare(predictions.map(({ stdError }) => stdError));
    const prediction = rootMeanSquare(predictions.map(({ value }, j) => value - observed[j]));
    console.log(
      `${method.padEnd(11)} Monte Carlo error ${integration.toExponential(1)}, test error ${prediction.toFixed(3)}`,
    );
  }
}
