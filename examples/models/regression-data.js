// Regression data from a file, and the exact posterior of a linear model with a normal prior.
import { readFileSync } from 'node:fs';

const isNumber = (cell) => cell !== '' && Number.isFinite(Number(cell));

function numbersOf(cells, place) {
  const bad = cells.find((cell) => !isNumber(cell));
  if (bad !== undefined) throw new Error(`${place} has ${JSON.stringify(bad)} where a number should be.`);
  return cells.map(Number);
}

/** `response index:value …`, with indices from 1 and absent entries zero. */
function readLibsvm(lines) {
  const rows = lines.map(({ text, place }) => {
    const [response, ...pairs] = text.split(/\s+/);
    const entries = pairs.map((pair) => numbersOf(pair.split(':'), place));
    if (!entries.every(([index, value]) => Number.isInteger(index) && index >= 1 && value !== undefined)) {
      throw new Error(`${place} should hold a response and then index:value pairs, with indices from 1.`);
    }
    return { response: numbersOf([response], place)[0], entries: new Map(entries) };
  });
  const width = rows.reduce((most, { entries }) => Math.max(most, ...entries.keys()), 0);
  return {
    features: rows.map(({ entries }) => Array.from({ length: width }, (_, j) => entries.get(j + 1) ?? 0)),
    response: rows.map(({ response }) => response),
  };
}

/** Separated by semicolons, tabs, commas or spaces, with an optional header. The last column is the response. */
function readTable(lines) {
  const separator = [';', '\t', ','].find((mark) => lines.at(-1).text.includes(mark)) ?? /\s+/;
  const cellsOf = ({ text }) => text.split(separator).map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
  const body = cellsOf(lines[0]).every(isNumber) ? lines : lines.slice(1);
  const rows = body.map((line) => numbersOf(cellsOf(line), line.place));
  const ragged = rows.findIndex((row) => row.length !== rows[0].length);
  if (ragged >= 0) throw new Error(`${body[ragged].place} has ${rows[ragged].length} columns, not ${rows[0].length}.`);
  return { features: rows.map((row) => row.slice(0, -1)), response: rows.map((row) => row.at(-1)) };
}

export function readRegressionData(path) {
  const lines = readFileSync(path, 'utf8')
    .split('\n')
    .map((line, i) => ({ text: line.trim(), place: `Line ${i + 1} of ${path}` }))
    .filter(({ text }) => text !== '' && !text.startsWith('#'));
  const isLibsvm = lines.some(({ text }) => /^\S+\s+\d+:/.test(text));
  const data = lines.length > 0 && (isLibsvm ? readLibsvm : readTable)(lines);
  if (!data.features?.[0]?.length) throw new Error(`${path} has no rows with both features and a response.`);
  return data;
}

/** Gauss–Jordan elimination, which needs no pivoting on a positive definite matrix. */
function invert(matrix) {
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  for (let k = 0; k < rows.length; k++) {
    const pivot = rows[k].map((entry) => entry / rows[k][k]);
    for (const [i, row] of rows.entries()) rows[i] = i === k ? pivot : row.map((entry, j) => entry - row[k] * pivot[j]);
  }
  const inverse = rows.map((row) => row.slice(matrix.length));
  return inverse.map((row, i) => row.map((entry, j) => (entry + inverse[j][i]) / 2));
}

const dot = (a, b) => a.reduce((total, entry, i) => total + entry * b[i], 0);

export const squaredLength = (theta) => dot(theta, theta);

/** The posterior of θ when response = features · θ + N(0, noise²) and θ is N(0, priorSd² I), and E‖θ‖² under it. */
export function exactPosterior({ features, response }, noise, priorSd) {
  const columns = features[0].map((_, j) => features.map((row) => row[j] / noise));
  const covariance = invert(columns.map((a, i) => columns.map((b, j) => dot(a, b) + Number(i === j) / priorSd ** 2)));
  const pull = columns.map((column) => dot(column, response) / noise);
  const mean = covariance.map((row) => dot(row, pull));
  return {
    mean,
    covariance,
    meanSquaredLength: covariance.reduce((total, row, j) => total + row[j], squaredLength(mean)),
  };
}

/** The first proposal of Leluc, Portier, Segers and Zhuman (2022): centred at zero, with the posterior's covariance. */
export function paperProposal(covariance) {
  const df = 10;
  return { type: 'studentT', mean: 0, scale: covariance.map((row) => row.map((entry) => (entry * (df - 2)) / df)), df };
}
