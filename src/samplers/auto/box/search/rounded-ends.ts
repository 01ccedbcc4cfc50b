// Under a steep law much of the mass may lie nearer to an end than doubles reach, and is drawn at the last of them. That
// biases an integrand which is still changing there, and no residual shows it.
import { fromRows, rowOf } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { interior } from '../../../../distributions/support.js';
import { uniformsAt } from '../../../points/domain.js';
import type { Context } from '../candidate.js';
import { valuesAt } from './face-poles.js';

/** Two gaps to the end, in units of the least. */
const GAPS = [4, 4096];
/** The sample needs these. */
const FEWEST_LEFT = 16;

/** Whether what lies beyond the last double, if it goes on as a logarithm of the probability, exceeds an output's error. */
export function* hidesMassAtEnds(errors: number[], { run, integrand, budget, first }: Context): Work<boolean> {
  const { law } = run.problem;
  const { domain, sizes } = first;
  if (!law || law.uniform || law.dimension !== domain.dimension) return false;
  for (const side of [0, 1]) {
    const places = law.support.map((ends) =>
      Number.isFinite(ends[side]) ? GAPS.map((gap) => ends[side] + gap * (interior(ends)[side] - ends[side])) : [],
    );
    for (const [axis, uniforms] of uniformsAt(domain, places).entries()) {
      if (uniforms.length < GAPS.length || budget.left < FEWEST_LEFT) continue;
      const points = fromRows(uniforms.map((u) => rowOf(first.uniforms, 0).with(axis, u)));
      const values = yield* valuesAt(points, domain, integrand);
      const [near, far] = uniforms.map((u) => Math.abs(side - u));
      const changes = rowOf(values, 0).map((value, j) => Math.abs(value - rowOf(values, 1)[j]));
      const isBiased = (change: number, j: number) =>
        change > Math.sqrt(Number.EPSILON) * sizes[j] && (near * change) / Math.log(far / near) > errors[j];
      if (changes.some(isBiased)) return true;
    }
  }
  return false;
}
