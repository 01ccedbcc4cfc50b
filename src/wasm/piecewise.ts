// The pieces of a piecewise polynomial on a line. The kernels in assembly/piecewise/ describe these layouts.
import type { Interval } from '../core/law.js';
import { transient } from '../core/transient.js';
import { withArena } from './core.js';

/** A part of the line between two breaks, as an image of the unit interval. */
export interface Span {
  ends: Interval;
  /** The least and the most that a point may be. */
  interior: Interval;
  /** For each end, the least distance from it that a point can really have. */
  resolution: number[];
  /** The Jacobian, if the ends are finite. */
  mass: number;
  /** Of the distances from an end at which neighbouring checks lie. */
  rungRatio: number;
}

/** The distance from end `side` is scale · w^power, where w runs from `from` to `to`. */
export interface Stretch {
  side: 0 | 1;
  scale: number;
  /** A power of 2, so that products and square roots suffice, which every engine rounds alike. */
  power: number;
  from: number;
  to: number;
}

export type PackedChart = number[];

export function packChart({ ends, resolution, interior, mass, rungRatio }: Span, stretch: Stretch): PackedChart {
  const { side, scale, power, from, to } = stretch;
  const far = 1 - side;
  return [
    ends[side],
    ends[far],
    resolution[side],
    resolution[far],
    interior[0],
    interior[1],
    mass,
    scale,
    power,
    from,
    to,
    rungRatio,
  ];
}

export interface Placed {
  points: Float64Array;
  /** The segment's Jacobians. */
  factors: Float64Array;
  /** Of the points once rounded. */
  distances: Float64Array;
}

/** Entries that a kernel takes at a time. */
const BLOCK = 2 ** 14;

const blockOf = (vector: Float64Array, start: number, length: number) =>
  length === vector.length ? vector : vector.subarray(start, start + length);

/** The points at (place − start) / share on a chart. */
export function placeOnChart(chart: PackedChart, places: Float64Array, start: number, share: number): Placed {
  const n = places.length;
  const placed = { points: transient(n), factors: transient(n), distances: transient(n) };
  for (let row = 0; row < n; row += BLOCK) {
    const rows = Math.min(BLOCK, n - row);
    withArena((arena, kernels) => {
      const points = arena.putDoubles(blockOf(places, row, rows));
      const factors = arena.doubles(rows);
      const distances = arena.doubles(rows);
      kernels.placeOnChart(arena.putDoubles(chart), rows, start, share, points, factors, distances);
      placed.points.set(arena.viewDoubles(points, rows), row);
      placed.factors.set(arena.viewDoubles(factors, rows), row);
      placed.distances.set(arena.viewDoubles(distances, rows), row);
    });
  }
  return placed;
}

/** The integrand at some places in a piece. */
export interface Values {
  /** From the end of the segment that the piece's chart starts at. In a whole segment, negative ones are from the other. */
  distances: number[];
  /** A row for each distance: the outputs, each times the Jacobian of the segment. */
  outputs: number[];
}

/** The first `count` nodes of every piece. */
export interface NodeTable {
  count: number;
  /** Their numbers in order of place. */
  order: number[];
  /** Their places, the means and norms of their Newton functions, and `order`. */
  packed: Float64Array;
}

/** One piece's polynomial for each output. */
export interface Polynomials {
  chart: PackedChart;
  table: NodeTable;
  outputs: number;
  records: Float64Array;
}

/** A piece as one output sees it. Its sizes are parts of the integral. */
export interface Figures {
  mean: number;
  /** The polynomial's own guess, and what rounding alone would make of that. */
  error: number;
  floor: number;
  /** The median size on the chart, which a pole between the nodes does not sway. */
  mass: number;
  /** The error is falling too slowly for a higher degree to help. */
  isRough: boolean;
  /** The error could be rounding at the node nearest an end, which a smaller piece would magnify. */
  isEndNoise: boolean;
  /** The share of the chart in which the error lies: all of it, unless a known value has contradicted the guess. */
  extent: number;
}

const FIGURES = 7;

