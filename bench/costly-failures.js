// `probability` on costly models, beside active kriging. Arguments select problems by part of their name.
import { parseArgs } from 'node:util';
import { probability } from 'lowvar';
import { list, mean } from '../test/support/numbers.js';
import { COSTLY_FAILURES } from './problems/costly-failures.js';

const { values: flags, positionals: filters } = parseArgs({
  options: { seeds: { type: 'string', default: '20' }, first: { type: 'string', default: '101' } },
  allowPositionals: true,
});
const BUDGETS = { 'n = 200': { n: 200 }, 'relTol = 0.15': { relTol: 0.15 } };

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const header = ['Problem', 'Run', 'Calls', 'Relative RMSE', 'Worst error', 'Warned', 'Silent misses', 'Seconds'];
printRow(...header);
printRow(...header.map(() => '---'));
for (const { name, score, distribution, truth, activeKriging } of COSTLY_FAILURES) {
  if (filters.length > 0 && !filters.some((filter) => name.includes(filter))) continue;
  for (const [label, budget] of Object.entries(BUDGETS)) {
    const begun = process.cpuUsage();
    const results = list(Number(flags.seeds), (i) =>
      probability(score, { distribution, threshold: 0, seed: Number(flags.first) + i, ...budget }),
    );
    const seconds = process.cpuUsage(begun).user / 1e6 / results.length;
    const errors = results.map(({ value }) => Math.abs(value / truth - 1));
    const quiet = results.filter(({ warnings }) => warnings.length === 0);
    const calls = results.map(({ n }) => n).sort((a, b) => a - b);
    printRow(
      name,
      label,
      calls[0] === calls.at(-1) ? calls[0] : `${calls[0]} to ${calls.at(-1)}, median ${calls[calls.length >> 1]}`,
      percent(Math.sqrt(mean(errors.map((error) => error ** 2)))),
      percent(Math.max(...errors)),
      results.length - quiet.length,
      quiet.filter(({ interval: [low, high] }) => truth < low || truth > high).length,
      seconds.toFixed(1),
    );
  }
  printRow(name, 'active kriging', activeKriging.calls.join(' to '), '', percent(activeKriging.worstError), '', '', '');
}
