import { type Matrix, zeros } from '../core/matrix.js';
import { decodeBase64 } from '../wasm/core.js';
import { fillSobol, type SequenceRange } from '../wasm/random.js';
import { PACKED_DIRECTIONS, TABULATED_DIMENSIONS } from './sobol-table.js';

const BITS = 32;

const degreeOf = (polynomial: number) => 31 - Math.clz32(polynomial);

/** The next primitive polynomial over GF(2), its coefficients as bits: modulo it, the powers of x are all but 0. */
function nextPrimitive(after: number): number {
  for (let polynomial = after + 2; ; polynomial += 2) {
    const degree = degreeOf(polynomial);
    let order = 0;
    let power = 1;
    do {
      power = (power << 1) ^ (polynomial & -(power >> (degree - 1)));
      order++;
    } while (power > 1);
    if (order === 2 ** degree - 1) return polynomial;
  }
}

/** The direction numbers of the first coordinates, as 32-bit fractions. scripts/pack-sobol.js describes the packing. */
function unpackDirections(dimension: number): Int32Array {
  const bytes = decodeBase64(PACKED_DIRECTIONS);
  let position = 0;
  const read = (bits: number) => {
    let value = 0;
    for (const end = position + bits; position < end; position++) {
      value = (value << 1) | ((bytes[position >> 3] >> (7 - (position & 7))) & 1);
    }
    return value;
  };
  const table = new Int32Array(dimension * BITS);
  for (let k = 0; k < BITS; k++) table[k] = 1 << (31 - k);
  for (let j = 1, polynomial = 1; j < dimension; j++) {
    polynomial = nextPrimitive(polynomial);
    const degree = degreeOf(polynomial);
    const v = table.subarray(j * BITS);
    for (let k = 0; k < degree; k++) v[k] = (2 * read(k) + 1) << (31 - k);
    for (let k = degree; k < BITS; k++) {
      v[k] = v[k - degree] ^ (v[k - degree] >>> degree);
      for (let i = 1; i < degree; i++) if ((polynomial >> (degree - i)) & 1) v[k] ^= v[k - i];
    }
  }
  return table;
}

let unpacked: Int32Array | undefined;

function directions(dimension: number): Int32Array {
  const tabulated = Math.min(dimension, TABULATED_DIMENSIONS);
  if (!unpacked || unpacked.length < tabulated * BITS) unpacked = unpackDirections(tabulated);
  return unpacked.subarray(0, tabulated * BITS);
}

/** Up to 2³² − 1 Sobol points in Gray-code order. Each aligned run of 2ᵐ is a net. Scrambled coordinates are never 0 or 1. */
export function fillSobolPoints(points: Matrix, range: SequenceRange = {}): void {
  fillSobol(points, directions(points.columns), range);
}

export function sobolPoints(n: number, dimension: number, range?: SequenceRange): Matrix {
  const points = zeros(n, dimension);
  fillSobolPoints(points, range);
  return points;
}
