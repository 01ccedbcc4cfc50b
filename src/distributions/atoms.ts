// The law of a table of atoms, and what mixing and truncation make of such laws.
import { invalid } from '../core/input/options.js';
import type { Atoms, Interval, Law, Tails } from '../core/law.js';
import { asColumn, firstWhere, indexRange, joinVectors, selectEntries } from '../core/matrix.js';
import { dot, product, scaled, shifted } from '../linalg/vectors.js';
import { fromDeviates } from './deviates.js';
import { log } from './log-tails.js';
import { mixtureLaw } from './mixture.js';
import { fromAll } from './parts.js';
import { seamsOf, transformed } from './transform.js';
import { truncatedLaw } from './truncated.js';

/** Equal values are merged, and those of no weight dropped. */
export function atomsOf(given: Float64Array, weights: ArrayLike<number>, isCount?: boolean): Atoms {
  const [values, masses]: number[][] = [[], []];
  for (const i of indexRange(0, given.length).sort((a, b) => given[a] - given[b])) {
    if (weights[i] === 0) continue;
    if (values.at(-1) === given[i]) masses[masses.length - 1] += weights[i];
    else {
      values.push(given[i] + 0);
      masses.push(weights[i]);
    }
  }
  const [below, above] = [new Float64Array(values.length), new Float64Array(values.length)];
  for (let i = 0; i < masses.length; i++) below[i] = (below[i - 1] ?? 0) + masses[i];
  for (let i = masses.length - 2; i >= 0; i--) above[i] = above[i + 1] + masses[i + 1];
  const total = below[below.length - 1];
  // A sum of many terms is rounded, so far from its start it is taken from the other one.
  const shares = (own: Float64Array, other: Float64Array) =>
    own.map((mass, i) => (other[i] < total / 16 ? 1 - other[i] / total : mass / total));
  return {
    values: Float64Array.from(values),
    masses: Float64Array.from(masses, (mass) => mass / total),
    below: shares(below, above),
    above: shares(above, below),
    isCount,
  };
}

/** The place of the last atom at or below x, or −1. */
export const atomAt = ({ values }: Atoms, x: number) => firstWhere(values.length, (i) => values[i] > x) - 1;

/** A mass that is within rounding of a step counts as reaching it, so that 0.7 + 0.1 reaches 0.8. */
const STEP_ROUNDING = 4 * Number.EPSILON;

function atomTails(atoms: Atoms): Tails {
  const { values, below, above } = atoms;
  const [logBelow, logAbove] = [log(below), log(above)];
  const last = values.length - 1;
  return {
    logMass: (xs, upper) =>
      xs.map((x) => (upper ? (logAbove[atomAt(atoms, x)] ?? 0) : (logBelow[atomAt(atoms, x)] ?? -Infinity))),
    quantile: (logMasses, upper) =>
      logMasses.map((mass) => {
        const reaches = (i: number) =>
          upper ? logAbove[i] <= mass * (1 - STEP_ROUNDING) : logBelow[i] >= mass * (1 + STEP_ROUNDING);
        return values[firstWhere(last, reaches)];
      }),
  };
}

/** `support` is for a count, whose atoms stop short of it. */
export function atomLaw(atoms: Atoms, support?: Interval): Law {
  const { values, masses, below } = atoms;
  const last = values.length - 1;
  const tails = atomTails(atoms);
  const mean = dot(values, masses);
  const deviations = shifted(values, -mean);
  const covariance = asColumn(Float64Array.of(dot(product(deviations, masses), deviations)));
  const quantiles = (us: Float64Array) => us.map((u) => values[firstWhere(last, (i) => below[i] >= u)]);
  const { fromUniform, draw } = transformed(1, ({ data }) => asColumn(quantiles(data)), [
    { family: 'discrete', atoms },
  ]);
  return {
    dimension: 1,
    support: [support ?? [values[0], values[last]]],
    normalized: true,
    moments: { mean: Float64Array.of(mean), covariance },
    draw,
    fromUniform: {
      ...fromUniform,
      discrete: [
        { axes: [0], columns: [0], atoms: [atoms], fromNormals: ({ data }) => asColumn(fromDeviates(tails, data)) },
      ],
    },
    cdf: (xs) => xs.map((x) => below[atomAt(atoms, x)] ?? 0),
    tails,
    atoms,
  };
}

/** A plain limit on the steps of one input that a mixture treats as its own seams, and the least mass beyond such a step. */
const SEAMS = { most: 32, leastOfCount: 1e-6 };

/** A mixture's map hides the atoms of its components, so their steps become seams. */
function withSeamsAtSteps(law: Law): Law {
  const map = law.fromUniform;
  if (!map?.discrete?.length) return law;
  const seams = seamsOf(map).map((own, j) => {
    const marginal = map.marginals?.[j];
    if (marginal?.family !== 'discrete') return own;
    const { below, above, isCount } = marginal.atoms;
    const steps = below.filter((mass, i) => Math.min(mass, above[i]) > (isCount ? SEAMS.leastOfCount : 0));
    return steps.length > SEAMS.most ? [] : Array.from(steps);
  });
  return { ...law, fromUniform: { ...map, seams } };
}

/** A mixture of discrete laws is one. */
export function mixtureWithAtoms(laws: Law[], weights: number[]): Law {
  const tables = fromAll(laws, 'atoms');
  if (!tables) return mixtureLaw(laws.map(withSeamsAtSteps), weights);
  const values = joinVectors(tables.map((atoms) => atoms.values));
  const masses = joinVectors(tables.map((atoms, c) => scaled(atoms.masses, weights[c])));
  const isCount = tables.some((atoms) => atoms.isCount);
  return atomLaw(atomsOf(values, masses, isCount), mixtureLaw(laws, weights).support[0]);
}

/** Atoms at either bound are kept. */
export function truncatedWithAtoms(base: Law, [low, high]: Interval): Law {
  const { atoms, support } = base;
  if (!atoms) return truncatedLaw(base, [low, high]);
  const kept = indexRange(0, atoms.values.length).filter((i) => atoms.values[i] >= low && atoms.values[i] <= high);
  if (kept.length === 0) throw invalid('truncated.bounds', [low, high], 'an interval that holds one of the values');
  const [values, masses] = [atoms.values, atoms.masses].map((all) => selectEntries(all, kept));
  const [[from, to]] = support;
  const ends: Interval = [low > from ? values[0] : from, high < to ? values[values.length - 1] : to];
  return atomLaw(atomsOf(values, masses, atoms.isCount), ends);
}
