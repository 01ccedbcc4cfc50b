// Bayesian logistic regression on the sonar data (Gorman and Sejnowski), in 60 dimensions. There are 1,890 Stein controls
// of degree 2, more than there are draws, so the lasso picks among them.
//
//   node examples/sonar.js path/to/sonar.csv
//
// Each row of the file has 60 energies, then M (a mine) or R (a rock).
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { draw, estimate, logisticRegression, normal } from 'lowvar';
import Papa from 'papaparse';

export const METHODS = {
  mean: 'mean',
  'degree 1': { type: 'stein', degree: 1 },
  'degree 2, lasso': { type: 'stein', degree: 2, penalty: 'lasso' },
};

/** Posterior draws, and for each the probabilities that `cases` of the returns come from a mine. */
export function sonarDraws(path, { n = 1000, cases = 4, seed = 1 } = {}) {
  const { data } = Papa.parse(readFileSync(path, 'utf8'), { dynamicTyping: true, skipEmptyLines: true });
  const features = data.map((row) => row.slice(0, -1));
  const response = data.map((row) => +(row.at(-1) === 'M'));
  const target = logisticRegression({ features, response, prior: normal({ mean: 0, covariance: 1 }) });
  const sample = draw({ target, n, sampler: 'mcmc', seed });

  const chosen = Array.from({ length: cases }, (_, i) => features[Math.floor((i * features.length) / cases)]);
  const { data: draws, columns } = sample.points;
  const values = Array.from({ length: n }, (_, i) =>
    chosen.map((x) => 1 / (1 + Math.exp(-x.reduce((total, value, j) => total + value * draws[i * columns + j], 0)))),
  );
  return { sample, values };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  if (!process.argv[2]) throw new Error('Give the path of the sonar file.');
  const { sample, values } = sonarDraws(process.argv[2]);
  for (const [name, method] of Object.entries(METHODS)) {
    console.log(name);
    for (const { value, stdError, diagnostics, warnings } of estimate(values, sample, method)) {
      const notes = [`${diagnostics.controls ?? 0} controls`, ...warnings.map(({ code }) => code)];
      console.log(`  P(mine) = ${value.toFixed(5)} ± ${stdError.toFixed(5)}  (${notes.join(', ')})`);
    }
  }
}
