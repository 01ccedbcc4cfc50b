// Whether the user's gradient belongs to their log density.

import { asRow } from '../core/matrix.js';
import { awaiting } from '../core/pending.js';
import type { Work } from '../core/work.js';
import { dot, product } from '../linalg/vectors.js';
import type { Random } from '../random/random.js';
import { nudged } from './start.js';
import { bothWays, type Mode, type Surface } from './surface.js';

/** In widths of the density. A smooth one's difference is then far more exact than the 5% that the test allows. */
const DIFFERENCE_STEP = 1e-3;
/** They vote, so that a kink at one or two of the points does not condemn a gradient. */
const GRADIENT_TESTS = 5;

/** Whether the gradient contradicts the log density at most of a few points near the start, along a random line at each. */
export function* gradientIsWrong(surface: Surface, start: Mode, random: Random): Work<boolean> {
  const { gradients } = surface;
  let votes = 0;
  for (let test = 0; test < GRADIENT_TESTS && gradients; test++) {
    const { mean, logp } = yield* nudged(surface, start, random);
    const line = asRow(product(random.normals(mean.length), start.factor));
    const ends = bothWays(mean, line, () => DIFFERENCE_STEP);
    const [high, low] = yield* surface.logps(ends);
    const claimed = dot(
      (yield* awaiting(() => gradients(asRow(mean)))).data,
      mean.map((_, j) => ends.data[j] - ends.data[mean.length + j]),
    );
    const slack = 0.05 * (Math.abs(claimed) + DIFFERENCE_STEP) + 100 * Number.EPSILON * Math.abs(logp);
    if (high + low > -Infinity) votes += Math.abs(high - low - claimed) <= slack ? -1 : 1;
  }
  return votes > 0;
}
