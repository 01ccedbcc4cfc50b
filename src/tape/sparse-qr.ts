// The triangular factor of a sparse matrix, by Givens rotations of one row at a time (George and Heath, 1980).

/** Columns have any numbers for names. One that is repeated counts with the sum of its values. */
export interface SparseRow {
  columns: number[];
  values: number[];
}

/** Rotations may touch this many entries for each one of the matrix, which is enough for a dense one of 128 columns. */
const MOST_WORK = 64;

const rising = (a: number, b: number) => a - b;

/** The rarest columns go first, which keeps the factor of a hierarchical model sparse. */
function columnOrder(rows: SparseRow[], last: number): number[] {
  const counts = new Map([[last, Infinity]]);
  for (const { columns } of rows) for (const column of columns) counts.set(column, (counts.get(column) ?? 0) + 1);
  return [...counts].sort((a, b) => a[1] - b[1]).map(([column]) => column);
}

/** Whether the rising `columns` hold all of the rising `others` from the place `from` on. */
function holdsAll(columns: number[], others: number[], from: number): boolean {
  let found = from;
  for (let k = 0; k < columns.length && found < others.length; k++) if (columns[k] === others[found]) found++;
  return found === others.length;
}

/**
 * The rows of R, where ‖Rx‖ = ‖Ax‖ for every x, with the column `last` at the end. Undefined if its rows and entries
 * together would number more than `mostEntries`, or take too long to find.
 */
export function triangularFactor(rows: SparseRow[], last: number, mostEntries: number): SparseRow[] | undefined {
  const names = columnOrder(rows, last);
  if (names.length > mostEntries) return undefined;
  const places = new Map(names.map((name, place) => [name, place]));
  const factor = new Array<SparseRow | undefined>(names.length).fill(undefined);
  const dense = new Float64Array(names.length);
  let entries = 0;
  let workLeft = MOST_WORK * rows.reduce((total, { columns }) => total + columns.length, 0);

  for (const row of rows) {
    let pattern = row.columns.map((name) => places.get(name) as number);
    for (let k = 0; k < pattern.length; k++) dense[pattern[k]] += row.values[k];
    pattern = [...new Set(pattern)].sort(rising);
    for (let next = 0; next < pattern.length; next++) {
      const pivot = pattern[next];
      if (dense[pivot] === 0) continue;
      let above = factor[pivot];
      if (!above || !holdsAll(above.columns, pattern, next)) {
        const old = new Map(above?.columns.map((column, k) => [column, above?.values[k]]));
        const columns = [...new Set([...old.keys(), ...pattern.slice(next)])].sort(rising);
        entries += columns.length - (above ? old.size : -1);
        above = factor[pivot] = { columns, values: columns.map((column) => old.get(column) ?? 0) };
      }
      rotate(above, dense);
      workLeft -= above.columns.length;
      pattern = above.columns;
      next = 0;
    }
    if (entries > mostEntries || workLeft < 0) return undefined;
  }
  return factor.flatMap((row) => (row ? [{ ...row, columns: row.columns.map((place) => names[place]) }] : []));
}

/** Clears the entry of `dense` under the first of `above`, whose columns hold all its others. */
function rotate({ columns, values }: SparseRow, dense: Float64Array): void {
  const length = Math.hypot(values[0], dense[columns[0]]);
  const cosine = values[0] / length;
  const sine = dense[columns[0]] / length;
  values[0] = length;
  dense[columns[0]] = 0;
  for (let k = 1; k < columns.length; k++) {
    const upper = values[k];
    const lower = dense[columns[k]];
    values[k] = cosine * upper + sine * lower;
    dense[columns[k]] = cosine * lower - sine * upper;
  }
}
