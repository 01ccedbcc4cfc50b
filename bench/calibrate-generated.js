// Checks error bars on generated problems, one run each. Arguments select families by part of their name.
import { parseArgs } from 'node:util';
import { FAMILIES, familyOf, generatedProblem } from './calibration/generated/index.js';
import {
  FULL_COUNT,
  generatedFaults,
  isTooWide,
  JUDGED_BY_WIDTH,
  tally,
  verdictOf,
  widthOf,
} from './calibration/generated/judge.js';

const { values: flags, positionals: filters } = parseArgs({
  options: {
    count: { type: 'string', default: String(FULL_COUNT) },
    first: { type: 'string', default: '1' },
    families: { type: 'boolean' },
    list: { type: 'boolean' },
  },
  allowPositionals: true,
});
const isChosen = ({ name }) => filters.length === 0 || filters.some((filter) => name.includes(filter));
if (!FAMILIES.some(isChosen)) throw new Error(`No family matches ${filters.join(' or ')}.`);

const verdicts = [];
for (let number = Number(flags.first); verdicts.length < Number(flags.count); number++) {
  const family = familyOf(number);
  if (!isChosen(family)) continue;
  const problem = generatedProblem(number);
  const verdict = verdictOf(problem, number);
  verdicts.push({
    ...verdict,
    kind: family.kind,
    family: family.name,
    group: flags.families ? family.name : family.kind,
  });
  if (verdict.thrown || verdict.gross || (flags.list && (verdict.silent || verdict.warned))) {
    const about = [family.name, problem.note, `n = ${problem.options.n}`].filter(Boolean).join('; ');
    console.error(`problem ${number} (${about}): ${verdict.summary}`);
  }
}

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);
function printTally(name, own) {
  const { count, warned, silent, gross, thrown } = tally(own);
  const width = own.every(({ kind }) => JUDGED_BY_WIDTH.includes(kind)) ? widthOf(own).toFixed(1) : '';
  printRow(name, count, percent(warned / count), percent(silent / count), gross, thrown, width);
}
const header = ['Problems', 'Count', 'Warned', 'Silent miss', 'By over three half-widths', 'Threw', 'Width'];
printRow(...header);
printRow(...header.map(() => '---'));
for (const name of new Set(FAMILIES.filter(isChosen).map(({ kind, name }) => (flags.families ? name : kind)))) {
  const own = verdicts.filter(({ group }) => group === name);
  if (own.length > 0) printTally(name, own);
}
printTally('all', verdicts);

// The limits hold for the whole mix of families, and for each by itself.
const failures = filters.length === 0 ? generatedFaults(tally(verdicts)) : [];
for (const { name } of FAMILIES) {
  const own = verdicts.filter(({ family }) => family === name);
  if (own.length > 0) failures.push(...generatedFaults(tally(own), name).map((fault) => `${name}: ${fault}`));
}
for (const kind of JUDGED_BY_WIDTH) {
  const isWhole = FAMILIES.every((family) => family.kind !== kind || isChosen(family));
  if (isWhole && isTooWide(verdicts.filter((verdict) => verdict.kind === kind))) failures.push(`${kind} are too wide`);
}
for (const failure of failures) console.error(`FAILED ${failure}`);
process.exitCode = failures.length > 0 ? 1 : 0;
