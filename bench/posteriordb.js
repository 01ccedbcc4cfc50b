// Runs every Stan program of posteriordb (github.com/stan-dev/posteriordb) with its smallest data, and checks the
// gradient against differences. POSTERIORDB is its folder posterior_database. Names as arguments select programs.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { TextWriter, Uint8ArrayReader, ZipReader } from '@zip.js/zip.js';
import { draw, LowvarError, uniform } from '../dist/index.js';
import { stanModel } from '../dist/stan.js';

const folder = process.env.POSTERIORDB;
if (!folder) throw new Error("Set POSTERIORDB to posteriordb's folder posterior_database.");
const wanted = process.argv.slice(2);

/** Differences at the best of several steps agree with an exact slope far better than this. */
const TOLERANCE = 1e-6;
const TRIALS = 64;
const DIRECTIONS = 3;

const dataFile = (name) => join(folder, 'data/data', `${name}.json.zip`);
const sizeOf = (name) => (existsSync(dataFile(name)) ? statSync(dataFile(name)).size : Infinity);

async function readData(name) {
  const entries = await new ZipReader(new Uint8ArrayReader(new Uint8Array(readFileSync(dataFile(name))))).getEntries();
  return entries.find(({ filename }) => filename.endsWith(`${name}.json`)).getData(new TextWriter());
}

function pointsAround(dimension, n, seed) {
  const { data } = draw({ distribution: uniform([[-1, 1]]), sampler: 'random', n: n * dimension, seed }).points;
  return Array.from({ length: n }, (_, i) => data.subarray(i * dimension, (i + 1) * dimension));
}

/** The relative error of the gradient along a direction, by the five-point formula at its best step. */
function slopeError(model, x, direction) {
  const parts = model.gradient(x).map((slope, j) => slope * direction[j]);
  const exact = parts.reduce((total, part) => total + part);
  const at = (step) => model.logDensity(x.map((own, j) => own + step * direction[j]));
  const slopes = [1e-3, 1e-4, 1e-5, 1e-6].map((h) => (8 * (at(h) - at(-h)) - at(2 * h) + at(-2 * h)) / (12 * h));
  const scale = parts.reduce((total, part) => Math.hypot(total, part), 0);
  return Math.min(...slopes.filter(Number.isFinite).map((slope) => Math.abs(slope - exact))) / scale;
}

function check(code, data) {
  const model = stanModel(code, data);
  const trials = pointsAround(model.dimension, TRIALS, 1);
  const logs = trials.map((x) => model.logDensity(x));
  const x = trials[logs.indexOf(Math.max(...logs))];
  const error = Math.max(...pointsAround(model.dimension, DIRECTIONS, 2).map((along) => slopeError(model, x, along)));
  const back = model.unconstrain(model.constrain(x)).data;
  const isSound = error < TOLERANCE && back.every((own, j) => Math.abs(own - x[j]) < TOLERANCE);
  return { isSound, note: `${model.dimension} parameters, gradient within ${error.toExponential(0)}` };
}

const posteriors = readdirSync(join(folder, 'posteriors'))
  .map((file) => JSON.parse(readFileSync(join(folder, 'posteriors', file), 'utf8')))
  .sort((a, b) => a.model_name.localeCompare(b.model_name) || sizeOf(a.data_name) - sizeOf(b.data_name))
  .filter(({ model_name }, i, all) => model_name !== all[i - 1]?.model_name)
  .filter(({ model_name }) => wanted.length === 0 || wanted.includes(model_name));

const counts = { runs: 0, refused: 0, 'no data': 0, WRONG: 0 };
for (const { model_name, data_name } of posteriors) {
  const began = process.cpuUsage();
  let [outcome, note] = ['no data', data_name];
  try {
    if (existsSync(dataFile(data_name))) {
      const result = check(
        readFileSync(join(folder, 'models/stan', `${model_name}.stan`), 'utf8'),
        await readData(data_name),
      );
      [outcome, note] = [result.isSound ? 'runs' : 'WRONG', result.note];
    }
  } catch (error) {
    if (!(error instanceof LowvarError)) throw error;
    [outcome, note] = [['UNSUPPORTED', 'LIMIT_EXCEEDED'].includes(error.code) ? 'refused' : 'WRONG', error.message];
  }
  counts[outcome]++;
  const { user, system } = process.cpuUsage(began);
  console.log(
    `${model_name.padEnd(50)} ${outcome.padEnd(8)} ${((user + system) / 1e6).toFixed(1).padStart(5)} s  ${note}`,
  );
}
console.log(counts);
if (counts.WRONG > 0) process.exitCode = 1;
