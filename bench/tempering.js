// Targets that need tempering. A run takes seconds, too long for calibrate.js. Arguments select problems by part of their name.
import { parseArgs } from 'node:util';
import { evidence, expectation } from 'lowvar';
import { eggBox, groups, rosenbrock, SCHOOLS, shells } from '../test/support/hard-targets.js';
import { list } from '../test/support/numbers.js';
import { measure } from './calibration/judge.js';

const { values: flags, positionals: filters } = parseArgs({
  options: { seeds: { type: 'string', default: '8' }, first: { type: 'string', default: '101' } },
  allowPositionals: true,
});

const evidenceOf = ({ target, logEvidence }) => ({ truth: logEvidence, run: (seed) => evidence({ target, seed }) });

/** E[τ] in posterior deviations, the hardest of a hierarchical model's means. */
const spreadOf = ({ target, g, means, deviations }) => ({
  truth: means[1] / deviations[1],
  run: (seed) => expectation((x) => g(x)[1] / deviations[1], { target, seed }),
});

const PROBLEMS = {
  'centred eight schools': () => spreadOf(groups(SCHOOLS, true)),
  'shells, d = 10': () => evidenceOf(shells(10)),
  'shells, d = 20': () => evidenceOf(shells(20)),
  'Rosenbrock, d = 5': () => evidenceOf(rosenbrock(5)),
  'Rosenbrock, d = 10': () => evidenceOf(rosenbrock(10)),
  'egg box': () => evidenceOf(eggBox()),
};

const seeds = list(Number(flags.seeds), (i) => Number(flags.first) + i);
console.log('| Problem | RMSE | Warned | Silent miss | Most calls |\n|---|---|---|---|---|');
for (const [name, pose] of Object.entries(PROBLEMS)) {
  if (filters.length > 0 && !filters.some((filter) => name.includes(filter))) continue;
  const { truth, run } = pose();
  const results = new Map(seeds.map((seed) => [seed, run(seed)]));
  const { rmse, warned, silent } = measure({ truth, run: (seed) => results.get(seed) }, seeds);
  const calls = [...results.values()].map(({ diagnostics }) =>
    Object.values(diagnostics.targetCalls).reduce((a, b) => a + b),
  );
  const shares = [warned, silent].map((share) => `${Math.round(100 * share)}%`);
  console.log(`| ${[name, rmse.toPrecision(2), ...shares, Math.max(...calls)].join(' | ')} |`);
}
