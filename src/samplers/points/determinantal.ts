// The orthogonal polynomial ensemble of Bardenet and Hardy (2020) for the uniform law: N points that repel each other,
// with the unbiased estimate Σ g(xᵢ)/K(xᵢ, xᵢ), whose variance falls like N^−(1 + 1/d).
import { readOptions } from '../../core/input/options.js';
import { type Matrix, rowOf, zeros } from '../../core/matrix.js';
import { pause } from '../../core/work.js';
import { addMultiple, dot, product, sum } from '../../linalg/vectors.js';
import { recurrence } from '../../surrogates/polynomial/recurrence.js';
import type { Sampler } from '../sampler.js';
import { domainOf, joinPlaced, type Placed } from './domain.js';
import { insideCube } from './point-set.js';
import { FEWEST_REPLICATES } from './replicates.js';

/** An ensemble costs N³, so a larger n is made of more of them. */
const LARGEST_ENSEMBLE = 128;

/** The first `count` lists of degrees, by their largest entry and then as on an odometer. */
function gradedDegrees(count: number, dimension: number): Int32Array[] {
  const lists = [new Int32Array(dimension)];
  for (let top = 1; lists.length < count; top++) {
    for (let code = 1; code < (top + 1) ** dimension && lists.length < count; code++) {
      const degrees = new Int32Array(dimension).map((_, j) => Math.floor(code / (top + 1) ** j) % (top + 1));
      if (degrees.includes(top)) lists.push(degrees);
    }
  }
  return lists;
}

/** Returns a function that draws a point of [−1, 1]ᵈ with density K(x, x)/N, and gives the N polynomials there. */
function marginalSampler(size: number, dimension: number, next: () => number) {
  const lists = gradedDegrees(size, dimension);
  const top = Math.max(...lists[size - 1]);
  const steps = recurrence('legendre', top);
  const table = new Float64Array(top + 1).fill(1);
  const tabulate = (x: number) => {
    for (let k = 0; k < top; k++) table[k + 1] = steps[2 * k] * x * table[k] - (k && steps[2 * k + 1] * table[k - 1]);
  };
  // By Bernstein's inequality, a squared Legendre polynomial is at most twice the arcsine density.
  const drawSquared = (degree: number): number => {
    while (degree > 0) {
      const [a, b] = [next() ** 2, next() ** 2];
      if (a + b >= 1) continue;
      const x = (a - b) / (a + b);
      tabulate(x);
      if (4 * next() < Math.PI * Math.sqrt(1 - x * x) * table[degree] ** 2) return x;
    }
    return 2 * next() - 1;
  };
  return (point: Float64Array, features: Float64Array) => {
    const chosen = lists[Math.floor(next() * size)];
    features.fill(1);
    for (let j = 0; j < dimension; j++) {
      point[j] = drawSquared(chosen[j]);
      tabulate(point[j]);
      for (let k = 0; k < size; k++) features[k] *= table[lists[k][j]];
    }
  };
}

/** Reflects the orthonormal rows so that only the last has a part, `parts`, along the new point, and drops it. */
function dropDirection(free: Float64Array[], parts: Float64Array): void {
  const last = free.length - 1;
  parts[last] += (parts[last] < 0 ? -1 : 1) * Math.sqrt(dot(parts, parts));
  const mirror = new Float64Array(free[0].length);
  for (let k = 0; k <= last; k++) addMultiple(mirror, parts[k], free[k]);
  const scale = -2 / dot(parts, parts);
  free.pop();
  for (let k = 0; k < last; k++) addMultiple(free[k], scale * parts[k], mirror);
}

/** The chain rule of Hough and others (2006): each point has the density of what the earlier ones leave unexplained. */
function drawEnsemble(size: number, dimension: number, next: () => number): { uniforms: Matrix; ratios: Float64Array } {
  const propose = marginalSampler(size, dimension, next);
  const free = Array.from({ length: size }, (_, k) => new Float64Array(size).fill(1, k, k + 1));
  const points = zeros(size, dimension);
  const [ratios, features] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 0; i < size; ) {
    propose(rowOf(points, i), features);
    const kernel = dot(features, features);
    const parts = new Float64Array(free.length).map((_, k) => dot(free[k], features));
    if (next() * kernel >= dot(parts, parts)) continue;
    ratios[i++] = size / kernel;
    dropDirection(free, parts);
  }
  return { uniforms: insideCube({ ...points, data: points.data.map((x) => (x + 1) / 2) }), ratios };
}

/** Independent ensembles of a determinantal point process. */
export function determinantal(options: object = {}): Sampler {
  readOptions(options, {}, 'determinantal');
  return {
    *start({ problem, random }) {
      const { dimension, place, volume } = domainOf(problem, 'determinantal');
      const next = random.oneAtATime();
      const sizes: number[] = [];
      const blocks: Placed[] = [];
      return {
        *grow(total) {
          const added = total - sum(sizes);
          const count = Math.min(added, Math.max(FEWEST_REPLICATES, Math.ceil(added / LARGEST_ENSEMBLE)));
          for (let r = 0; r < count; r++) {
            const size = Math.ceil((added - r) / count);
            const { uniforms, ratios } = drawEnsemble(size, dimension, next);
            const { points, factors } = place(uniforms);
            blocks.push({ points, factors: factors ? product(factors, ratios) : ratios });
            sizes.push(size);
            yield* pause();
          }
          const replicates = Int32Array.from(sizes.flatMap((size, r) => new Array<number>(size).fill(r)));
          const diagnostics = { sampler: 'determinantal', replicates: sizes.length };
          // The points do not follow the problem's law, so the design names none.
          return { n: total, ...joinPlaced(blocks), replicates, volume, diagnostics };
        },
      };
    },
  };
}
