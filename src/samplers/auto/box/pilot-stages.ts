// Pilot points in the coordinates z = Φ⁻¹(u), where the cube's own law is standard normal and its faces are far away.

import { columnOf, copyOf, type Matrix, rowOf, stackRows } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { mapEntries } from '../../../distributions/transform.js';
import { squaredRadii } from '../../../linalg/ellipsoid.js';
import { addMultiple, maxAbs, scaled } from '../../../linalg/vectors.js';
import { temperedWeights } from '../../../linalg/weights.js';
import { AdaptiveSampler } from '../../../proposals/adaptive-sampler.js';
import { lawOf, type Proposal, sphere } from '../../../proposals/components.js';
import type { Population } from '../../../proposals/population.js';
import { sortWithRows } from '../../../wasm/sort.js';
import { isFiniteBox, weightedValues } from '../../points/domain.js';
import type { IntegrandAccess, Run } from '../../sampler.js';
import { deviationsOf, medianOf, onceAPilot, type Pilot } from './pilot.js';

/** Of a point's distance. The product of its gaps to the faces is then about e^−300, far from underflow. */
const FARTHEST_SQUARE = 600;
/** Widths and shares of the search for mass far out, near a face, or on a tiny scale about the middle. */
const SEARCH = [[3, 0.6], [1.5, 0.1], ...[1e-1, 1e-2, 1e-4, 1e-6, 1e-8, 1e-10].map((width) => [width, 0.05])];
/** An output that differs from its usual value at fewer points than this has hardly been seen. */
const FEWEST_HITS = 32;
/** With fewer hits, like sizes may be chance. */
const FEWEST_TO_COMPARE = 8;
/** A look around a hit: its points, its widths as shares of the distance to the next point, and how many a run affords. */
const CLOSE_LOOK = { points: 32, widths: Array.from({ length: 8 }, (_, k) => 4 ** -k), most: 4 };

/** The cube's own law. */
export const cubeLaw = (dimension: number): Proposal => lawOf([sphere(new Float64Array(dimension), 1)]);

function searchLaw(dimension: number, widest = Infinity): Proposal {
  return lawOf(SEARCH.map(([width, share]) => sphere(new Float64Array(dimension), Math.min(width, widest), share)));
}

/** A point too far out to have any weight is pulled in, where a product of singular factors does not overflow. */
export function inCube(points: Matrix, farthest = FARTHEST_SQUARE): [uniforms: Matrix, complements: Matrix] {
  const z = copyOf(points);
  squaredRadii(sphere(new Float64Array(z.columns), 1), z).forEach((square, i) => {
    if (square > farthest) rowOf(z, i).set(scaled(rowOf(z, i), Math.sqrt(farthest / square)));
  });
  return [mapEntries('normalCdf', z), mapEntries('normalCdf', { ...z, data: scaled(z.data, -1) })];
}

/** The same for the points of a sample, which must not move. In d dimensions an ordinary one has a square of about d. */
export const sampleInCube = (z: Matrix) => inCube(z, Math.max(FARTHEST_SQUARE, 4 * z.columns));

/** The inverse, from whichever of u and 1 − u has more digits. */
export function fromCube(low: Matrix, high: Matrix): Matrix {
  const nearer = mapEntries('normalQuantile', { ...low, data: low.data.map((u, k) => Math.min(u, high.data[k])) });
  return { ...nearer, data: nearer.data.map((z, k) => (low.data[k] < high.data[k] ? z : -z)) };
}

/**
 * 'tail': a few values that differ by orders of magnitude, as around a peak that underflows elsewhere. 'sparse': a few of
 * like size, as of a rare event. 'unclear': too few to tell which. Their size has units, so it cannot decide.
 */
export type HitPattern = 'plain' | 'tail' | 'sparse' | 'unclear' | 'none';

export function hitPatternOf(
  raw: Float64Array,
  usual: number,
  enough = Math.min(FEWEST_HITS, raw.length / 4),
): HitPattern {
  const hits = deviationsOf(raw, usual).filter((deviation) => deviation > 0);
  if (hits.length === 0) return 'none';
  if (hits.length >= enough) return 'plain';
  const largest = maxAbs(hits);
  if (hits.some((hit) => hit < 1e-3 * largest)) return 'tail';
  const isFlat = hits.filter((hit) => hit === largest).length > 1;
  return isFlat || hits.length >= FEWEST_TO_COMPARE ? 'sparse' : 'unclear';
}

/** Its density is the cube's own law. Each output brings its values as a further factor. */
export class PilotStages {
  readonly sampler: AdaptiveSampler;
  readonly population: Population;
  readonly own: Proposal;
  hasSearched = false;
  #raw: Matrix;
  /** At the population's points. */
  values: Matrix;
  #ladder?: Proposal;
  readonly #logps: Float64Array[] = [];
  readonly #inspected = new Set<number>();

