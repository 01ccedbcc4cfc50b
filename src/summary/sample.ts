// The one sample behind a summary: that of `draw`, or one that is aimed at far tails.
import type { Design } from '../core/draws.js';
import type { Law } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import type { Distribution } from '../distributions/index.js';
import { log } from '../distributions/log-tails.js';
import { plus } from '../linalg/vectors.js';
import { logRatios } from '../linalg/weights.js';
import { type Ledger, stamped } from '../pipeline/ledger.js';
import type { Plan } from '../pipeline/plan.js';
import { weightsByReplicateSize } from '../pipeline/prepare.js';
import { startSampling } from '../pipeline/run.js';
import { mapOf, type Proposal } from '../proposals/components.js';
import { Random } from '../random/random.js';
import { type NormalSpace, normalSpaceOf } from '../rare/normal-space.js';
import { standardLaw } from '../rare/proposals.js';
import { replicatedPoints } from '../samplers/points/replicates.js';
import { suitsEmulator } from '../surrogates/emulator/size.js';
import { aimAtTails } from './aim.js';
import { farTails, type Tail } from './tails.js';

/** With fewer evaluations, two stages would take over half of them. */
const FEWEST_TO_AIM = 128;

/** An emulator needs points of the law itself. It serves while they are few, and some of them reach each tail. */
function isLeftToEmulator(tails: Tail[], { n, method }: Plan, law: Law): boolean {
  return Boolean(method.emulates) && n <= 1024 && suitsEmulator(n, law) && tails.every(({ mass }) => n * mass >= 2);
}

function aimedDesign(proposal: Proposal, space: NormalSpace, law: Law, n: number, random: Random): Design {
  const map = mapOf(proposal);
  const { uniforms, diagnostics, ...structure } = replicatedPoints(map.dimension, random).extend(n);
  const normals = map.apply(uniforms);
  const logs = logRatios(standardLaw(space.dimension).logDensities(normals), proposal.logDensities(normals));
  const logWeights = plus(logs, log(weightsByReplicateSize(structure.replicates)));
  const points = space.apply(normals);
  return { n, points, logWeights, law, ...structure, diagnostics: { sampler: 'crossEntropy', ...diagnostics } };
}

/** A design whose weights alone stand for the law, so that every figure is a ratio of sums over it. */
function selfNormalized(design: Design, law: Law): Design {
  const { factors, logWeights = new Float64Array(design.n) } = design;
  const whole = { ...design, volume: 1 };
  if (!factors) return whole;
  const unmapped = { factors: undefined, basePoints: undefined, gradients: undefined, references: undefined };
  return { ...whole, ...unmapped, law, logWeights: plus(logWeights, log(factors)) };
}

/** The sample may be aimed only if it is given the `distribution` that the plan's law was read from. */
export function* sampleFor(
  probabilities: number[],
  plan: Plan,
  ledger: Ledger,
  distribution?: Distribution,
): Work<{ design: Design; values: Matrix }> {
  const [law, tails] = [plan.problem.law as Law, farTails(probabilities)];
  let aimed: Design | undefined;
  if (distribution && tails.length > 0 && plan.n >= FEWEST_TO_AIM && !isLeftToEmulator(tails, plan, law)) {
    const random = new Random(plan.seed).fork();
    const space = normalSpaceOf(distribution, random.fork());
    const proposal = yield* aimAtTails(tails, space, ledger, plan.n, random);
    aimed = proposal && stamped(aimedDesign(proposal, space, law, plan.n - ledger.spent, random), plan);
  }
  const [pilotPoints, n] = [ledger.spent, plan.n - ledger.spent];
  const { design, values } = yield* ledger.complete(aimed ?? (yield* (yield* startSampling({ ...plan, n })).grow(n)));
  const diagnostics = { ...design.diagnostics, ...(pilotPoints > 0 && { pilotPoints }) };
  return { design: { ...selfNormalized(design, law), diagnostics }, values };
}
