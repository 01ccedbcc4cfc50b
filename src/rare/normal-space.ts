// Any distribution that can be sampled, as a function of independent standard normal variables. The way through
// u = Φ(z) loses the upper tail, since 1 − u cannot be below 1e-16, so built-in laws work from the nearer end.

import { callAtRows } from '../core/input/callbacks.js';
import { required } from '../core/input/options.js';
import type { Atoms, Interval, Law } from '../core/law.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import {
  asColumn,
  columnOf,
  indexRange,
  joinColumns,
  type Matrix,
  rowOf,
  scatterRows,
  selectColumns,
  selectEntries,
  selectRows,
  zeros,
} from '../core/matrix.js';
import { atomLaw, atomsOf } from '../distributions/atoms.js';
import { splitColumns } from '../distributions/independent.js';
import { degreesOf, inputsAtDeviates } from '../distributions/joint/copula.js';
import { tiedInputs } from '../distributions/joint/dependence.js';
import { byComponent } from '../distributions/mixture.js';
import { mixture, readLaw } from '../distributions/read-law.js';
import { clampInside } from '../distributions/support.js';
import type { CopulaData, CustomDistribution, Distribution, DistributionData } from '../distributions/types.js';
import { ellipsoidOf, factorOf } from '../linalg/ellipsoid.js';
import { scaled, sum } from '../linalg/vectors.js';
import type { Random } from '../random/random.js';
import { isSwitch } from '../samplers/auto/discrete/light-atoms.js';
import { color, type Ellipsoid } from '../wasm/elliptical.js';
import { mapSpecial } from '../wasm/special.js';

export interface NormalSpace {
  dimension: number;
  apply(normals: Matrix): Matrix;
  /** The coordinates that reach the user's code as uniform numbers, and so lose their far upper tail. */
  coarse: number[];
  /** For each rare atom or component, a point just inside it that is as near to the origin as any. */
  switches?: Float64Array[];
  /** Of the inputs that `apply` gives. */
  names?: string[];
}

const uniformsOf = (z: Float64Array) => clampInside(mapSpecial('normalCdf', z), [0, 1]);
const columns = (matrix: Matrix, start: number, count: number) => selectColumns(matrix, indexRange(start, count));

/** Quantiles of the mass below a point, if `sign` is 1, or of the mass above it, if −1. */
type Quantile = (tails: Float64Array, sign: number) => Float64Array;

function twoSided(z: Float64Array, quantile: Quantile): Float64Array {
  const x = new Float64Array(z.length);
  for (const sign of [1, -1]) {
    const rows = indexRange(0, z.length).filter((i) => z[i] < 0 === sign > 0);
    scatterRows(asColumn(x), rows, asColumn(quantile(uniformsOf(scaled(selectEntries(z, rows), sign)), sign)));
  }
  return x;
}

const gammaOf =
  (shape: number, scale: number): Quantile =>
  (p, sign) =>
    scaled(mapSpecial(sign > 0 ? 'gammaQuantile' : 'gammaUpperQuantile', p, shape), scale);

function univariate(support: Interval, quantile: Quantile): NormalSpace {
  return { dimension: 1, apply: ({ data }) => asColumn(clampInside(twoSided(data, quantile), support)), coarse: [] };
}

function elliptical(shape: Ellipsoid, df = Infinity): NormalSpace {
  const d = shape.mean.length;
  const hasRadius = df < Infinity && d > 1;
  const standard = (normals: Matrix): Matrix => {
    if (df === Infinity) return normals;
    if (d === 1)
      return asColumn(twoSided(normals.data, (p, sign) => scaled(mapSpecial('studentQuantile', p, df), sign)));
    const [z, gammas] = [columns(normals, 0, d), twoSided(columnOf(normals, d), gammaOf(df / 2, 2 / df))];
    return { ...z, data: z.data.map((entry, k) => entry / Math.sqrt(Math.max(gammas[Math.floor(k / d)], 1e-300))) };
  };
  return { dimension: d + Number(hasRadius), apply: (normals) => color(shape, standard(normals)), coarse: [] };
}