  readonly #isInfinite: boolean;

  /** With `residuals`, the stages follow those in place of the distances from the usual values. */
  constructor(
    readonly pilot: Pilot,
    private readonly integrand: IntegrandAccess,
    { problem, random }: Run,
    private readonly residuals?: (z: Matrix, values: Matrix) => Matrix,
  ) {
    const { dimension } = pilot.domain;
    this.#isInfinite = !isFiniteBox(problem.bounds ?? []);
    this.own = cubeLaw(dimension);
    this.sampler = new AdaptiveSampler(dimension, (z) => this.#evaluate(z), random);
    this.population = this.sampler.population;
    const first = mapEntries('normalQuantile', pilot.uniforms);
    this.population.add(this.own, first, this.own.logDensities(first));
    [this.#raw, this.values] = [pilot.raw, residuals?.(first, pilot.values) ?? pilot.values];
  }

  *#evaluate(z: Matrix): Work<Float64Array> {
    const { points, factors } = this.pilot.domain.place(...inCube(z));
    // Towards an infinite end, a stand-in times its Jacobian would look like mass, and draw the next stage after it.
    const raw = yield* this.integrand.probe(points, { hasDiedOut: () => this.#isInfinite });
    this.#raw = stackRows([this.#raw, raw]);
    const values = weightedValues(raw, factors);
    this.values = stackRows([this.values, this.residuals?.(z, values) ?? values]);
    return this.own.logDensities(z);
  }

  /** `nearby` keeps it within about 10⁸ scales of the centre. */
  search(size: number, nearby = false): Work<void> {
    const { dimension } = this.pilot.domain;
    this.hasSearched = true;
    if (nearby) return this.sampler.draw(searchLaw(dimension, 1.2), size);
    this.#ladder ??= searchLaw(dimension);
    return this.sampler.draw(this.#ladder, size);
  }

  #usual(output: number): number {
    return medianOf(columnOf(this.pilot.raw, output));
  }

  /** A search may hit a small region many times, so here no number of hits is enough to call an output plain. */
  hitPattern(output: number): HitPattern {
    return hitPatternOf(columnOf(this.#raw, output), this.#usual(output), Infinity);
  }

  /** Settles unclear patterns by more points around the largest hit: a plateau stays level there, and a tail does not. */
  *inspect(outputs: number[]): Work<void> {
    for (const output of outputs) {
      if (this.#inspected.size === CLOSE_LOOK.most) return;
      if (this.#inspected.has(output) || this.hitPattern(output) !== 'unclear') continue;
      this.#inspected.add(output);
      const { points } = this.population;
      const sizes = deviationsOf(columnOf(this.#raw, output), this.#usual(output));
      const hit = rowOf(points, sizes.indexOf(maxAbs(sizes))).slice();
      const spacing = Math.sqrt(squaredRadii(sphere(hit, 1), points).sort()[1] / points.columns) || 1;
      const spheres = CLOSE_LOOK.widths.map((width) => sphere(hit, width * spacing));
      yield* this.sampler.draw(lawOf(spheres), CLOSE_LOOK.points);
    }
  }

  /** At each point, the logarithm of an output's distance from its usual value. */
  logps(output: number): Float64Array {
    // Each stage asks for them several times.
    if (this.#logps[output]?.length !== this.values.rows) {
      const usual = this.residuals ? 0 : this.pilot.medians[output];
      this.#logps[output] = deviationsOf(columnOf(this.values, output), usual).map(Math.log);
    }
    return this.#logps[output];
  }

  /** Of the law whose density follows those distances. */
  logWeights(output: number): Float64Array {
    return this.logps(output).map((logp, i) => logp + this.population.logWeights[i]);
  }

  /** The same as weights that sum to 1, tempered to be worth `fewest` points, with an equal say for each output. */
  temperedWeights(outputs: number[], fewest: number): Float64Array {
    const weights = new Float64Array(this.population.points.rows);
    for (const j of outputs)
      addMultiple(weights, 1 / outputs.length, temperedWeights(this.logWeights(j), fewest).weights);
    return weights;
  }
}

export const stagesOf = onceAPilot(function* (pilot, { run, integrand }: { run: Run; integrand: IntegrandAccess }) {
  return new PilotStages(pilot, integrand, run);
});

export function weightedQuantiles(places: Float64Array, weights: Float64Array, levels: number[]): number[] {
  const rows = sortWithRows(places).rows.filter((i) => weights[i] > 1e-9);
  return levels.map((level) => {
    let held = 0;
    const row = rows.find((i) => {
      held += weights[i];
      return held >= level;
    });
    return places[row ?? rows[rows.length - 1]];
  });
}
