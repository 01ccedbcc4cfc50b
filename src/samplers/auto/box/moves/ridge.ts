// After a rotation most of an integrand may be a function of the first coordinate. A piecewise polynomial along that
// axis is then a control variate which follows kinks and tails that no global polynomial can.
import type { RowTest } from '../../../../core/input/callbacks.js';
import { columnOf, difference, type Matrix, zeros } from '../../../../core/matrix.js';
import { Piecewise } from '../../../../surrogates/piecewise/piecewise.js';
import { probedError } from '../../../../uncertainty/allowances/unseen-tails.js';
import { climb, TAIL_RUNGS } from '../../line/ladder.js';
import { LineNodes } from '../../line/nodes.js';
import { unseenErrors } from '../../line/residuals.js';
import { probabilitySegment } from '../../line/segments.js';
import type { Move } from '../candidate.js';
import { spreadsOf } from '../pilot.js';
import { tailProbesOf } from '../search/tails.js';

/** With fewer nodes the pieces do not reach the tails, and more are not needed for six digits. */
const NODES = { fewest: 128, most: 256, share: 1 / 32 };

/** The pieces are coarse where the pilot's points give out. */
const REACH = 2.5;

export const ridge: Move = function* (best, context) {
  const { run, integrand, budget } = context;
  const { pilot } = best;
  const { domain } = pilot;
  const most = Math.min(NODES.most, NODES.share * budget.total);
  if (best.diagnostics?.map !== 'rotation' || best.freshNets || !run.takesSurrogate || most < NODES.fewest)
    return undefined;
  const probes = yield* tailProbesOf(pilot, context);
  if (!probes) return undefined;
  const atNodes = ({ data, rows }: Matrix, isFar?: RowTest) => {
    const uniforms = zeros(rows, domain.dimension);
    uniforms.data.fill(1 / 2);
    for (let i = 0; i < rows; i++) uniforms.data[i * domain.dimension] = data[i];
    return integrand.atNodes(domain.place(uniforms).points, isFar);
  };
  const nodes = new LineNodes({ atNodes });
  const piecewise = new Piecewise([probabilitySegment([0, 1], domain.resolution)], nodes);
  if (!(yield* piecewise.start())) return undefined;
  for (const ladder of yield* climb(piecewise, nodes, TAIL_RUNGS)) ladder.handOver();
  if ((yield* piecewise.refine({ most: most - 2 * TAIL_RUNGS, patience: () => most, goal: () => 0 })) === 'failed')
    return undefined;

  const at = (uniforms: Matrix) => piecewise.at(columnOf(uniforms, 0));
  const [inTails, inPilot] = [probes, pilot].map(({ values, uniforms }) => difference(values, at(uniforms)));
  const means = Float64Array.from(piecewise.means);
  const spreads = spreadsOf(pilot.values);
  const unexplained = spreadsOf(inPilot).map((left, j) => (left / spreads[j]) ** 2);
  const unseenAmong = (n: number) =>
    unseenErrors(
      piecewise,
      piecewise.pieces.map(({ width }) => width * n),
    );
  return {
    ...best,
    isRemedy: false,
    outlook: { spreads: pilot.columns.map((_, j) => pilot.design.n * pilot.errorOf(columnOf(inPilot, j))), rate: 1 },
    diagnostics: { ...best.diagnostics, surrogate: 'piecewise' },
    fit: { at, means, extraErrors: unseenAmong(budget.left), reach: REACH },
    controls(uniforms) {
      const n = uniforms.rows;
      const probedErrors = Float64Array.from(unexplained, (left, j) =>
        probedError(columnOf(inTails, j), probes, left, n),
      );
      const extraErrors = unseenAmong(n).map((unseen, j) => Math.hypot(unseen, probedErrors[j]));
      return { tailProbes: probes, surrogate: { values: at(uniforms), means, extraErrors, probedErrors } };
    },
  };
};