/** The switches of a part whose coordinates begin at `start`, among `dimension` in all. */
const movedSwitches = ({ switches = [] }: NormalSpace, start: number, dimension: number) =>
  switches.map((on) => new Float64Array(dimension).map((_, j) => on[j - start] ?? 0));

/** An atom or a component this light is seldom met by the first stage. So is one this much lighter than others on both sides. */
const LIGHT = 1 / 64;
/** A plain limit at each end of an input, and the share of a switch's mass that lies between its edge and its point. */
const SWITCHES = { most: 4, inside: 1 / 8 };

/** Along one coordinate, the points in the lowest of parts with these `masses`, the heaviest of those first. */
function lowSwitches(masses: ArrayLike<number>): number[] {
  const places: number[] = [];
  for (let i = 0, below = 0; below + masses[i] < LIGHT; below += masses[i++])
    places.push(below + (1 - SWITCHES.inside) * masses[i]);
  return Array.from(mapSpecial('normalQuantile', places.slice(-SWITCHES.most))).filter(Number.isFinite);
}

function sideBySide(parts: NormalSpace[]): NormalSpace {
  const widths = parts.map(({ dimension }) => dimension);
  return {
    dimension: sum(widths),
    coarse: parts.flatMap(({ coarse }, c) => coarse.map((j) => sum(widths.slice(0, c)) + j)),
    switches: parts.flatMap((part, c) => movedSwitches(part, sum(widths.slice(0, c)), sum(widths))),
    apply: (normals) => joinColumns(splitColumns(normals, widths).map((block, c) => parts[c].apply(block))),
  };
}

/** Coordinate 0 picks the component. The rarest come first, so that each is a tail of it and not a thin slab. */
function mixed(parts: NormalSpace[], weights: number[], d: number): NormalSpace {
  const order = indexRange(0, parts.length).sort((a, b) => weights[a] - weights[b]);
  const shares = order.map((c) => weights[c]);
  const dimension = 1 + Math.max(...parts.map((part) => part.dimension));
  const own = lowSwitches(shares).map((z) => new Float64Array(dimension).fill(z, 0, 1));
  return {
    dimension,
    switches: [...own, ...movedSwitches(parts[order[order.length - 1]], 1, dimension)],
    coarse: parts.flatMap(({ coarse }) => coarse.map((j) => j + 1)),
    apply: (normals) =>
      byComponent(shares, uniformsOf(columnOf(normals, 0)), d, (k, rows) => {
        const { apply, dimension } = parts[order[k]];
        return apply(columns(selectRows(normals, rows), 1, dimension));
      }),
  };
}

const byTails = (law: Law): NormalSpace => ({ dimension: 1, apply: (z) => inputsAtDeviates([law], z), coarse: [] });

/** Light atoms between heavy ones would be slabs too thin to find. They become a component of a mixture, which makes them tails. */
function discrete(atoms: Atoms): NormalSpace {
  const { values, masses } = atoms;
  const [before, after] = [masses.slice(), masses.slice()];
  for (let i = 1; i < masses.length; i++) before[i] = Math.max(before[i], before[i - 1]);
  for (let i = masses.length - 2; i >= 0; i--) after[i] = Math.max(after[i], after[i + 1]);
  const isSunken = (i: number) => masses[i] < LIGHT * Math.min(before[i], after[i]);
  const parts = [masses.map((mass, i) => (isSunken(i) ? 0 : mass)), masses.map((mass, i) => (isSunken(i) ? mass : 0))];
  if (sum(parts[1]) === 0) {
    const ends = isSwitch(atoms) ? [...lowSwitches(masses), ...lowSwitches(masses.toReversed()).map((z) => -z)] : [];
    return { ...byTails(atomLaw(atoms)), switches: ends.map((z) => Float64Array.of(z)) };
  }
  return mixed(
    parts.map((own) => discrete(atomsOf(values, own))),
    parts.map(sum),
    1,
  );
}