export function figuresOf({ table, records }: Polynomials): Figures[] {
  const figures: Figures[] = [];
  for (let k = 0; k < records.length; k += FIGURES + table.count) {
    const error = records[k + 1];
    figures.push({
      mean: records[k],
      error,
      floor: records[k + 2],
      mass: records[k + 3],
      isRough: error > records[k + 4],
      isEndNoise: error < records[k + 5],
      extent: records[k + 6],
    });
  }
  return figures;
}

/** How a polynomial is judged. The kernels say what each does. */
export interface Standards {
  roundings: number;
  decline: number;
  surprise: number;
}

/** Interpolates the nodes, and compares the result with the checks. */
export function fitPiece(
  chart: PackedChart,
  table: NodeTable,
  nodes: Values,
  checks: Values,
  { roundings, decline, surprise }: Standards,
): Polynomials {
  const { count } = table;
  const outputs = nodes.outputs.length / count;
  const n = checks.distances.length;
  const records = transient(outputs * (FIGURES + count));
  withArena((arena, kernels) => {
    const chartAt = arena.putDoubles(chart);
    const tableAt = arena.putDoubles(table.packed);
    const recordsAt = arena.doubles(records.length);
    const scratch = arena.doubles(4 * Math.max(count, n) + 2);
    let distances = arena.putDoubles(nodes.distances);
    let values = arena.putDoubles(nodes.outputs);
    kernels.fitPiece(chartAt, tableAt, count, outputs, recordsAt, distances, values, roundings, decline, scratch);
    distances = arena.putDoubles(checks.distances);
    values = arena.putDoubles(checks.outputs);
    kernels.comparePiece(
      chartAt,
      tableAt,
      count,
      outputs,
      recordsAt,
      recordsAt,
      surprise,
      n,
      distances,
      values,
      0,
      1,
      scratch,
    );
    records.set(arena.viewDoubles(recordsAt, records.length));
  });
  return { chart, table, outputs, records };
}

export interface Comparison {
  /** A row for each point, over the piece's share of the sample. */
  fitted: Float64Array;
  /** What makes the integrand's values comparable with those. */
  factors: Float64Array;
  /** The rows that contradict a polynomial's guess at its error. */
  surprises: number[];
}

/** The polynomials at points where the integrand has the `raw` values. Their figures learn from any surprise. */
export function comparePiece(
  { chart, table, outputs, records }: Polynomials,
  placed: Pick<Placed, 'distances' | 'factors'>,
  raw: Float64Array,
  share: number,
  surprise: number,
): Comparison {
  const n = placed.distances.length;
  const comparison: Comparison = { fitted: transient(raw.length), factors: transient(n), surprises: [] };
  const blockRows = Math.ceil(BLOCK / outputs);
  withArena((arena, kernels) => {
    const chartAt = arena.putDoubles(chart);
    const tableAt = arena.putDoubles(table.packed);
    const before = arena.putDoubles(records);
    const after = arena.putDoubles(records);
    for (let row = 0; row < n; row += blockRows) {
      const rows = Math.min(blockRows, n - row);
      arena.scope(() => {
        const marks = arena.doubles(4 * rows + 2);
        const distances = arena.putDoubles(blockOf(placed.distances, row, rows));
        const values = arena.putDoubles(blockOf(raw, row * outputs, rows * outputs));
        const factors = arena.putDoubles(blockOf(placed.factors, row, rows));
        const isSurprised = kernels.comparePiece(
          chartAt,
          tableAt,
          table.count,
          outputs,
          before,
          after,
          surprise,
          rows,
          distances,
          values,
          factors,
          share,
          marks,
        );
        comparison.fitted.set(arena.viewDoubles(values, rows * outputs), row * outputs);
        comparison.factors.set(arena.viewDoubles(factors, rows), row);
        if (!isSurprised) return;
        for (const [i, mark] of arena.viewDoubles(marks, rows).entries()) if (mark) comparison.surprises.push(row + i);
        records.set(arena.viewDoubles(after, records.length));
      });
    }
  });
  return comparison;
}
