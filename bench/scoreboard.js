// Runs this tree and another on the same problems and seeds, and fails on a clear loss. docs/scoreboard.md has the flags.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { list, mean } from '../test/support/numbers.js';
import { figuresOf, geometricMean, isSuspect, lossOf, overallLosses, ratioOf } from './scoreboard/judge.js';
import { bundle, FOLDER, hashOfCommit, startRunner } from './scoreboard/trees.js';

const RECORD = new URL('scoreboard/recorded.json', import.meta.url);
/** Seeds for a second look at a suspect, and for a last look or a recorded figure. */
const [MORE_SEEDS, MANY_SEEDS] = [12, 48];

const { values: flags, positionals } = parseArgs({
  options: {
    only: { type: 'string', multiple: true, default: [''] },
    set: { type: 'string', multiple: true, default: [] },
    tree: { type: 'string' },
    seeds: { type: 'string', default: '4' },
    draw: { type: 'string', default: '0' },
    rows: { type: 'string', default: '25' },
    short: { type: 'boolean' },
    glance: { type: 'boolean' },
    record: { type: 'boolean' },
    reuse: { type: 'boolean' },
  },
  allowPositionals: true,
});
const [ourHash, theirHash] = [flags.tree, positionals[0]].map((commit) => commit && hashOfCommit(commit));
const isAgainstRecord = !theirHash && flags.set.length === 0;
const draw = isAgainstRecord ? 0 : Number(flags.draw);
const seedsFrom = (first, count) => list(count, (k) => 1000 * draw + first + k);
const readJson = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {});

const ourModule = await bundle(ourHash);
const theirModule = theirHash ? await bundle(theirHash) : ourModule;
const recorded = readJson(RECORD);
const keptPath = join(FOLDER, `${theirHash}-${draw}.json`);
const kept = flags.reuse && theirHash ? readJson(keptPath) : {};

/** A lane has a process for each tree, and runs them in turn, so that a change in load falls on both. */
function startLane() {
  const ours = startRunner(ourModule, flags.set, draw);
  const theirs = isAgainstRecord ? undefined : startRunner(theirModule, [], draw);
  async function compare(name, seeds) {
    const key = `${name} @ ${seeds}`;
    if (theirs) kept[key] ??= await theirs.run(name, seeds);
    return {
      name,
      ours: figuresOf(await ours.run(name, seeds)),
      theirs: theirs ? figuresOf(kept[key]) : recorded[name],
    };
  }
  return { problems: ours.problems, compare, stop: () => [ours, theirs].map((runner) => runner?.stop()) };
}

const lanes = list(2, startLane);
const names = (await lanes[0].problems)
  .filter(
    ({ name, isShort }) =>
      (isShort || !(flags.short || isAgainstRecord)) && flags.only.some((part) => name.includes(part)),
  )
  .map(({ name }) => name);
if (names.length === 0) throw new Error(`No problem matches ${flags.only.join(' or ')}.`);
const unrecorded = isAgainstRecord && !flags.record && names.find((name) => !recorded[name]);
if (unrecorded) throw new Error(`"${unrecorded}" has no recorded figures. Run with --record.`);

/** Suspects are run again on fresh seeds, since they were picked for their bad luck. The means use the first seeds. */
const [firstRows, rows] = [[], []];
await Promise.all(
  lanes.map(async ({ compare, stop }) => {
    for (let name = names.shift(); name; name = names.shift()) {
      let row = await compare(name, flags.record ? seedsFrom(501, MANY_SEEDS) : seedsFrom(1, Number(flags.seeds)));
      firstRows.push(row);
      const deservesMore = () => !flags.record && isSuspect(row);
      if (deservesMore()) row = await compare(name, seedsFrom(101, MORE_SEEDS));
      if (deservesMore() && !flags.glance)
        row = { ...(await compare(name, seedsFrom(201, MANY_SEEDS))), isFinal: true };
      rows.push(row);
    }
    stop();
  }),
);
if (!ourHash) rmSync(ourModule);
if (flags.reuse && theirHash) writeFileSync(keptPath, JSON.stringify({ ...readJson(keptPath), ...kept }));

if (flags.record) {
  for (const { name, ours } of rows) {
    if (ours.thrown) throw new Error(`${name}: ${ours.thrown}`);
    const keys = ['runs', 'cost', 'typical', 'scatter', 'silent', 'warned'];
    recorded[name] = Object.fromEntries(keys.map((key) => [key, Number(ours[key].toPrecision(3))]));
  }
  const lines = Object.keys(recorded)
    .sort()
    .map((name) => `  ${JSON.stringify(name)}: ${JSON.stringify(recorded[name])}`);
  writeFileSync(RECORD, `{\n${lines.join(',\n')}\n}\n`);
  process.exit(0);
}

const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const printHeader = (...cells) => [cells, cells.map(() => '---')].map((line) => printRow(...line));
const number = (value) => (Number.isFinite(value) ? value.toPrecision(3) : '');
const shares = (own, key) =>
  ['ours', 'theirs']
    .map((side) => `${(100 * mean(own.map((row) => row[side][key]))).toFixed(own.length > 1 ? 1 : 0)}%`)
    .join(' : ');
const isComparable = ({ ours, theirs }) => !ours.thrown && !theirs.thrown;

console.log('Ratios are ours over theirs, so below 1 is better. With a tolerance, the cost is the evaluations.\n');
printHeader('Problem, worst first', 'Seeds', 'Our RMSE', 'Ratio', 'Typical run', 'Silent misses', 'Warnings', 'Time');
const ranked = rows.filter(isComparable).sort((a, b) => ratioOf(b) - ratioOf(a));
for (const row of ranked.slice(0, Number(flags.rows))) {
  const figures = [
    number(row.ours.cost),
    number(ratioOf(row)),
    number(ratioOf(row, 'typical')),
    shares([row], 'silent'),
    shares([row], 'warned'),
  ];
  printRow(row.name, row.ours.runs, ...figures, number(ratioOf(row, 'seconds')));
}
console.log();
printHeader('Group', 'Problems', 'Ratio, geometric mean', 'Typical run', 'Silent misses', 'Warnings', 'Time');
const compared = firstRows.filter(isComparable);
const groupOf = ({ name }) => /^[^:\d]*/.exec(name)[0].trim() + (/^(boxes|laws).*, n = /.test(name) ? ', n ≤ 512' : '');
for (const group of [...new Set(compared.map(groupOf)), 'all']) {
  const own = compared.filter((row) => group === 'all' || groupOf(row) === group);
  const [cost, typical, time] = ['cost', 'typical', 'seconds'].map((key) => number(geometricMean(own, key).ratio));
  printRow(group, own.length, cost, typical, shares(own, 'silent'), shares(own, 'warned'), time);
}
const absent = rows.filter(({ theirs }) => theirs.thrown).length;
if (absent > 0) console.log(`\nThe other tree could not run ${absent} problems.`);

const losses = [
  ...rows.flatMap((row) => (lossOf(row) ? `${row.name}: ${lossOf(row)}` : [])),
  ...overallLosses(compared),
];
for (const loss of losses) console.error(`LOST ${loss}`);
process.exitCode = losses.length > 0 ? 1 : 0;
