// The integral of a program's density is its evidence only if the prior has mass 1. This traces the program again, finds
// each parameter's prior among the terms of the target, and says what mass they have together or why that is not known.
import type { PriorReview } from '../../core/law.js';
import type { Warning } from '../../core/result.js';
import { type TracedCell, traceDensity } from '../density.js';
import type { Prepared } from '../prepare.js';
import { entriesOf } from '../values/containers.js';
import { onTape, type Real, Trace, type Traced } from '../values/trace.js';
import { cutsPriors } from './barriers.js';
import { type Fault, massOf, type Prior } from './masses.js';
import { expand, onCycles, sourcesOf } from './origins.js';

const FAULTS: Record<Fault, (names: string) => string> = {
  flat: (names) => `No proper prior was found for ${names}. With a flat one the evidence is arbitrary: add a prior.`,
  cut: (names) =>
    `The declared constraint of ${names} cuts its prior, by an amount that is not known. Truncate the prior with T[low, high].`,
  unknown: (names) =>
    `The terms in ${names} may not make a prior of mass 1. Give each parameter one density, directly, or check the constants.`,
};

const CUT_BY_REJECTION =
  'The program rejects some parameter values that the priors allow, so what is left of them has a mass below 1. Declare those bounds on the parameters.';

/** Constants that differ by less are the same one. */
const ROUNDING = 1e-9;

/** Each term of a density gets a node of its own, by adding a multiple of an input that is always 0. */
function traceTerms(prepared: Prepared) {
  const trace = new Trace(true);
  const zero = trace.input();
  const terms = new Map<Real, Prior>();
  const traced = traceDensity(prepared, trace, (term, value, truncation) => {
    const operands = [term.variate, ...term.parameters].flatMap(entriesOf);
    const scalar = trace.tape.dot([1, terms.size + 1], [onTape(value), zero.variable]);
    const marked = trace.result(scalar, -Infinity, Infinity, operands);
    terms.set(marked, { ...term, truncation });
    return marked;
  });
  return { ...traced, trace, densityTerms: terms };
}

export function reviewPriors(prepared: Prepared): PriorReview {
  const { trace, cells, terms, densityTerms } = traceTerms(prepared);
  const owners = new Map<Real, TracedCell>();
  for (const cell of cells)
    for (const x of [...cell.free, ...entriesOf(cell.value)]) if (typeof x !== 'number') owners.set(x, cell);
  const downToParameters = (x: Traced) => (owners.has(x) ? [] : (x.origin?.operands ?? []));
  const cellsUnder = (roots: Real[]) =>
    new Set([...sourcesOf(roots, downToParameters)].flatMap((x) => owners.get(x) ?? []));
  const unknownsOf = ({ variate }: Prior) => entriesOf(variate).filter((x) => typeof x !== 'number');
  const values = new Set(cells.flatMap(({ value }) => entriesOf(value)));

  // A prior is a density of parameters, added once. A density of data is part of the likelihood, however it enters.
  const { constant, weights } = expand(terms);
  const priors = new Map<Real, Prior>();
  const doubtful: Real[] = [];
  const withLikelihood = new Set<Real>();
  const reached = [...sourcesOf(terms, downToParameters)].sort((a, b) => a.variable.node - b.variable.node);
  for (const x of reached) {
    const term = densityTerms.get(x);
    const unknowns = term ? unknownsOf(term) : [];
    if (term ? unknowns.length === 0 : downToParameters(x).some((y) => withLikelihood.has(y))) withLikelihood.add(x);
    else if (term && weights.get(x) === 1 && unknowns.every((y) => values.has(y))) priors.set(x, term);
    else for (const unknown of unknowns) doubtful.push(unknown);
  }
  const priorsOf = new Map(cells.map((cell): [TracedCell, Prior[]] => [cell, []]));
  for (const prior of priors.values())
    for (const cell of new Set(unknownsOf(prior).map((x) => owners.get(x))))
      priorsOf.get(cell as TracedCell)?.push(prior);

  // Priors multiply to a joint one only if none leads back to its own parameter.
  const conditionsOf = (x: Traced): Real[] => {
    const cell = owners.get(x);
    if (!cell) return downToParameters(x);
    const bounds = 'range' in cell ? [cell.range.lower, cell.range.upper] : [];
    return [...bounds, ...(priorsOf.get(cell) as Prior[]).flatMap(({ parameters }) => parameters.flatMap(entriesOf))];
  };
  const circular = [...onCycles([...owners.keys()] as Traced[], conditionsOf)].filter((x) => owners.has(x));
  const unknown = cellsUnder([...doubtful, ...circular]);
  const byHand = cellsUnder([...weights.keys()].filter((x) => !densityTerms.has(x) && !withLikelihood.has(x)));

  let logMass = 0;
  const faulty: Record<Fault, Set<string>> = { flat: new Set(), cut: new Set(), unknown: new Set() };
  const corrected = new Set<string>();
  for (const [cell, own] of priorsOf) {
    if (cell.free.length === 0) continue;
    let mass = unknown.has(cell) ? 'unknown' : massOf(cell, own);
    // Terms written by hand may be the prior of a parameter that seems to have none.
    if (own.length === 0 && byHand.has(cell) && mass !== 0) mass = 'unknown';
    if (typeof mass !== 'number') faulty[mass].add(cell.variable);
    else if (mass !== 0) {
      logMass += mass;
      corrected.add(cell.variable);
    }
  }

  const listed = (names: Set<string>) => [...names].join(', ');
  const reasons = Object.entries(faulty).flatMap(([fault, names]) =>
    names.size ? FAULTS[fault as Fault](listed(names)) : [],
  );
  // A program may normalise its own priors, as with target += -normal_lccdf(0 | 0, 1).
  if (Math.abs(constant + logMass) < ROUNDING) logMass = 0;
  else if (corrected.size > 0 && Math.abs(constant) > ROUNDING) {
    reasons.push(
      `The prior of ${listed(corrected)} was normalised within its constraint, by adding ${-logMass}. The program adds ${constant} itself: whatever of that does the same is counted twice.`,
    );
  }
  if (cutsPriors(trace, cells, priors)) reasons.push(CUT_BY_REJECTION);
  const warnings: Warning[] = reasons.length > 0 ? [{ code: 'UNNORMALIZED_PRIOR', message: reasons.join(' ') }] : [];
  return { logMass, warnings };
}
