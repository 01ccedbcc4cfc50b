// A proposal for the far tails of several outputs at once: multilevel cross-entropy in normal space (Rubinstein, 1997),
// which stops at a probability and not at a threshold. All tails learn from the same stages.
import { columnOf, indexRange, type Matrix, stackRows } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import type { Work } from '../core/work.js';
import { norm, scaled, shifted } from '../linalg/vectors.js';
import type { Ledger } from '../pipeline/ledger.js';
import { AdaptiveSampler } from '../proposals/adaptive-sampler.js';
import { type Component, type Proposal, withTotalWeight } from '../proposals/components.js';
import type { Random } from '../random/random.js';
import type { NormalSpace } from '../rare/normal-space.js';
import { blend, isotropic, standardLaw } from '../rare/proposals.js';
import { type Elite, fitRegion, fitRegions } from '../rare/regions.js';
import { slopeAmong, turned } from './directions.js';
import { otherRegions } from './other-regions.js';
import { type Aim, highest, type Tail } from './tails.js';

/** Plain limits on the tails of all outputs. Beyond the first, each gets so small a share that only an empty tail gains. */
const MOST_AIMS = { paying: 16, inAll: 64 };
/** The points of a plain sample that make a tail less than empty. */
const FEWEST_IN_TAIL = 32;
/** Plain limits on the points of a stage. All stages together take at most half of the run. */
const STAGE = { fewest: 32, most: 4096 };

function stageSize(n: number, dimension: number): number {
  const { share, usual, perInput } = TUNING.summary.stage;
  const wanted = Math.min(2 * share * n, Math.max(share * n, usual, perInput * dimension));
  return Math.floor(Math.max(STAGE.fewest, Math.min(wanted, STAGE.most)));
}

/**
 * A shortfall weighs a tail's far end most, so a fit gives way to a round law that is no narrower than the standard one. It keeps
 * half of its share if it has under half the standard variance, as around an output's inner extreme.
 */
function padded(fit: Component): Component[] {
  const width = norm(fit.factor) / Math.sqrt(fit.mean.length);
  const round = { ...isotropic(fit.mean, Math.max(1, width)), weight: fit.weight };
  return width ** 2 < 1 / 2 ? withTotalWeight([round, fit], fit.weight) : [round];
}

/** A tail in several parts may be one shell, which a single wide law serves better. */
function regionsOf(elite: Elite, known: Component[]): Component[] {
  const parts = fitRegions(
    elite,
    known.map(({ mean }) => mean),
  );
  const whole = parts.length > 1 ? [fitRegion(elite)] : [];
  return withTotalWeight([...parts, ...whole].flatMap(padded), 1);
}

/**
 * Half of it is the standard law, which bounds every weight by 2 (Hesterberg, 1995) and serves the mean and the nearer
 * quantiles. Nothing if there are too many tails, or no output varies.
 */
export function* aimAtTails(
  tails: Tail[],
  space: NormalSpace,
  ledger: Ledger,
  n: number,
  random: Random,
): Work<Proposal | undefined> {
  const { dimension: d, switches = [] } = space;
  const standard = standardLaw(d);
  const blocks: Matrix[] = [];
  const sampler = new AdaptiveSampler(
    d,
    function* (points) {
      blocks.push(yield* ledger.probe(space.apply(points)));
      return standard.logDensities(points);
    },
    random,
  );
  const { population } = sampler;
  const size = stageSize(n, d);
  yield* sampler.draw(standard, size);
  const aims = indexRange(0, blocks[0].columns).flatMap((output) =>
    tails.map((tail): Aim => ({ ...tail, output, regions: [] })),
  );
  const isEmpty = tails.some(({ mass }) => n * mass < FEWEST_IN_TAIL);
  if (aims.length > (isEmpty ? MOST_AIMS.inAll : MOST_AIMS.paying)) return undefined;

  const switched = switches.map((on) => isotropic(on));
  const fewest = Math.max(8, Math.ceil((TUNING.summary.elite * size) / Math.sqrt(aims.length)));
  function refit(): void {
    const values = stackRows(blocks);
    const weighted = { points: population.points, logWeights: shifted(population.logWeights, -Math.log(values.rows)) };
    for (const aim of aims) {
      aim.reached = highest(scaled(columnOf(values, aim.output), aim.side), weighted, aim.mass, fewest);
      if (aim.reached) aim.regions = regionsOf(aim.reached, aim.regions);
    }
  }
  // Where all values are equal, they show no way out, so look further afield.
  const wider = [isotropic(new Float64Array(d), 2)];
  for (let isDone = false; ; ) {
    refit();
    if (isDone || ledger.spent + size > n / 2) break;
    // One more stage refines the fits.
    isDone = aims.every(({ reached }) => reached?.isWhole ?? blocks.length > 1);
    const kinds = aims.map(({ reached, regions }) => (reached ? regions : wider));
    yield* sampler.draw(blend([...kinds, switched].filter((kind) => kind.length > 0)), size);
  }

  const [values, kinds] = [stackRows(blocks), [] as Component[][]];
  for (const aim of aims) {
    if (!aim.reached) continue;
    const scores = scaled(columnOf(values, aim.output), aim.side);
    // The plane of the slopes in the tail and in the bulk holds a boundary that bends, as that of Student inputs does.
    const bulk = slopeAmong(scores.subarray(0, size), population.points, size);
    // As many points lie just short of the tail as in it.
    const own = aim.regions.length === 1 ? slopeAmong(scores, population.points, 2 * aim.reached.points.rows) : [];
    const others = yield* otherRegions(aim, aim.reached, space, ledger, n / aims.length, random);
    kinds.push([
      ...aim.regions.map((region) => turned(region, [own[0] ?? region.mean, ...bulk])),
      ...others.map((region) => turned(region, [region.mean])),
    ]);
  }
  if (kinds.length === 0) return undefined;
  const shares = kinds.map(() => (switched.length > 0 ? 3 / 8 : 1 / 2) / kinds.length);
  const plain = [isotropic(new Float64Array(d))];
  return switched.length > 0
    ? blend([plain, switched, ...kinds], [1 / 2, 1 / 8, ...shares])
    : blend([plain, ...kinds], [1 / 2, ...shares]);
}