/** Coordinate j belongs to input j. An independent input that needs several coordinates gets further ones. */
function dependent(components: Distribution[], copula: CopulaData, parts: NormalSpace[]): NormalSpace {
  const margins = components.map((component) => readLaw(component, 'distribution'));
  const [df, tied, inputs] = [degreesOf(copula), tiedInputs(copula), indexRange(0, margins.length)];
  const shape = ellipsoidOf(
    inputs.map(() => 0),
    copula.correlation,
  );
  const deviates = elliptical(shape, df);
  // Under a normal copula, an input's deviate is the place along its row of the factor.
  const rows = df === Infinity ? factorOf(shape) : undefined;
  const switches = inputs.flatMap((j) =>
    rows && parts[j].dimension === 1 ? (parts[j].switches ?? []).map(([z]) => scaled(rowOf(rows, j), z)) : [],
  );
  const apart = inputs.filter((j) => parts[j].dimension > 1 && !tied.includes(j));
  const { apply, ...space } = sideBySide([
    {
      ...deviates,
      switches,
      apply: (z) => inputsAtDeviates(margins, deviates.apply(z), df),
      coarse: inputs.filter((j) => !margins[j].spec),
    },
    ...apart.map((j) => parts[j]),
  ]);
  const kept = inputs.map((j) => (apart.includes(j) ? inputs.length + apart.indexOf(j) : j));
  return { ...space, apply: (normals) => selectColumns(apply(normals), kept) };
}

/** The user's code is asked for this many draws, to see how many uniform numbers a draw takes. */
const PILOT_DRAWS = 100;

/** The uniform numbers that `sample` asks for are the coordinates. Any beyond those seen in a pilot stay plain. */
function mapOfSample(distribution: CustomDistribution, random: Random) {
  const shape = { name: 'distribution.sample', length: distribution.dimension };

  let most = 1;
  const run = (uniforms: Matrix) => {
    let row = 0;
    const drawOne = () => {
      const given = rowOf(uniforms, row++);
      let used = 0;
      return distribution.sample?.(() => {
        most = Math.max(most, ++used);
        return given[used - 1] ?? random.uniforms(1)[0];
      });
    };
    return callAtRows(drawOne, zeros(uniforms.rows, 0), shape);
  };
  run(zeros(PILOT_DRAWS, 0));
  return { dimension: most, apply: run };
}

function spaceOf(distribution: Distribution, random: Random): NormalSpace {
  const law = readLaw(distribution, 'distribution');
  // A mixture or product with parts of the user's own has no spec, but its other parts keep their precision.
  const data = (law.spec ??
    ('components' in distribution && 'type' in distribution ? distribution : {})) as DistributionData;
  const [support] = law.support;
  const partsOf = (components: Distribution[]) => components.map((component) => spaceOf(component, random));
  if (law.atoms) return discrete(law.atoms);
  switch (data.type) {
    case 'normal':
      return elliptical(ellipsoidOf(data.mean, data.covariance));
    case 'studentT':
      return elliptical(ellipsoidOf(data.mean, data.scale), data.df);
    case 'gamma':
    case 'exponential':
      return univariate(support, gammaOf(data.type === 'gamma' ? data.shape : 1, data.scale));
    case 'uniform':
      return sideBySide(
        data.bounds.map(([low, high]) =>
          univariate([low, high], (p, sign) => p.map((u) => (sign > 0 ? low : high) + sign * (high - low) * u)),
        ),
      );
    case 'joint':
      return data.copula
        ? dependent(data.components, data.copula, partsOf(data.components))
        : sideBySide(partsOf(data.components));
    case 'independent':
      return sideBySide(partsOf(Array.from(data.components)));
    case 'mixture':
      return mixed(partsOf(Array.from(data.components)), mixture(data.components, data.weights).weights, law.dimension);
  }
  if (law.spec) return byTails(law);
  required(law.draw, 'One of distribution.fromUniform, quantile and sample', 'by probability');
  const { dimension, apply } = law.fromUniform ?? mapOfSample(distribution as CustomDistribution, random);
  return { dimension, apply: (z) => apply({ ...z, data: uniformsOf(z.data) }), coarse: indexRange(0, dimension) };
}

export function normalSpaceOf(distribution: Distribution, random: Random): NormalSpace {
  const space = spaceOf(distribution, random);
  const remedy = 'Combine inputs that act only through their sum.';
  checkLimit('The number of random inputs', space.dimension, LIMITS.rareEventInputs, remedy);
  return { ...space, names: readLaw(distribution, 'distribution').names };
}
