// The delta method. A function is differenced along the directions in which its arguments err together, since a step in
// one argument alone may leave its domain, as in √(E x² − (E x)²) far from zero.
import { type Estimate, mergeNotes, type Warning } from '../../core/result.js';
import { addMultiple, dot, maxOf, norm, sum } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import { byPoints, describeSharing, type Run } from './runs.js';
import { withSources } from './sources.js';

/** The function's outputs, or undefined where it has no finite ones. */
export type Probe = (x: Float64Array) => Float64Array | undefined;

/** Pairs of opposite errors on which the linearisation is tested. */
const TRIALS = 32;
/**
 * What the linearisation may miss, in standard errors. A ratio gets there when its denominator is 7 standard errors from
 * zero, and the end of a 95% interval is then off by about 0.3 of its half-width.
 */
const MOST_MISSED = 0.25;
/** The least step in one argument, in its standard errors. */
const LEAST_STEP = 2 ** -20;
/** A step that leaves the function's domain is quartered, down to about 4e-12 of itself. */
const MOST_SHRINKS = 20;

function moved(x: Float64Array, size: number, step: Float64Array): Float64Array {
  const point = x.slice();
  addMultiple(point, size, step);
  return point;
}

/** The change that `step` makes to first order, by central differences, with Richardson's extrapolation if `refined`. */
function effectOf(f: Probe, x: Float64Array, step: Float64Array, refined: boolean): Float64Array | undefined {
  const slope = (size: number) => {
    const [up, down] = [f(moved(x, size, step)), f(moved(x, -size, step))];
    return down && up?.map((entry, o) => (entry - down[o]) / (2 * size));
  };
  for (let k = 0; k < MOST_SHRINKS; k++) {
    const wide = slope(4 ** -k);
    const found = wide && refined ? slope(4 ** -k / 2)?.map((entry, o) => (4 * entry - wide[o]) / 3) : wide;
    if (found) return found;
  }
  return undefined;
}

/** An argument's interval, apart from the allowance for unseen tails, which does not cancel as its error may. */
export function intervalPartsOf({
  value,
  stdError,
  interval: [low, high],
  diagnostics: { tailAllowance = 0 },
}: Estimate) {
  // A quantile among ties can have an interval but no standard error.
  if (stdError === 0) return { allowance: Math.max(value - low, high - value), sides: [0, 0] };
  const allowance = Math.min(tailAllowance, value - low, high - value);
  return { allowance, sides: [value - low - allowance, high - value - allowance] };
}

/** A step in the arguments, and what it does to each output. */
interface Direction {
  step: Float64Array;
  effects: Float64Array;
}

class Linearization {
  readonly x: Float64Array;
  readonly inputs: ReturnType<typeof intervalPartsOf>[];
  /** For each argument, the slope of each output. They are rough, and serve only where errors are not left to cancel. */
  readonly slopes: Float64Array[];
  /** For each run, one for each of its shared errors. */
  readonly directions: Direction[][];
  /** Of each argument: the size of its errors of unknown correlation. */
  readonly unknown: Float64Array;
  isDefined = true;

  constructor(
    private readonly f: Probe,
    readonly centre: Float64Array,
    readonly estimates: Estimate[],
    readonly runs: Run[],
  ) {
    const x = Float64Array.from(estimates, ({ value }) => value);
    const none = new Float64Array(centre.length);
    const effects = (step: Float64Array, refined: boolean) => {
      const found = effectOf(f, x, step, refined);
      this.isDefined &&= found !== undefined;
      return found ?? none;
    };
    this.x = x;
    this.inputs = estimates.map(intervalPartsOf);
    this.unknown = new Float64Array(x.length);
    for (const { index, unknown } of runs.flatMap(({ members }) => members)) this.unknown[index] += unknown;
    this.slopes = estimates.map(({ value, stdError }, j) => {
      const size = Math.max(this.unknown[j] + this.inputs[j].allowance, LEAST_STEP * stdError);
      if (size === 0) return none;
      const step = new Float64Array(x.length);
      step[j] = Math.abs(value) + Math.max(size, 4 * Number.EPSILON * Math.abs(value)) - Math.abs(value);
      return effects(step, false).map((effect) => effect / step[j]);
    });
    this.directions = runs.map(({ members }) =>
      Array.from(members[0].loadings, (_, i) => {
        const step = new Float64Array(x.length);
        for (const { index, loadings } of members) step[index] = loadings[i];
        return { step, effects: effects(step, true) };
      }),
    );
  }

  /** For each output, what the linearisation misses at errors drawn from their normal law. */
  remainders(): Float64Array[] {
    const { f, x, centre, slopes, unknown } = this;
    const directions = this.directions.flat();
    const random = new Random(0);
    const missed = Array.from(centre, () => new Float64Array(2 * TRIALS));
    for (let trial = 0; trial < TRIALS; trial++) {
      const z = random.normals(x.length + directions.length);
      const step = unknown.map((size, j) => size * z[j]);
      const linear = new Float64Array(centre.length);
      for (const [j, slope] of slopes.entries()) addMultiple(linear, step[j], slope);
      directions.forEach((direction, i) => {
        addMultiple(step, z[x.length + i], direction.step);
        addMultiple(linear, z[x.length + i], direction.effects);
      });
      [1, -1].forEach((sign, side) => {
        const outputs = f(moved(x, sign, step));
        this.isDefined &&= outputs !== undefined;
        for (const [o, output] of outputs?.entries() ?? []) {
          missed[o][2 * trial + side] = output - centre[o] - sign * linear[o];
        }
      });
    }
    return missed;
  }

