// The evaluations of a saved run, and how more are appended to its file without writing it all again.
import { invalid } from '../core/input/options.js';

export const TARGET_FUNCTIONS = ['logDensity', 'gradient', 'logDensityAndGradient'] as const;
export type TargetField = (typeof TARGET_FUNCTIONS)[number];

export interface PlainMatrix {
  data: number[];
  rows: number;
  columns: number;
}

/** A point at which the function failed, in a run that went on. */
export interface Failure {
  point: number[];
  code: string;
  message: string;
}

/** One evaluation, as it is appended to a file. The first entry is the field, or the target's function, that it belongs to. */
export type Entry =
  | [field: 'values' | TargetField, point: number[], values: (number | null)[]]
  | [field: 'nonFinite', point: number[]]
  | [field: 'failed', point: number[], code: string, message: string];

/** The calls of one of a target's functions, a row after another. −Infinity is null. */
export interface TargetCalls {
  points: number[];
  values: (number | null)[];
  /** The function returned no promise, so a resumed run checks it at some of the points. */
  synchronous?: boolean;
}

export interface StoredEvaluations {
  /** Every point evaluated so far, and the function's values there. */
  points: PlainMatrix;
  values: PlainMatrix;
  /** The points at which a value was not finite. They are not among `points`. */
  nonFinite?: PlainMatrix;
  /** Among those, the points that a run with `onFailure: 'continue'` went on past. */
  failed?: Failure[];
  target?: Partial<Record<TargetField, TargetCalls>>;
  /** Evaluations that were appended after the other fields were written. */
  later?: Entry[];
}

/** What ends the first line of a file that takes entries, a line each, and what ends the file. */
export const LATER = { opening: ',"later":[', closing: '\n]}\n' };

/** If a power cut or a full disk has torn the end of such a file, the entries before the tear are kept. */
export function parseAppended(content: string): unknown {
  const head = content.slice(0, content.indexOf('\n')).trimEnd();
  if (!head.endsWith(LATER.opening)) return JSON.parse(content);
  const saved = JSON.parse(head + LATER.closing);
  for (const line of content.split('\n').slice(1)) {
    try {
      saved.later.push(JSON.parse(line.replace(/^,/, '')));
    } catch {
      break;
    }
  }
  return saved;
}

function isEntry(entry: Entry | undefined): entry is Entry {
  if (!Array.isArray(entry?.[1])) return false;
  if (entry[0] === 'nonFinite' || entry[0] === 'failed') return true;
  return (entry[0] === 'values' || TARGET_FUNCTIONS.includes(entry[0])) && Array.isArray(entry[2]);
}

function extend(list: unknown[], row: unknown[]): void {
  for (const entry of row) list.push(entry);
}

function addRow(matrix: PlainMatrix, row: unknown[]): void {
  extend(matrix.data, row);
  matrix.rows++;
  matrix.columns = row.length;
}

/** Each entry of `later` joins the field that it belongs to. */
export function withLater({ later, ...saved }: StoredEvaluations, name: string): StoredEvaluations {
  if (later === undefined) return saved;
  if (!Array.isArray(later)) throw invalid(`${name}.later`, later, 'a list');
  const copy = (matrix?: PlainMatrix) => ({ rows: 0, columns: 0, ...matrix, data: Array.from(matrix?.data ?? []) });
  const [points, values, nonFinite] = [saved.points, saved.values, saved.nonFinite].map(copy);
  const failed = [...(saved.failed ?? [])];
  let target = structuredClone(saved.target);
  for (const [i, entry] of later.entries()) {
    if (!isEntry(entry)) throw invalid(`${name}.later[${i}]`, entry, 'an evaluation');
    if (entry[0] === 'values') {
      addRow(points, entry[1]);
      addRow(values, entry[2]);
    } else if (entry[0] === 'nonFinite' || entry[0] === 'failed') {
      addRow(nonFinite, entry[1]);
      if (entry[0] === 'failed') failed.push({ point: entry[1], code: entry[2], message: entry[3] });
    } else {
      target ??= {};
      const calls = target[entry[0]] ?? { points: [], values: [] };
      target[entry[0]] = calls;
      extend(calls.points, entry[1]);
      extend(calls.values, entry[2]);
    }
  }
  return { ...saved, points, values, failed, target, ...(nonFinite.rows > 0 && { nonFinite }) };
}
