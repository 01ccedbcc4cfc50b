// The default for a box, and for a distribution with a map from the unit cube: which planner gets the problem.
import { LowvarError } from '../../core/errors.js';
import type { Work } from '../../core/work.js';
import { type Domain, domainOf, onCube } from '../points/domain.js';
import { cubeSampler } from '../points/point-set.js';
import { slicedPoints } from '../points/replicates.js';
import { sobol } from '../points/sobol.js';
import { stratified } from '../points/stratified.js';
import {
  demandsSurrogate,
  type IntegrandAccess,
  type Run,
  type Sampler,
  type Source,
  willEmulate,
} from '../sampler.js';
import { keepsStein, withWideSegments } from './box/narrow-segments.js';
import { planOnCube } from './box/planner.js';
import { endsOf } from './line/ladder.js';
import { LineNodes } from './line/nodes.js';
import { roundedEnd } from './line/rounded-ends.js';
import { segmentsOf } from './line/segments.js';
import { LineSource } from './line.js';

/** Twice the smallest pilot, since pilots may take half of a run. */
export const FEWEST_TO_ADAPT = 128;
/** Pieces need some hundreds of nodes for the two tails of a law. */
const FEWEST_FOR_TAILS = 1024;
/** Those of one segment, their checks and a sample. */
const FEWEST_FOR_ENDS = 32;

/** A law with neither polynomials of its own nor Stein's identity borrows the polynomials of the cube. */
function withControls(domain: Domain): Domain {
  return domain.law.standardForm || keepsStein(domain.law) ? domain : onCube(domain);
}

/** Nets that do not adapt. An emulator gains most from a single one. */
function fixedNets(run: Run): Sampler {
  return willEmulate(run, domainOf(run.problem, 'sobol').law) ? cubeSampler('sobol', slicedPoints) : sobol();
}

/** A sampler that does not adapt, on what is left of the budget. */
function* startFixed(sampler: Sampler, run: Run, { spent }: IntegrandAccess): Work<Source> {
  const source = yield* sampler.start(run);
  if (spent === 0) return source;
  return {
    *grow(total) {
      const design = yield* source.grow(total - spent);
      return { ...design, diagnostics: { ...design.diagnostics, pilotPoints: spent, abandonedNodes: spent } };
    },
  };
}

function startNets(run: Run, integrand: IntegrandAccess, domain: Domain, pieces?: () => Source): Work<Source> {
  return run.budget - integrand.spent >= FEWEST_TO_ADAPT
    ? planOnCube(run, integrand, withControls(withWideSegments(domain, run.problem.breaks)), pieces)
    : startFixed(fixedNets(run), run, integrand);
}

/** If the pieces fail, nets take over. Against noise, one stratified sample of a line beats them. */
function startPieces(run: Run, integrand: IntegrandAccess, domain: Domain): Source {
  return new LineSource(run, integrand, domain, (isNoisy) =>
    isNoisy
      ? startFixed(stratified(), run, integrand)
      : startNets({ ...run, takesSurrogate: false }, integrand, domain),
  );
}

export function* cubeSource(run: Run): Work<Source> {
  const { problem, integrand, wantsWeights, budget, takesSurrogate: wish } = run;
  // A method that the user chose gets the points that it expects: those of the problem's own law.
  if (!integrand || wantsWeights) return yield* fixedNets(run).start(run);
  const domain = domainOf(problem, 'auto');
  if (domain.dimension === 1 && (wish === true || wish === 'any' || wish === 'piecewise')) {
    const pieces = () => startPieces(run, integrand, domain);
    if (wish !== true || problem.bounds || problem.law.uniform || problem.breaks) return pieces();
    // The polynomials of a law come first, unless draws round to a singular end. A root of that mass may outweigh their error.
    for (const end of budget < FEWEST_FOR_ENDS ? [] : endsOf(segmentsOf(problem, domain))) {
      if (yield* roundedEnd(end, new LineNodes(integrand), budget ** -3)) return pieces();
    }
    return yield* startNets(run, integrand, domain, budget >= FEWEST_FOR_TAILS ? pieces : undefined);
  }
  if (wish === 'piecewise') {
    const message = `The interpolant 'piecewise' needs one dimension; got ${domain.dimension}. Use 'sparse' or 'tensorTrain'.`;
    throw new LowvarError('UNSUPPORTED', message);
  }
  if (demandsSurrogate(run) && budget < FEWEST_TO_ADAPT) {
    const message = `The method 'surrogate' needs n of at least ${FEWEST_TO_ADAPT} here; got ${budget}.`;
    throw new LowvarError('TOO_FEW_POINTS', message);
  }
  return yield* startNets(run, integrand, domain);
}
