// The indices of every output, from finished runs or from a budget of new ones.
import { asColumn, columnOf, indexRange, type Matrix, rowRange, selectColumns, stackRows } from '../core/matrix.js';
import { type Estimate, mergeNotes, type Notes } from '../core/result.js';
import { TUNING } from '../core/tuning.js';
import { evaluateIntegrand, pause, type Work } from '../core/work.js';
import { standardizeResponse } from '../linalg/moments.js';
import { evenWeights, maxAbs, plus } from '../linalg/vectors.js';
import { Random } from '../random/random.js';
import { sobolPoints } from '../random/sobol.js';
import { fewestToEmulate, mostToEmulate } from '../surrogates/emulator/size.js';
import { MOST_FITTED_ROWS } from '../surrogates/polynomial/cross-fit.js';
import type { Space } from './axes.js';
import type { IndexKind } from './expansion.js';
import { fitRuns, meanSquareOf, type Runs } from './fit.js';
import { heldOutAnalysis } from './held-out.js';
import type { Inputs } from './inputs.js';
import { bestFit, modelOf } from './model.js';
import { laterBlocks, pickFreezeAnalysis } from './pick-freeze.js';
import { CONSTANT, reviewSpread } from './review.js';
import { type Analysis, estimateOf } from './shares.js';

export type Indices = Record<IndexKind, Estimate[]>;

/** Points in standard form, and a column of values for each output. */
export interface Table extends Space {
  inputs: Matrix;
  values: Matrix;
}

/** What every estimate of a call shares. */
export interface Report extends Notes {
  n: number;
  level: number;
}

/** Nothing for an output that varies by no more than its rounding. */
function runsOf({ values, ...rest }: Table, output: number): Runs | undefined {
  const column = columnOf(values, output);
  const { matrix, means, scales } = standardizeResponse(asColumn(column), evenWeights(column.length));
  const varies = maxAbs(matrix.data) / scales[0] > 8 * Number.EPSILON * Math.abs(means[0]);
  return varies ? { ...rest, values: matrix.data } : undefined;
}

export function* indicesOf(table: Table, report: Report, analyze: (runs: Runs) => Work<Analysis>): Work<Indices[]> {
  const results: Indices[] = [];
  for (let output = 0; output < table.values.columns; output++) {
    const runs = runsOf(table, output);
    const analysis = runs ? yield* analyze(runs) : CONSTANT;
    const review = runs && reviewSpread(runs.values, analysis.residuals);
    const estimates = (kind: IndexKind) =>
      table.families.map((_, j) => ({
        ...estimateOf(analysis.shareOf(kind, j), report.level),
        n: report.n,
        method: analysis.method,
        ...mergeNotes(report, analysis, review),
      }));
    results.push({ first: estimates('first'), total: estimates('total') });
    yield* pause();
  }
  return results;
}

export function analyzeTable(table: Table, report: Report): Work<Indices[]> {
  return indicesOf(table, report, function* (runs) {
    return heldOutAnalysis(yield* modelOf(runs, (own) => fitRuns(own, mostToEmulate(table.values.columns))));
  });
}

/**
 * Whether pairs promise a smaller error than a fit to all n runs, for the output on which each does worst. The share that a
 * fit leaves is taken to go on falling as the power that has brought it down from 1, as in `promisedError`.
 */
function* prefersPairs(pilot: Table, n: number): Work<boolean> {
  const { rows, columns: d } = pilot.inputs;
  let left = 0;
  for (let output = 0; output < pilot.values.columns; output++) {
    const runs = runsOf(pilot, output);
    if (!runs) continue;
    // A quarter of the points keeps this fit a small part of the time.
    const { fit } = yield* bestFit(runs, (own) => fitRuns(own, mostToEmulate(pilot.values.columns) >> 2));
    left = Math.max(left, Math.min(1, fit.unexplained / meanSquareOf(runs.values)));
  }
  const [now, then] = [rows, n].map((size) => Math.log(Math.min(size, 2 * MOST_FITTED_ROWS) / (d + 1)));
  const leftByAll = left ** (then / now);
  const byFit = TUNING.sensitivity.misplaced * leftByAll + Math.sqrt(leftByAll / n);
  return (left + Math.sqrt(left)) / Math.sqrt(rows) < byFit;
}

/** Spends at most `report.n` evaluations. Its first two blocks serve either a fit or pairs, and decide between them. */
export function* analyzeFunction({ place, ...space }: Inputs, seed: number, report: Report): Work<Indices[]> {
  const { n } = report;
  const d = space.families.length;
  const scrambling = new Random(seed).drawSeed();
  function* evaluate(uniforms: Matrix): Work<Table> {
    const { points, inputs } = place(uniforms);
    return { ...space, inputs, values: yield* evaluateIntegrand({ points }) };
  }
  const joined = (tables: Table[], end?: number): Table => {
    const stacked = (key: 'inputs' | 'values') =>
      stackRows(tables.map((table) => rowRange(table[key], 0, end ?? table[key].rows)));
    return { ...space, inputs: stacked('inputs'), values: stacked('values') };
  };
  const size = Math.floor(n / (d + 2));
  if (size < TUNING.sensitivity.fewestGroups || 2 * size < fewestToEmulate(d))
    return yield* analyzeTable(yield* evaluate(sobolPoints(n, d, { seed: scrambling })), report);

  const net = (rows: number, from: number, start = 0) =>
    selectColumns(sobolPoints(rows, 2 * d, { seed: scrambling, start }), indexRange(from, d));
  const [a, b] = [net(size, 0), net(size, d)];
  const blocks = [yield* evaluate(a), yield* evaluate(b)];
  if (!(yield* prefersPairs(joined(blocks), n))) {
    const rest = yield* evaluate(net(n - 2 * size, 0, size));
    return yield* analyzeTable(joined([blocks[0], rest, blocks[1]]), report);
  }

  const repeats = Math.ceil(Math.sqrt(size));
  const again = yield* evaluate(rowRange(a, 0, repeats));
  const isNoisy = maxAbs(plus(again.values.data, blocks[0].values.data, -1)) > 0;
  const later = d + Number(isNoisy);
  const groups = Math.min(size, Math.floor((n - 2 * size - repeats) / later));
  for (const block of laterBlocks(a, b, groups, isNoisy)) blocks.push(yield* evaluate(block));
  const spent = 2 * size + repeats + later * groups;
  return yield* indicesOf(joined(blocks, groups), { ...report, n: spent }, (runs) => pickFreezeAnalysis(runs, groups));
}
