// lowvar fit against CmdStan, on the posteriors of posteriordb that have reference draws, in the order of their names' SHA-1.
// POSTERIORDB is its folder posterior_database, and CMDSTAN_MODELS a folder of its programs as CmdStan compiled them.
// CmdStan's draws are kept in RUNS, and used again. Names as arguments select posteriors.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TextWriter, Uint8ArrayReader, ZipReader } from '@zip.js/zip.js';

const { POSTERIORDB: folder, CMDSTAN_MODELS: binaries, RUNS: runs = 'build/posteriordb' } = process.env;
if (!folder || !binaries) throw new Error('Set POSTERIORDB and CMDSTAN_MODELS.');
const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const SEEDS = [1, 2];
const CHAINS = 2;
/** In standard errors of the difference from the reference. */
const MISS = 4;

async function unzipped(path) {
  const entries = await new ZipReader(new Uint8ArrayReader(new Uint8Array(readFileSync(path)))).getEntries();
  return entries.find(({ filename }) => /^[^_].*\.json$/.test(filename)).getData(new TextWriter());
}

/** The output of a command, and the processor time that it took. */
function timed(...command) {
  const { stdout, stderr, status } = spawnSync('bash', ['-c', '"$@" && times >&2', '-', ...command], {
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (status !== 0) throw new Error(stderr.trim().split('\n').at(-1));
  const parts = [
    ...stderr
      .trim()
      .split('\n')
      .at(-1)
      .matchAll(/(\d+)m([\d.]+)s/g),
  ];
  return { stdout, seconds: parts.reduce((total, [, minutes, seconds]) => total + 60 * minutes + Number(seconds), 0) };
}

function lowvar(...argv) {
  const { stdout, seconds } = timed(process.execPath, cli, ...argv, '--json');
  return { rows: new Map(JSON.parse(stdout).map((row) => [row.name, row])), seconds };
}

const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
const variance = (values, centre = mean(values)) =>
  (mean(values.map((value) => (value - centre) ** 2)) * values.length) / (values.length - 1);

/** The reference draws are thinned until they are about independent. */
async function referenceOf(name) {
  const chains = JSON.parse(await unzipped(join(folder, 'reference_posteriors/draws/draws', `${name}.json.zip`)));
  return Object.keys(chains[0]).map((key) => {
    const draws = chains.flatMap((chain) => chain[key]);
    const column = key.replace(/[[,]/g, '.').replace(']', '');
    return { column, value: mean(draws), variance: variance(draws), n: draws.length };
  });
}

/** CmdStan's defaults, with the plain means and their Monte Carlo errors. */
function cmdstan(name, model, data) {
  const [record, files] = [join(runs, `${name}.time`), []];
  for (let chain = 1; chain <= CHAINS; chain++) files.push(join(runs, `${name}_${chain}.csv`));
  if (!existsSync(record)) {
    const sample = (file, i) =>
      timed(
        join(binaries, model),
        'sample',
        `id=${i + 1}`,
        'data',
        `file=${data}`,
        'random',
        'seed=1',
        'output',
        `file=${file}`,
      );
    writeFileSync(record, String(CHAINS * mean(files.map((file, i) => sample(file, i).seconds))));
  }
  return { rows: lowvar('estimate', ...files).rows, seconds: Number(readFileSync(record, 'utf8')) };
}

async function compare(name) {
  const { model_name: model, data_name: dataName } = JSON.parse(
    readFileSync(join(folder, 'posteriors', `${name}.json`)),
  );
  const data = join(runs, `${dataName}.json`);
  writeFileSync(data, await unzipped(join(folder, 'data/data', `${dataName}.json.zip`)));
  const program = join(folder, 'models/stan', `${model}.stan`);
  const fits = SEEDS.map((seed) => lowvar('fit', program, '--data', data, '--seed', String(seed)));
  const reference = (await referenceOf(name)).filter((own) => own.variance > 0);
  const inVariances = (squareOf) => mean(reference.map((own) => squareOf(own.column) / own.variance));
  const rowsOf = (column) => fits.map(({ rows }) => rows.get(column));
  // The reference is too rough to measure our error, so that is the larger of what the bars state and what the seeds show.
  const stated = inVariances((column) => mean(rowsOf(column).map(({ stdError }) => stdError ** 2)));
  const seen = inVariances((column) => variance(rowsOf(column).map(({ value }) => value)));
  const checks = reference.flatMap((own) =>
    rowsOf(own.column).map(({ value, stdError, warnings }) => ({
      z: Math.abs(value - own.value) / Math.sqrt(stdError ** 2 + own.variance / own.n),
      codes: warnings.map(({ code }) => code),
    })),
  );
  const seconds = mean(fits.map((fit) => fit.seconds));
  const peer = existsSync(join(binaries, model)) ? cmdstan(name, model, data) : undefined;
  const peerSquare = peer && inVariances((column) => peer.rows.get(column).stdError ** 2);
  return {
    name,
    sampler: rowsOf(reference[0].column)[0].diagnostics.sampler,
    seconds,
    error: Math.sqrt(Math.max(stated, seen)),
    seenOverStated: Math.sqrt(seen / stated),
    peerSeconds: peer?.seconds,
    peerError: Math.sqrt(peerSquare),
    gain: (peerSquare * peer?.seconds) / (Math.max(stated, seen) * seconds),
    largestZ: Math.max(...checks.map(({ z }) => z)),
    silentMisses: checks.filter(({ z, codes }) => z > MISS && codes.length === 0).length,
    warnings: [...new Set(checks.flatMap(({ codes }) => codes))].join(),
  };
}

const rank = (name) => createHash('sha1').update(name).digest('hex');
const wanted = process.argv.slice(2);
const names = readdirSync(join(folder, 'reference_posteriors/draws/draws'))
  .map((file) => file.replace('.json.zip', ''))
  .filter((name) => wanted.length === 0 || wanted.includes(name))
  .sort((a, b) => rank(a).localeCompare(rank(b)));
mkdirSync(runs, { recursive: true });
const gains = [];
for (const name of names) {
  const row = await compare(name).catch(({ message }) => ({ name, refused: message }));
  console.log(JSON.stringify(row, (_, value) => (typeof value === 'number' ? Number(value.toPrecision(3)) : value)));
  if (row.gain > 0) gains.push(row.gain);
}
gains.sort((a, b) => a - b);
const median = Math.sqrt(gains[gains.length >> 1] * gains[(gains.length - 1) >> 1]);
console.log(`Median gain in squared error times time: ${median.toPrecision(3)}, on ${gains.length} posteriors.`);
