// The mass that a parameter's prior has within the parameter's declared constraint.
import { STRUCTURES } from '../constraints/structures.js';
import { hasTails, logTail, supportOf, type Term } from '../densities/calls.js';
import { CONTINUOUS } from '../densities/continuous.js';
import type { Ends } from '../densities/density.js';
import type { TracedCell } from '../density.js';
import { mul, sub } from '../values/arithmetic.js';
import { entriesOf, isReal } from '../values/containers.js';
import { log, logDiffExp, logFactorial, max, min } from '../values/elementary.js';
import { atMost } from '../values/logic.js';
import type { Real } from '../values/trace.js';

export interface Prior extends Term {
  truncation?: Ends;
}

/** A log mass, or why there is none to be had. */
export type Mass = number | Fault;
export type Fault = 'flat' | 'cut' | 'unknown';

const common = (a: Ends, b: Ends): Ends => [max(a[0], b[0]), min(a[1], b[1])];
const isAtMost = (a: Real, b: Real) => a === b || atMost(a, b) === 1;
const orElse = (logMass: Real, fault: Fault): Mass => (Number.isFinite(logMass) ? (logMass as number) : fault);

/** Where a prior of one number has mass. */
export function endsOf({ density, parameters, truncation }: Prior): Ends {
  const support = supportOf(density, parameters);
  return truncation ? common(support, truncation) : support;
}

/** From the tail that keeps more digits. */
function logMassBetween({ density, parameters }: Prior, [low, high]: Ends): Real {
  const tail = (isUpper: boolean, y: Real) => logTail(density, isUpper, y, parameters);
  const isUpper = (tail(true, low) as number) < (tail(false, high) as number);
  return isUpper ? logDiffExp(tail(true, low), tail(true, high)) : logDiffExp(tail(false, high), tail(false, low));
}

function massWithin(prior: Prior, bounds: Ends): Mass {
  const ends = endsOf(prior);
  if (isAtMost(bounds[0], ends[0]) && isAtMost(ends[1], bounds[1])) return 0;
  const areData = [...prior.parameters, ...ends, ...bounds].every((x) => typeof x === 'number');
  if (!areData || !hasTails(prior.density)) return 'cut';
  return orElse(sub(logMassBetween(prior, common(ends, bounds)), logMassBetween(prior, ends)), 'cut');
}

const areAlike = (a: Prior, b: Prior) =>
  a.density === b.density &&
  a.parameters.every((x, k) => x === b.parameters[k]) &&
  endsOf(a).every((end, k) => end === endsOf(b)[k]);

/** Of a vector whose entries all have this prior. */
function massOfCopies({ structure, value }: TracedCell & { structure: unknown }, prior: Prior): Mass {
  const size = entriesOf(value).length;
  if (structure === STRUCTURES.Ordered || structure === STRUCTURES.PositiveOrdered) {
    const each = massWithin(prior, [structure === STRUCTURES.Ordered ? -Infinity : 0, Infinity]);
    return typeof each === 'number' ? orElse(sub(mul(size, each), logFactorial(size)), 'cut') : each;
  }
  // The basis is orthonormal, so the density is that of one more normal coordinate, at 0.
  const isCentred =
    prior.density === CONTINUOUS.std_normal || (prior.density === CONTINUOUS.normal && prior.parameters[0] === 0);
  const isOneSum = structure === STRUCTURES.SumToZero && !isReal(value) && value.kind === 'vector';
  return isOneSum && isCentred && !prior.truncation ? orElse(prior.density.log(0, ...prior.parameters), 'cut') : 'cut';
}

/** `priors` are all those that have an entry of the cell in their variate. */
export function massOf(cell: TracedCell, priors: Prior[]): Mass {
  const [prior] = priors;
  if ('range' in cell) {
    const { lower, upper } = cell.range;
    if (!prior) return orElse(log(sub(upper, lower)), 'flat');
    if (priors.length > 1 || prior.density.variate?.structure) return 'unknown';
    return massWithin(prior, [lower, upper]);
  }
  if (!prior) return orElse(cell.structure.logVolume?.(cell.value) ?? Infinity, 'flat');
  const { entries } = cell.value;
  const variates = priors.flatMap(({ variate }) => entriesOf(variate));
  const covered = new Set(variates);
  const isCovered = variates.length === entries.length && entries.every((x) => covered.has(x));
  if (!isCovered) return 'unknown';
  if (priors.length === 1 && prior.density.variate?.structure === cell.structure) return 0;
  return priors.every((each) => isReal(each.variate) && areAlike(each, prior)) ? massOfCopies(cell, prior) : 'cut';
}
