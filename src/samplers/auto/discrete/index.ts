// The default for a law with discrete inputs. Their atoms are known, so none is left to chance.
import type { Design } from '../../../core/draws.js';
import { LowvarError } from '../../../core/errors.js';
import type { Atoms, Law } from '../../../core/law.js';
import { LIMITS } from '../../../core/limits.js';
import type { Matrix } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import type { Domain } from '../../points/domain.js';
import { cubeSampler } from '../../points/point-set.js';
import { slicedPoints } from '../../points/replicates.js';
import { sobol } from '../../points/sobol.js';
import { demandsSurrogate, type Run, type Source } from '../../sampler.js';
import { aimedAt } from '../box/aimed.js';
import { powerOfTwoBelow } from '../box/budget.js';
import { withWideSegments } from '../box/narrow-segments.js';
import { netsOn } from '../box/nets.js';
import { cubeLaw } from '../box/pilot-stages.js';
import { planOnCube } from '../box/planner.js';
import { FEWEST_TO_ADAPT } from '../cube.js';
import { blocksOf, discreteDomain } from './domain.js';
import { isSwitch, lightAim, lightAtoms, tiltedBlocks } from './light-atoms.js';
import { movesFor } from './moves.js';
import { REACHES } from './reach.js';
import { FEWEST_HITS, FULL_SHARE, reviewShares, withShare } from './shares.js';
import { tabulate } from './table.js';

/** A plain limit on a table. A run with a tolerance may need few points, whatever its cap. */
const MOST_CELLS = 2 ** 17;

/** A table leaves an eighth of the run to the sample that checks it. */
const mostCells = ({ budget, minEvaluations = Infinity }: Run) =>
  Math.min(MOST_CELLS, minEvaluations, budget - Math.max(2, budget / 8));

/** A small run is one net, in which an atom of this mass holds a whole cell. Replicates could all miss it. */
const sureMass = (n: number) => 2 / powerOfTwoBelow(n);
const isOneNet = ({ budget }: Run) => budget <= LIMITS.emulatedPoints;

/** Nets with no pilot, which give a share to the atoms that `choose` picks. */
function fixedNets(
  law: Law,
  domain: Domain,
  choose: (atoms: Atoms) => number[],
  run: Run,
  more?: (design: Design) => Partial<Design>,
): Source {
  const blocks = tiltedBlocks(law, choose);
  const { dimension } = domain;
  const aimed =
    blocks.length > 0 ? aimedAt(domain, withShare(cubeLaw(dimension), lightAim(blocks, dimension).proposal)) : domain;
  const nets = netsOn(aimed, run.random, isOneNet(run));
  const pilotPoints = run.integrand?.spent ?? 0;
  return {
    *grow(total) {
      const { design } = nets.extend(total - pilotPoints);
      return {
        ...design,
        warnings: reviewShares(blocks, design.n, FULL_SHARE),
        ...more?.(design),
        diagnostics: { ...design.diagnostics, ...(pilotPoints > 0 && { pilotPoints }) },
      };
    },
  };
}

/** Points that go elsewhere follow the law itself, unless they would miss a switch. */
function* drawnSource(law: Law, domain: Domain, run: Run): Work<Source> {
  const sure = sureMass(run.budget);
  const choose = (atoms: Atoms) => {
    const light = isSwitch(atoms, sure) ? lightAtoms(atoms, REACHES[0], sure) : [];
    return light.some((i) => atoms.masses[i] * Math.max(run.budget, light.length) < FEWEST_HITS) ? light : [];
  };
  if (tiltedBlocks(law, choose).length === 0)
    return yield* (isOneNet(run) ? cubeSampler('sobol', slicedPoints) : sobol()).start(run);
  const place: Domain['place'] = (uniforms, complements) => ({ points: domain.place(uniforms, complements).points });
  return fixedNets(law, { ...domain, law, place }, choose, run, () => ({ relativeErrors: undefined }));
}

export function* discreteSource(law: Law, run: Run): Work<Source> {
  const { integrand, budget, takesSurrogate: wish } = run;
  // A method that the user chose gets the points that it expects.
  if (run.wantsWeights) return yield* sobol().start(run);
  const domain = discreteDomain(law);
  if (!integrand) return yield* drawnSource(law, domain, run);
  if (wish === 'piecewise') {
    throw new LowvarError(
      'UNSUPPORTED',
      "The interpolant 'piecewise' is not for discrete inputs. Use 'sparse' or 'tensorTrain'.",
    );
  }
  const table = wish === true || wish === 'any' ? yield* tabulate(law, integrand, mostCells(run)) : undefined;
  const choose = (atoms: Atoms) => lightAtoms(atoms, REACHES[0], sureMass(budget));
  if (table) {
    const { at, means, extraErrors } = table;
    const isUnrivalled = Array.from(means, () => true);
    return fixedNets(law, domain, choose, run, ({ points }) => ({
      surrogate: { values: at(points as Matrix), means, extraErrors, isUnrivalled },
      warnings: [],
    }));
  }
  if (budget - integrand.spent < FEWEST_TO_ADAPT) {
    if (!demandsSurrogate(run)) return fixedNets(law, domain, choose, run);
    throw new LowvarError(
      'TOO_FEW_POINTS',
      `The method 'surrogate' needs n of at least ${FEWEST_TO_ADAPT} here; got ${budget}.`,
    );
  }
  const columns = blocksOf(law).flatMap((block) => block.columns);
  const breaks = run.problem.breaks?.map((places, j) => (columns.includes(j) ? [] : places));
  // An emulator cannot be counted on for steps.
  return yield* planOnCube(
    { ...run, emulates: false, isOneNet: isOneNet(run) },
    integrand,
    withWideSegments(domain, breaks),
    undefined,
    movesFor(law),
  );
}
