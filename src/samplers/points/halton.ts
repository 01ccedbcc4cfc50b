import { readOptions } from '../../core/input/options.js';
import { LIMITS } from '../../core/limits.js';
import type { Matrix } from '../../core/matrix.js';
import { Random } from '../../random/random.js';
import { scaleToBox } from '../../wasm/random.js';
import type { Sampler } from '../sampler.js';
import { cubeSampler, insideCube } from './point-set.js';
import { equalShares, replicatedPoints, type Sequence } from './replicates.js';

function firstPrimes(count: number): number[] {
  const primes: number[] = [];
  for (let candidate = 2; primes.length < count; candidate++) {
    const first = primes.find((prime) => prime * prime > candidate || candidate % prime === 0);
    if (first === undefined || first * first > candidate) primes.push(candidate);
  }
  return primes;
}

/**
 * Column j: the digits of each index mirrored about the point, after a random triangular matrix and a random shift
 * modulo the base (Matoušek, 1998). Counting up adds 1 to each digit that it touches, so each adds a column of the matrix.
 */
function fillRadicalInverses(
  { data, rows, columns }: Matrix,
  j: number,
  base: number,
  start: number,
  next: () => number,
) {
  let [places, cells] = [0, 1];
  for (; cells < LIMITS.points; cells *= base) places++;
  const digit = (least: number) => least + Math.floor(next() * (base - least));
  const matrix = new Int32Array(places * places);
  const scrambled = new Int32Array(places).map(() => digit(0));
  const index = new Int32Array(places);
  for (let k = 0, rest = start; k < places; k++, rest = Math.floor(rest / base)) {
    index[k] = rest % base;
    for (let m = k; m < places; m++) {
      matrix[k * places + m] = digit(m === k ? 1 : 0);
      scrambled[m] = (scrambled[m] + index[k] * matrix[k * places + m]) % base;
    }
  }
  const offset = next();
  for (let i = 0; i < rows; i++) {
    let cell = 0;
    for (let m = 0; m < places; m++) cell = cell * base + scrambled[m];
    data[i * columns + j] = (cell + offset) / cells;
    for (let k = 0; k < places; k++) {
      for (let m = k; m < places; m++) {
        const sum = scrambled[m] + matrix[k * places + m];
        scrambled[m] = sum - (base & ((base - 1 - sum) >> 31));
      }
      if (++index[k] < base) break;
      index[k] = 0;
    }
  }
}

const scrambledHalton: Sequence = (points, { seed, start, box }) => {
  const next = new Random(seed).oneAtATime();
  for (const [j, base] of firstPrimes(points.columns).entries()) fillRadicalInverses(points, j, base, start, next);
  insideCube(points);
  if (box) scaleToBox(points, box);
};

/** Independently scrambled Halton sequences. */
export function halton(options: object = {}): Sampler {
  readOptions(options, {}, 'halton');
  return cubeSampler('halton', (dimension, random) =>
    replicatedPoints(dimension, random, equalShares, scrambledHalton),
  );
}