  /**
   * What one run adds to the error of output `o`. Reaches are combined in quadrature, as in Zou and Donner's (2008) method
   * of variance estimates recovery, so the interval keeps the level of the arguments.
   */
  fromRun(r: number, o: number) {
    const { members, reaches } = this.runs[r];
    const effects = Float64Array.from(this.directions[r], (direction) => direction.effects[o]);
    const slopeOf = (index: number) => this.slopes[index][o];
    // Errors of unknown correlation are taken at their worst, and so add up.
    const unknown = sum(members.map(({ index, unknown }) => Math.abs(slopeOf(index)) * unknown));
    const used = members.filter(({ index }) => slopeOf(index) !== 0);
    const judged = (used.length > 0 ? used : members).map(({ index }) => ({ index, slope: slopeOf(index) || 1 }));
    const spread = norm(Float64Array.from(judged, ({ index, slope }) => slope * this.estimates[index].stdError));
    const stdError = Math.hypot(norm(effects), unknown);
    const sides = [0, 1].map((side) => {
      const facing = (slope: number) => (slope < 0 ? 1 - side : side);
      const own = Float64Array.from(judged, ({ index, slope }) => slope * this.inputs[index].sides[facing(slope)]);
      const reach = norm(own) / spread || 0;
      if (!reaches || used.length < 2) return reach * stdError;
      return Math.hypot(norm(effects.map((effect, i) => effect * reaches[2 * i + facing(effect)])), reach * unknown);
    });
    return { effects, unknown, stdError, sides };
  }
}

const NONLINEAR: Warning = {
  code: 'NONLINEAR',
  message:
    'The function is far from linear, or undefined, within the errors of the estimates, as when a denominator is near zero. Use more points, or report the estimates themselves.',
};

function estimateOf(model: Linearization, o: number, remainders: Float64Array): Estimate {
  const { runs, estimates, centre, x } = model;
  const value = centre[o];
  const slopes = Float64Array.from(model.slopes, (slope) => Math.abs(slope[o]));
  const parts = runs.map((_, r) => model.fromRun(r, o));
  const groups = byPoints(runs).map((group) => group.filter((r) => parts[r].stdError > 0));
  // The errors of runs that may share their points add up too.
  const total = (size: (part: (typeof parts)[number]) => number) =>
    norm(Float64Array.from(groups, (group) => sum(group.map((r) => size(parts[r])))));
  const linear = total((part) => part.stdError);
  const rounding = 16 * Number.EPSILON * (Math.abs(value) + dot(slopes, x.map(Math.abs)));
  const missed = norm(remainders) / Math.sqrt(remainders.length);
  const bias = sum(remainders) / remainders.length;
  const stdError = Math.max(linear, missed);
  const allowance = sum(model.inputs.map((input, j) => slopes[j] * input.allowance));
  const [below, above] = [0, 1].map((side) => {
    const reach = linear > missed ? total((part) => part.sides[side]) / linear : 2;
    // A curvature that shifts the mean by b moves an end that is z errors away by z² · b. In one argument alone, the
    // other end would come closer; in many, the value itself is off by b.
    const bend = Math.abs(bias) * (bias > 0 === side > 0 ? Math.min(reach, 4) ** 2 : 1);
    return reach * Math.hypot(linear, missed) + bend + allowance;
  });
  const sharing = groups.filter(({ length }) => length > 1).map(([r]) => describeSharing(runs[r]));
  const { warnings } = mergeNotes(
    { warnings: !model.isDefined || missed > MOST_MISSED * linear + rounding ? [{ ...NONLINEAR }] : [] },
    { warnings: sharing.map((message) => ({ code: 'SHARED_POINTS', message })) },
    { warnings: estimates.flatMap((estimate) => estimate.warnings) },
  );
  // Where the remainder is the larger part, nothing is known of the error's correlation.
  const beyond = missed > linear ? missed / Math.sqrt(runs.length) : 0;
  const sources = runs.flatMap(({ run, points, reaches }, r) => {
    const loadings = Array.from(parts[r].effects, (effect) => effect / stdError + 0);
    const unknown = Math.hypot(parts[r].unknown, beyond) / stdError;
    return parts[r].stdError + beyond > 0 ? [{ run, points, loadings, ...(reaches && { reaches }), unknown }] : [];
  });
  const counts = runs.map(({ members }) => -maxOf(members.map(({ index }) => -estimates[index].n)));
  const estimate: Estimate = {
    value: value + 0,
    stdError,
    interval: [value - below + 0, value + above + 0],
    n: Math.max(sum(counts), maxOf(estimates.map(({ n }) => n))),
    method: [...new Set(estimates.flatMap(({ method }) => method.split('+')))].join('+'),
    warnings,
    diagnostics: allowance > 0 ? { tailAllowance: allowance } : {},
  };
  return withSources(estimate, sources);
}

/** An estimate for each output of `f`, which are `centre` at the values of `estimates`. */
export function deltaMethod(f: Probe, centre: Float64Array, estimates: Estimate[], runs: Run[]): Estimate[] {
  const model = new Linearization(f, centre, estimates, runs);
  return model.remainders().map((remainders, o) => estimateOf(model, o, remainders));
}
