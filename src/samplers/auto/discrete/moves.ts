// The planner's two moves for a law with light atoms. The first looks at them, so that forecasts and fits allow for what
// they hold. The second gives them a part of the sample, whatever the best candidate is by then.
import type { Law } from '../../../core/law.js';
import { columnOf, indexRange } from '../../../core/matrix.js';
import type { Warning } from '../../../core/result.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { shiftColumns } from '../../../linalg/moments.js';
import { dot, exponentials } from '../../../linalg/vectors.js';
import { logRatios } from '../../../linalg/weights.js';
import { lawOf, mapOf, type Proposal, sphere } from '../../../proposals/components.js';
import { ROUNDING } from '../../../surrogates/grid/grid.js';
import { insideCube } from '../../points/point-set.js';
import { aimedAt, aimedCandidate } from '../box/aimed.js';
import { powerOfTwoBelow } from '../box/budget.js';
import { type Candidate, type Context, forecast, type Move, taskOf } from '../box/candidate.js';
import { netsOn } from '../box/nets.js';
import { lightSpreads, Pilot, pilotOn, spreadsOf } from '../box/pilot.js';
import { cubeLaw, sampleInCube } from '../box/pilot-stages.js';
import { MOVES } from '../box/planner.js';
import { tailProbesOf } from '../box/search/tails.js';
import { controlsOf } from '../box/surrogate/control.js';
import { OUT_OF_REACH } from '../box/warp.js';
import { blocksOf } from './domain.js';
import { isSwitch, lightAim, lightAtoms, type TiltedBlock, tiltedBlocks } from './light-atoms.js';
import { REACHES, reachOf } from './reach.js';
import { FULL_SHARE, reviewShares, withShare } from './shares.js';

/** What a stage of the tilted proposal has shown. */
interface Look {
  /** The first pilot, with that stage as its light points. */
  candidate: Candidate;
  blocks: TiltedBlock[];
  tilted: Proposal;
  /** The light atoms add less to the spread than the usual ones do. */
  isCalm: boolean;
  /** By output, the part of the mean on atoms that a plain sample of n points may miss. Infinite if one is a switch's. */
  missable(n: number): number[];
  warnings: Warning[];
}

function* lookAtAtoms(law: Law, context: Context): Work<Look> {
  const { first, budget } = context;
  const { domain, design, medians } = first;
  const reach = yield* reachOf(law, context);
  const blocks = tiltedBlocks(law, (atoms) => lightAtoms(atoms, reach ?? REACHES[REACHES.length - 1]));
  const { proposal: tilted, covers } = lightAim(blocks, domain.dimension);
  const size = Math.min(budget.stage, powerOfTwoBelow(budget.left / 8));
  const { uniforms, values } = yield* pilotOn(aimedAt(domain, tilted), size, context);
  const z = mapOf(tilted).apply(uniforms);
  const isLight = covers(z);
  // The other points are like the pilot's own.
  const weights = exponentials(logRatios(cubeLaw(z.columns).logDensities(z), tilted.logDensities(z))).map(
    (weight, i) => (isLight[i] ? weight : 0),
  );
  const ratios = weights.map((weight) => (Math.sqrt(FULL_SHARE) * weight) / (FULL_SHARE + (1 - FULL_SHARE) * weight));
  const light = { uniforms: insideCube(sampleInCube(z)[0]), values, ratios };
  const deviations = shiftColumns(values, Float64Array.from(medians));
  const [unseen, usual] = [lightSpreads(light, deviations), spreadsOf(first.values)];
  const isCalm = unseen.every((spread, j) => spread <= usual[j]);
  // Unless the pilot's own error covers them, they count with the error of independent points at the pilot's size.
  const spreads = (yield* first.errors()).map((error, j) =>
    Math.hypot(design.n * error, isCalm && error > ROUNDING * first.sizes[j] ? 0 : unseen[j] * Math.sqrt(design.n)),
  );
  const pilot = new Pilot(
    { ...domain, covers },
    first.nets,
    design,
    first.uniforms,
    first.raw,
    undefined,
    false,
    light,
  );
  const tilts = blocks.flatMap((block) => block.tilts);
  const count = tilts.reduce((total, { chosen }) => total + chosen.length, 0);
  return {
    candidate: { pilot, outlook: { spreads, rate: 1 }, isRemedy: true },
    blocks,
    tilted,
    isCalm,
    missable(n) {
      // An atom's mass is about its points' weight over the number of atoms that share them.
      const masses = weights.map((weight) => (n * weight < count ? weight / size : 0));
      const hasSwitch = tilts.some(({ atoms }) => isSwitch(atoms));
      return indexRange(0, values.columns).map((j) =>
        hasSwitch ? Infinity : dot(masses, columnOf(deviations, j).map(Math.abs)),
      );
    },
    warnings: reach ? [] : [OUT_OF_REACH],
  };
}

