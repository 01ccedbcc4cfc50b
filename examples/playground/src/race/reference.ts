// Runs in the worker: what a race's errors are measured from.
import type { Estimate } from 'lowvar';
import { type ContenderId, recipeOf } from './contenders.ts';
import { presetOf } from './presets.ts';
import type { Problem } from './problem.ts';
import type { Settings } from './settings.ts';
import { solve } from './solve.ts';

/** A known answer, or a run of `n` points by the method `by`. */
export type Reference = Pick<Estimate, 'value' | 'stdError' | 'interval' | 'warnings'> & {
  run?: { n: number; by: ContenderId };
};

const FACTOR = 64;
const SIZES = { least: 2 ** 16, most: 2 ** 20 };
/** The methods that can beat the default by far, and whose time is linear in n. */
const RIVALS: ContenderId[] = ['sobol', 'adaptive'];

const widthOf = ({ interval: [low, high] }: Pick<Estimate, 'interval'>) => high - low;

export function referenceFor(problem: Problem, settings: Settings): Reference {
  const answer = presetOf(settings)?.answer;
  if (answer !== undefined) return { value: answer, stdError: 0, interval: [answer, answer], warnings: [] };
  const n = Math.min(Math.max(FACTOR * settings.n, SIZES.least), SIZES.most);
  // No replication has this seed, so their errors are independent of the reference's.
  const seed = settings.seed + settings.replications;
  const runOf = (by: ContenderId) => ({
    ...solve(problem, { ...recipeOf(by, problem.over), n, seed }),
    run: { n, by },
  });
  let best: Reference = runOf('auto');
  // The default's warning may be about the problem, which a quiet rival would hide. That it met no variation is not.
  if (best.warnings.some(({ code }) => code !== 'NO_VARIATION')) return best;
  for (const id of RIVALS.filter((rival) => settings.methods.includes(rival) && recipeOf(rival, problem.over))) {
    try {
      const rival = runOf(id);
      const agrees = rival.interval[0] - widthOf(best) <= best.value && best.value <= rival.interval[1] + widthOf(best);
      if (rival.warnings.length === 0 && (best.warnings.length > 0 || (agrees && widthOf(rival) < widthOf(best))))
        best = rival;
    } catch {
      // The race itself reports a method that fails.
    }
  }
  return best;
}
