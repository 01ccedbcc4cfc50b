// The first points of a run on the cube, and the summaries of them that its plan rests on.
import type { Design } from '../../../core/draws.js';
import { columnOf, indexRange, type Matrix } from '../../../core/matrix.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { columnSpreads } from '../../../linalg/moments.js';
import {
  dot,
  effectiveSize,
  evenWeights,
  norm,
  normalizeLogWeights,
  product,
  scaled,
  sum,
} from '../../../linalg/vectors.js';
import type { Emulator } from '../../../surrogates/emulator/emulator.js';
import { emulateColumns } from '../../../surrogates/emulator/fit.js';
import { fewestToEmulate } from '../../../surrogates/emulator/size.js';
import { type Corrected, correctColumns } from '../../../surrogates/polynomial/correct.js';
import { plainMean } from '../../../uncertainty/contributions.js';
import { errorBar } from '../../../uncertainty/error-bar.js';
import { type Domain, weightedValues } from '../../points/domain.js';
import { type IntegrandAccess, type Run, willEmulate } from '../../sampler.js';
import { type Nets, netsOn } from './nets.js';

/** Values at points of a pilot's cube that were aimed at light atoms. A ratio is a point's weight in a sample that has such a part. */
export interface LightPoints {
  uniforms: Matrix;
  values: Matrix;
  ratios: Float64Array;
}

/** By output, what such `values` add to the spread of that sample's terms. */
export const lightSpreads = ({ ratios }: LightPoints, values: Matrix): number[] =>
  indexRange(0, values.columns).map((j) => norm(product(columnOf(values, j), ratios)) / Math.sqrt(values.rows));

/** Nets on a domain, with their first points evaluated. */
export class Pilot {
  /** What the integrand returned times the design's factors, as a matrix and by output. */
  readonly values: Matrix;
  readonly columns: Float64Array[];
  /** By output: the mean of the values and their root mean square, under the design's weights if it has any. */
  readonly means: number[];
  readonly sizes: number[];
  readonly weights: Float64Array;
  readonly medians: number[];

  constructor(
    readonly domain: Domain,
    readonly nets: Nets,
    readonly design: Design,
    readonly uniforms: Matrix,
    readonly raw: Matrix,
    /** The pilot on whose cube this one's transform acts. */
    readonly parent?: Pilot,
    /** If its nets are continued the sample will get an emulator, whose error the pilot can forecast. */
    readonly emulates = false,
    readonly light?: LightPoints,
  ) {
    this.values = weightedValues(raw, design.factors);
    this.columns = indexRange(0, raw.columns).map((j) => columnOf(this.values, j));
    this.weights = design.logWeights ? normalizeLogWeights(design.logWeights) : evenWeights(design.n);
    this.means = this.columns.map((column) => dot(column, this.weights));
    this.medians = this.columns.map(medianOf);
    const roots = this.weights.map(Math.sqrt);
    const unseen = light && lightSpreads(light, light.values);
    this.sizes = this.columns.map((column, j) => Math.max(norm(product(column, roots)), unseen?.[j] ?? 0) || 1);
  }

  /** As a sample that polynomials can be fitted to. */
  get draws() {
    const { n, law, replicates, basePoints, points } = this.design;
    return { n, points: basePoints ?? (points as Matrix), law, replicates, weights: this.weights };
  }

  /** The standard error of the mean of values at its points. */
  errorOf(values: Float64Array): number {
    const draws = { ...this.draws, weights: evenWeights(values.length), weighted: false, evaluation: {}, seed: 0 };
    return errorBar(plainMean(values, draws), draws).stdError;
  }

  /** For each output, the standard error with or without polynomial controls, whichever is less. */
  errors(): Work<number[]> {
    return errorsOf(this);
  }
}

export function* pilotOn(
  domain: Domain,
  size: number,
  { run, integrand }: { run: Run; integrand: IntegrandAccess },
  parent?: Pilot,
): Work<Pilot> {
  const nets = netsOn(domain, run.random, run.isOneNet ?? willEmulate(run, domain.law));
  const { design, uniforms } = nets.extend(size);
  const values = yield* integrand.probe(design.points as Matrix);
  const emulates =
    run.budget < TUNING.emulator.forecastBelow && willEmulate(run, domain.law, values.columns) && !design.logWeights;
  return new Pilot(domain, nets, design, uniforms, values, parent, emulates);
}

/** What is learnt of a pilot is worked out, and paid for, when it is first asked for. Later calls get the same answer. */
export function onceAPilot<Rest extends unknown[], Fact>(learn: (pilot: Pilot, ...rest: Rest) => Work<Fact>) {
  const known = new WeakMap<Pilot, Fact>();
  return function* (pilot: Pilot, ...rest: Rest): Work<Fact> {
    if (!known.has(pilot)) known.set(pilot, yield* learn(pilot, ...rest));
    return known.get(pilot) as Fact;
  };
}

/** Each output less its polynomial controls. There are none if the law has no polynomials, or the pilot too few points. */
export const correctionsOf = onceAPilot(function* (pilot) {
  const corrections: Corrected[] = [];
  yield* correctColumns(pilot.draws, pilot.values, (corrected) => corrections.push(corrected));
  return corrections;
});

/** An emulator of each output, if it can forecast the sample's and the pilot has points enough. */
export const emulatorsOf = onceAPilot(function* ({ draws, values, emulates }) {
  const emulators: Emulator[] = [];
  const form = draws.law?.standardForm;
  if (form && emulates && draws.n >= fewestToEmulate(form.families.length))
    yield* emulateColumns(form.families, form.apply(draws.points), values, (own, j) => (emulators[j] = own));
  return emulators;
});

const errorsOf = onceAPilot(function* (pilot) {
  const corrections = yield* correctionsOf(pilot);
  return pilot.columns.map((column, j) =>
    Math.min(pilot.errorOf(column), pilot.errorOf(corrections[j]?.values ?? column)),
  );
});

export const quantileOf = (values: Float64Array, p: number): number => values.toSorted()[Math.floor(p * values.length)];

export const medianOf = (values: Float64Array): number => quantileOf(values, 0.5);

/** Distances from `centre`, without those that are mere rounding. */
export function deviationsOf(values: Float64Array, centre = medianOf(values)): Float64Array {
  const least = 1e-13 * Math.abs(centre);
  const deviations = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const deviation = Math.abs(values[i] - centre);
    if (deviation > least) deviations[i] = deviation;
  }
  return deviations;
}

/** The standard deviation of each column. */
export const spreadsOf = (values: Matrix): Float64Array => columnSpreads(values, evenWeights(values.rows)).deviations;

/** The effective number of points that hold the variation. */
export function pointsOnPeak({ columns, medians }: Pilot, output: number): number {
  const deviations = deviationsOf(columns[output], medians[output]);
  return effectiveSize(scaled(deviations, 1 / sum(deviations)));
}
