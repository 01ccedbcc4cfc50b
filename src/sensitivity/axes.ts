// Each input by itself: its values on several scales, and a rule for means over its law, far into both tails.
import type { Atoms, PolynomialFamily } from '../core/law.js';
import {
  asColumn,
  columnOf,
  firstWhere,
  fromRows,
  indexRange,
  joinVectors,
  type Matrix,
  rowOf,
  selectEntries,
  transpose,
} from '../core/matrix.js';
import { clampInside } from '../distributions/support.js';
import { normalizeLogWeights, plus } from '../linalg/vectors.js';
import { termValues } from '../surrogates/emulator/trend.js';
import { basisOf, childOf, constantTerm, include } from '../surrogates/polynomial/term-tree.js';
import { mapSpecial } from '../wasm/special.js';

/** What is known of the inputs besides their runs. */
export interface Space {
  families: PolynomialFamily[];
  /** The user's inputs at points of the cube, whether each rises with its coordinate, and the atoms of discrete ones. */
  quantiles?: { at(uniforms: Matrix): Matrix; rises: boolean[]; atoms: (Atoms | undefined)[] };
}

/** Places along one input: its standard coordinate, probability, normal deviate and own value. */
export interface Places {
  standard: Float64Array;
  u: Float64Array;
  z: Float64Array;
  x: Float64Array;
}

/** Rising nodes. The `rough` weights skip every other one and the outermost, and so show the rule's error. */
export interface Rule extends Places {
  weights: Float64Array;
  rough: Float64Array;
  isDiscrete: boolean;
}

/** Plain limits: a probability keeps few digits further out than this deviate, and the trapezoid rule has this step. */
const FURTHEST = 7.5;
const STEP = 1 / 64;

const deviatesOf = (shares: Float64Array) => mapSpecial('normalQuantile', clampInside(shares, [0, 1]));

/** All places in an atom get its middle probability, so that a function of them is one of the input. */
function onAtoms(atoms: Atoms, standard: Float64Array, shares: Float64Array): Places {
  const { values, below, masses } = atoms;
  const ks = Array.from(shares, (u) => firstWhere(values.length - 1, (k) => below[k] >= u));
  const u = Float64Array.from(ks, (k) => below[k] - masses[k] / 2);
  return { standard, u, z: deviatesOf(u), x: selectEntries(values, ks) };
}

/** An input whose own value is unknown has its standard coordinate in the place of it. */
export function placesOf({ families, quantiles }: Space, inputs: Matrix): Places[] {
  const places = families.map((family, j) => {
    const standard = columnOf(inputs, j);
    const deviates = family === 'hermite' ? standard : deviatesOf(standard.map((s) => (s + 1) / 2));
    const z = deviates.map((own) => Math.max(-FURTHEST, Math.min(FURTHEST, own)));
    return { standard, z, u: mapSpecial('normalCdf', z), x: standard };
  });
  if (!quantiles) return places;
  const points = quantiles.at(transpose(fromRows(places.map(({ u }) => u))));
  return places.map((own, j) => {
    const atoms = quantiles.atoms[j];
    if (atoms) return onAtoms(atoms, own.standard, own.u);
    return quantiles.rises[j] ? { ...own, x: columnOf(points, j) } : own;
  });
}

/** The trapezoid rule in the normal deviate. A discrete input gets the midpoint rule, on cells that end at its steps. */
export function rulesOf(space: Space): Rule[] {
  const deviates = Float64Array.from({ length: (2 * FURTHEST) / STEP + 1 }, (_, i) => i * STEP - FURTHEST);
  const shares = mapSpecial('normalCdf', deviates);
  const logs = deviates.map((z) => (-z * z) / 2);
  const weights = normalizeLogWeights(logs.slice());
  const rough = normalizeLogWeights(
    logs.map((log, i) => (i % 2 || Math.abs(deviates[i]) > FURTHEST - 1 ? -Infinity : log)),
  );
  const standardOf = (j: number, u: Float64Array) =>
    space.families[j] === 'hermite' ? (u === shares ? deviates : deviatesOf(u)) : u.map((own) => 2 * own - 1);
  return placesOf(space, transpose(fromRows(space.families.map((_, j) => standardOf(j, shares))))).map((places, j) => {
    const atoms = space.quantiles?.atoms[j];
    if (!atoms) return { ...places, weights, rough, isDiscrete: false };
    const steps = atoms.below.filter((u) => u > shares[0] && u < shares[shares.length - 1]);
    const ends = joinVectors([shares, steps]).sort();
    const widths = plus(ends.subarray(1), ends.subarray(0, -1), -1);
    const middles = plus(ends.subarray(1), widths, -1 / 2);
    return { ...onAtoms(atoms, standardOf(j, middles), middles), weights: widths, rough: widths, isDiscrete: true };
  });
}

/** The orthonormal polynomials of degrees 0 to `degree`. */
export function polynomialsAt(family: PolynomialFamily, standard: Float64Array, degree: number): Float64Array[] {
  const terms = [constantTerm()];
  for (let k = 1; k <= degree; k++) include(terms, childOf(terms[0], 0, k));
  const table = termValues(basisOf(terms, [family]), asColumn(standard));
  return indexRange(0, degree + 1).map((k) => rowOf(table, k));
}
