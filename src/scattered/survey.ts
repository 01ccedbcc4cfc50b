// Evaluations at any points, set against a law: in its coordinates, beside a net that covers it.
import { LowvarError } from '../core/errors.js';
import type { Interval, Law, PolynomialFamily } from '../core/law.js';
import { once } from '../core/lazy.js';
import {
  columnOf,
  indexRange,
  joinVectors,
  type Matrix,
  rowOf,
  rowRange,
  selectRows,
  stackRows,
} from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { columnSpreads, shiftColumns } from '../linalg/moments.js';
import { evenWeights } from '../linalg/vectors.js';
import { Random } from '../random/random.js';
import { sobolPoints } from '../random/sobol.js';
import { FEWEST_REPLICATES } from '../samplers/points/replicates.js';
import { widenedNet } from '../sensitivity/tails.js';
import { boundsOf, sitesOf } from '../spatial/sites.js';
import type { Measure } from '../surrogates/emulator/emulator.js';
import { type Witnesses, weighWitnesses, withoutTwins } from './witnesses.js';

/** Plain limits on the net's points, on its coordinates, and on its points times the saved ones' coordinates in a search. */
const NET = { fewest: 2 ** 13, most: 2 ** 16, mostEntries: 2 ** 21, mostSearched: 2 ** 31 };
/** A point further out than this many standard deviations stands for too little to shape a fit. A plain limit. */
export const FARTHEST = 6;
/** A plain limit: fewer points give no error bar that is worth the name. */
export const FEWEST_WITNESSES = 8;

export interface Survey {
  law: Law;
  families: PolynomialFamily[];
  /** The coordinates are the law's standard ones. Otherwise each is in its own standard deviations. */
  isStandard: boolean;
  /** A row for each evaluation that may be fitted. */
  points: Matrix;
  inputs: Matrix;
  values: Matrix;
  witnesses: Witnesses;
  net: { points: Matrix; inputs: Matrix };
  /** Independent weighted nets that reach further into normal tails, as a variance needs. */
  wideNets(): { inputs: Matrix; weights: Float64Array }[];
  /** Points of those that stand for all that lies beyond the witnesses along some axis. */
  outskirts(): Measure;
}

const netSize = (room: number) => Math.max(NET.fewest, 2 ** Math.floor(Math.log2(Math.min(NET.most, room))));

function formOf(law: Law, net: Matrix): Required<Law>['standardForm'] {
  if (law.standardForm) return law.standardForm;
  const { means, deviations } = columnSpreads(net, evenWeights(net.rows));
  const scales = deviations.map((deviation) => 1 / (deviation || 1));
  return { families: Array.from(means, () => 'hermite'), apply: (points) => shiftColumns(points, means, scales) };
}

/** A plain limit on time. */
const MOST_OUTSKIRTS = 1024;

function beyond(box: Interval[], nets: ReturnType<Survey['wideNets']>): Measure {
  const [inputs, weights] = [stackRows(nets.map((net) => net.inputs)), joinVectors(nets.map((net) => net.weights))];
  const isOutside = (z: number, j: number) => z < box[j][0] || z > box[j][1];
  const outside = indexRange(0, inputs.rows).filter((i) => rowOf(inputs, i).some(isOutside));
  const rows = outside.slice(0, MOST_OUTSKIRTS);
  const share = outside.length / rows.length / nets.length;
  return { inputs: selectRows(inputs, rows), masses: Float64Array.from(rows, (i) => share * weights[i]) };
}

function requireWitnesses(count: number): void {
  if (count >= FEWEST_WITNESSES) return;
  const message = `Only ${count} of the saved points are spread over the distribution, and an error bar needs ${FEWEST_WITNESSES}. Resume the run to add more.`;
  throw new LowvarError('TOO_FEW_POINTS', message);
}

export function* surveyOf(saved: { points: Matrix; values: Matrix }, law: Law, seed: number): Work<Survey> {
  const map = law.fromUniform;
  if (!map) throw new LowvarError('UNSUPPORTED', 'The distribution must have a map from the unit cube.');
  const size = netSize(NET.mostEntries / map.dimension / Math.sqrt(saved.values.columns));
  // The slices of one scrambling may share an error, which their spread would not show.
  const random = new Random(seed).fork();
  const slice = () => sobolPoints(size / FEWEST_REPLICATES, map.dimension, { seed: random.drawSeed() });
  const netPoints = map.apply(stackRows(Array.from({ length: FEWEST_REPLICATES }, slice)));
  const { families, apply } = formOf(law, netPoints);
  const net = { points: netPoints, inputs: apply(netPoints) };
  const isStandard = law.standardForm !== undefined;

  const all = apply(saved.points);
  const isNear = (z: number) => Math.abs(z) <= (isStandard ? FARTHEST : Number.MAX_VALUE);
  const usable = sitesOf(saved.points).firstRows.filter((row) => rowOf(all, row).every(isNear));
  const some = rowRange(netPoints, 0, NET.fewest);
  const discrete = indexRange(0, law.dimension).map((j) => new Set(columnOf(some, j)).size < some.rows);
  const { fitted, candidates } = withoutTwins(selectRows(saved.points, usable), discrete);
  requireWitnesses(candidates.length);
  const rows = fitted.map((i) => usable[i]);
  const [points, inputs, values] = [saved.points, all, saved.values].map((matrix) => selectRows(matrix, rows));
  const searched = rowRange(
    net.inputs,
    0,
    Math.min(size, netSize(NET.mostSearched / candidates.length / law.dimension)),
  );
  const places = fitted === candidates ? indexRange(0, rows.length) : candidates;
  const witnesses = yield* weighWitnesses(inputs, places, searched);
  requireWitnesses(witnesses.rows.length);
  const part = size / FEWEST_REPLICATES;
  const wideNet = (r: number) =>
    isStandard
      ? widenedNet(families, part, random.drawSeed())
      : { inputs: rowRange(net.inputs, r * part, (r + 1) * part), weights: evenWeights(part) };
  const wideNets = once(() => indexRange(0, FEWEST_REPLICATES).map(wideNet));
  const outskirts = once(() => beyond(boundsOf(selectRows(inputs, witnesses.rows)), wideNets()));
  return { law, families, isStandard, points, inputs, values, witnesses, net, wideNets, outskirts };
}
