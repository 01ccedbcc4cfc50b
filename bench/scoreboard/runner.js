// One tree's side of the scoreboard: it lists its problems, and then answers a name and seeds with the runs.
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';

const { module, settings, set } = JSON.parse(process.argv[2]);
const hook = `export const resolve = (name, context, next) => next(name === 'lowvar' ? ${JSON.stringify(pathToFileURL(module))} : name, context);`;
register(`data:text/javascript,${encodeURIComponent(hook)}`);

const { TUNING } = await import('lowvar');
for (const setting of settings) {
  const [, path, text] = /^([^=]*)=?(.*)$/.exec(setting);
  const keys = path.split('.');
  const last = keys.pop();
  const record = keys.reduce((inner, key) => inner?.[key], TUNING);
  if (!(last in Object(record))) throw new Error(`The tuning record has no ${path}.`);
  record[last] = Array.isArray(record[last]) ? text.split(',').filter(Boolean) : JSON.parse(text);
}
const problems = (await import('./problems.js')).problemsOf(set);

/** Smaller relative errors are rounding, in the run or in its reference. */
const FLOOR = 1e-13;

function runOf(problem, seed) {
  const start = process.cpuUsage();
  let estimates;
  try {
    estimates = [problem.run(seed)].flat();
  } catch (error) {
    return { thrown: error.message };
  }
  const { user, system } = process.cpuUsage(start);
  const truths = [problem.truth].flat();
  const size = Math.hypot(...truths) || 1;
  const error = Math.max(FLOOR, Math.hypot(...estimates.map(({ value }, j) => value - truths[j])) / size);
  const share = (test) => estimates.filter(test).length / estimates.length;
  const misses = ({ interval: [low, high], warnings }, j) =>
    warnings.length === 0 && !(low - FLOOR * size <= truths[j] && truths[j] <= high + FLOOR * size);
  const evaluations = problem.minimum && Math.max(problem.minimum, estimates[0].n);
  return {
    cost: evaluations || error,
    steadyCost: evaluations || Math.hypot(error, ...estimates.map(({ stdError }) => stdError / size)),
    silent: share(misses),
    warned: share(({ warnings }) => warnings.length > 0),
    seconds: (user + system) / 1e6,
  };
}

process.on('message', ({ name, seeds }) => {
  const problem = problems.find((each) => each.name === name);
  process.send(seeds.map((seed) => runOf(problem, seed)));
});
process.send(problems.map(({ name, isShort }) => ({ name, isShort })));
