import type { Sites } from '../core/draws.js';
import type { Interval } from '../core/law.js';
import { type Matrix, selectRows } from '../core/matrix.js';
import { totalsByLabel } from '../linalg/vectors.js';

export function sitesOf(points: Matrix): Sites {
  const { data, rows, columns } = points;
  const shift = Math.clz32(2 * rows);
  const table = new Int32Array(2 ** (32 - shift)).fill(-1);
  const siteOf = new Int32Array(rows);
  const firstRows = new Int32Array(rows);
  const hashes = new Int32Array(rows);
  const words = new Int32Array(data.buffer, data.byteOffset, 2 * data.length);
  const same = (a: number, b: number) => {
    for (let j = 0; j < columns; j++) if (data[a * columns + j] !== data[b * columns + j]) return false;
    return true;
  };
  let count = 0;
  for (let row = 0; row < rows; row++) {
    let hash = 0;
    for (let i = row * columns, end = i + columns; i < end; i++) {
      // −0 must hash as 0 does.
      const bits =
        data[i] === 0 ? 0 : words[2 * i] ^ Math.imul(words[2 * i + 1] ^ (words[2 * i + 1] >>> 15), 0x85ebca6b);
      hash = Math.imul(hash ^ (hash >>> 15) ^ bits, 0x9e3779b1);
    }
    hashes[row] = hash;
    let slot = hash >>> shift;
    while (table[slot] >= 0 && !(hashes[table[slot]] === hash && same(table[slot], row))) {
      slot = (slot + 1) & (table.length - 1);
    }
    if (table[slot] < 0) {
      table[slot] = row;
      firstRows[count] = row;
      siteOf[row] = count++;
    } else siteOf[row] = siteOf[table[slot]];
  }
  if (count === rows) return { points, firstRows, siteOf };
  return { points: selectRows(points, firstRows.subarray(0, count)), firstRows: firstRows.slice(0, count), siteOf };
}

/** The sum at each site of a number for each row; without one, the number of rows. */
export const siteTotals = ({ siteOf }: Sites, perRow?: Float64Array): Float64Array => totalsByLabel(perRow, siteOf);

export function siteMeans(sites: Sites, perRow: Float64Array): Float64Array {
  if (sites.points.rows === perRow.length) return perRow;
  const copies = siteTotals(sites);
  return siteTotals(sites, perRow).map((total, site) => total / copies[site]);
}

/** Divides each site's amount equally among its rows. */
export function shareAmongRows(sites: Sites, amounts: Float64Array): Float64Array {
  const { siteOf } = sites;
  if (amounts.length === siteOf.length) return amounts;
  const copies = siteTotals(sites);
  return new Float64Array(siteOf.length).map((_, row) => amounts[siteOf[row]] / copies[siteOf[row]]);
}

/** The rows in ascending order of their first coordinate. */
export function ascendingRows({ data, rows, columns }: Matrix): Int32Array {
  return new Int32Array(rows).map((_, row) => row).sort((a, b) => data[a * columns] - data[b * columns]);
}

/** The smallest box that holds the points. */
export function boundsOf({ data, columns }: Matrix): Interval[] {
  return Array.from({ length: columns }, (_, j) => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = j; i < data.length; i += columns) {
      if (data[i] < low) low = data[i];
      if (data[i] > high) high = data[i];
    }
    return [low, high];
  });
}
