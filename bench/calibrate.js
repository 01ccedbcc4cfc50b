// Checks error bars on problems with known answers. Arguments select problems by file or by part of their name.
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { FULL_RUNS, faults, MOST_SILENT_MISSES_OVERALL, measure } from './calibration/judge.js';

const { values: flags, positionals: filters } = parseArgs({
  options: { quick: { type: 'boolean' }, seeds: { type: 'string' }, first: { type: 'string', default: '1' } },
  allowPositionals: true,
});
const count = Number(flags.seeds ?? (flags.quick ? 40 : FULL_RUNS));
const seeds = Array.from({ length: count }, (_, i) => Number(flags.first) + i);
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

const folder = new URL('calibration/problems/', import.meta.url);
const silentShares = [];
const failures = [];
const header = ['Problem', 'Well-behaved', 'Covered', 'Warned', 'Silent miss', 'Width', 'RMSE', 'ms a run'];
const files = readdirSync(folder);
for (const file of files) {
  const { default: problems } = await import(new URL(file, folder));
  const isChosen = ({ name }) =>
    filters.some((filter) => (files.includes(`${filter}.js`) ? file === `${filter}.js` : name.includes(filter)));
  const chosen = filters.length > 0 ? problems.filter(isChosen) : problems;
  if (chosen.length === 0) continue;
  console.log(`\n## ${file.slice(0, -3)}\n`);
  printRow(...header);
  printRow(...header.map(() => '---'));
  for (const problem of chosen) {
    const { name, wellBehaved, exact } = problem;
    const figures = measure(problem, seeds);
    const { covered, warned, silent, width, rmse, codes, milliseconds } = figures;
    const shares = [covered, warned, silent].map(percent);
    const sizes = [exact ? 'exact' : width.toPrecision(2), rmse.toExponential(1), milliseconds.toFixed(0)];
    printRow(name.replaceAll('|', '\\|'), wellBehaved ? 'yes' : '', ...shares, ...sizes);
    silentShares.push(silent);
    const found = faults(problem, figures, count);
    if (found.length > 0) failures.push(`${name}: ${found.join(', ')} (warnings: ${codes.join(', ') || 'none'})`);
  }
}

const overall = silentShares.reduce((total, share) => total + share, 0) / silentShares.length;
console.log(`\n${silentShares.length} problems, ${count} seeds each: ${percent(overall)} of runs missed silently.`);
if (silentShares.length === 0) failures.push(`no problem matches ${filters.join(' or ')}`);
if (filters.length === 0 && overall > MOST_SILENT_MISSES_OVERALL) failures.push('too many silent misses overall');
for (const failure of failures) console.error(`FAILED ${failure}`);
process.exitCode = failures.length > 0 ? 1 : 0;
