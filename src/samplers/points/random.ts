import { LowvarError } from '../../core/errors.js';
import { readOptions } from '../../core/input/options.js';
import { uniformPoints } from '../../distributions/transform.js';
import type { Random } from '../../random/random.js';
import type { Problem, Sampler } from '../sampler.js';
import { appendPlaced, domainOf, type Placed } from './domain.js';

function drawerOf(problem: Problem, stream: Random) {
  const { law } = problem;
  if (!law) {
    const { dimension, place, law, volume } = domainOf(problem, 'random');
    return { law, volume, draw: (n: number) => place(uniformPoints(stream, n, dimension), undefined, true) };
  }
  const { draw } = law;
  if (draw) return { law, draw: (n: number): Placed => ({ points: draw(stream, n) }) };
  throw new LowvarError(
    'UNSUPPORTED',
    "The sampler 'random' needs a box or a distribution that can be sampled. For a log density alone use 'adaptive' or 'mcmc'.",
  );
}

/** Independent draws: plain Monte Carlo. */
export function random(options: object = {}): Sampler {
  readOptions(options, {}, 'random');
  return {
    *start(run) {
      const { draw, ...measure } = drawerOf(run.problem, run.random);
      let placed: Placed | undefined;
      return {
        *grow(total) {
          placed = appendPlaced(placed, draw(total - (placed?.points.rows ?? 0)));
          return { n: total, ...placed, ...measure, diagnostics: { sampler: 'random' } };
        },
      };
    },
  };
}