/** Whether a candidate's cube has the axes of the discrete inputs as they were. */
function keepsAtoms({ pilot }: Candidate, law: Law, { first }: Context): boolean {
  const { domain } = pilot.design.logWeights ? (pilot.parent ?? pilot) : pilot;
  const axes = blocksOf(law).flatMap((block) => block.axes);
  return (
    domain.place === first.domain.place || (domain.warpedFaces?.every((face) => !axes.includes(face >> 1)) ?? false)
  );
}

function* withShares(best: Candidate, look: Look, context: Context): Work<Candidate | undefined> {
  const { pilot, aim, fit } = best;
  const { dimension } = context.first.domain;
  const { calmShare, missedError } = TUNING.atoms;
  const isCalm = look.isCalm && !fit;
  if (isCalm && look.warnings.length === 0) {
    // Even points serve the tails of a count as they do any other's, and are more even without a share.
    const { horizon } = yield* taskOf(best, context);
    const errors = yield* forecast(best, horizon);
    if (look.missable(pilot.design.n + horizon).every((part, j) => part < missedError * errors[j])) return undefined;
  }
  const share =
    isCalm && reviewShares(look.blocks, context.budget.left, calmShare).length === 0 ? calmShare : FULL_SHARE;
  const warnings = [best.warnings ?? [], look.warnings, reviewShares(look.blocks, context.budget.left, share)].flat();
  const notes = { isRemedy: true, diagnostics: best.diagnostics, warnings };
  const own = cubeLaw(dimension);
  // A fit errs most near the faces. A normal law of variance 2 crowds there as the usual nets of its residuals do.
  const usual = aim?.proposal ?? (fit ? withShare(own, lawOf([sphere(new Float64Array(dimension), Math.SQRT2)])) : own);
  const proposal = withShare(usual, look.tilted, share);
  if (aim) return { ...(yield* aimedCandidate(pilot.parent ?? pilot, proposal, aim.parts, context)), ...notes };
  const tailProbes = fit ? undefined : yield* tailProbesOf(pilot, context);
  return {
    ...best,
    ...notes,
    aim: { proposal, parts: [] },
    freshNets: netsOn(aimedAt(pilot.domain, proposal), context.run.random),
    controls: fit
      ? controlsOf(fit, (uniforms) => insideCube(sampleInCube(mapOf(proposal).apply(uniforms))[0]))
      : () => ({ tailProbes }),
  };
}

/** These moves would carry the atoms away from where the shares look for them. */
const MOVING_ATOMS = ['fold', 'rotate', 'corner', 'zoom'];

/** The planner's moves for one run. */
export function movesFor(law: Law): Record<string, Move> {
  if (tiltedBlocks(law, (atoms) => lightAtoms(atoms, REACHES[0])).length === 0) return MOVES;
  let look: Look;
  const moves: Record<string, Move> = {
    *atoms(_, context) {
      look = yield* lookAtAtoms(law, context);
      return look.candidate;
    },
  };
  const shares: Move = (best, context) =>
    withShares(keepsAtoms(best, law, context) ? best : look.candidate, look, context);
  for (const [name, move] of Object.entries(MOVES)) {
    if (name === 'tails') moves.shares = shares;
    if (!MOVING_ATOMS.includes(name)) moves[name] = move;
  }
  return moves;
}
