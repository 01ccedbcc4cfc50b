import { LowvarError } from '../core/errors.js';
import { type MatrixInput, readMatrix } from '../core/input/arrays.js';
import { integer, readOptions } from '../core/input/options.js';
import { runSync } from '../core/work.js';
import type { Distribution } from '../distributions/index.js';
import { readLaw } from '../distributions/read-law.js';
import { scaled } from '../linalg/vectors.js';
import { leaveEachOut } from './left-out.js';
import { massesOf } from './masses.js';
import { shareAmongRows, sitesOf, siteTotals } from './sites.js';
import { CELL_CHECKS, type CellOptions, mapSample, spaceOf } from './space.js';

export interface VoronoiOptions extends CellOptions {
  /** The law that gives the cells their mass. Required unless `auxiliary` holds points. */
  distribution?: Distribution;
  /** For the auxiliary points. The default is fixed. */
  seed?: number;
}

export interface NeighborDegrees {
  /** How many other points have this one as their nearest neighbour. */
  degrees: Float64Array;
  /** The sum, over each other point left out in turn, of the mass of this one's cell. */
  expectedDegrees: Float64Array;
}

function readProblem(input: MatrixInput, options: VoronoiOptions) {
  const checks = { ...CELL_CHECKS, distribution: readLaw, seed: integer(0) };
  const { distribution: law, ...settings } = readOptions(options, checks, '');
  const points = readMatrix(input, 'points');
  const space = spaceOf(points, { law, seed: 0, ...settings });
  return { space, sites: sitesOf(mapSample(space, points)), n: points.rows };
}

/** The probability of each point's Voronoi cell. They sum to 1; repeated points share their cell equally. */
export function voronoiVolumes(points: MatrixInput, options: VoronoiOptions): Float64Array {
  const { space, sites } = readProblem(points, options);
  return shareAmongRows(sites, runSync(massesOf(sites.points, space)).volumes);
}

/** The two counts behind control neighbours. Each sums to the number of points; repeated points share equally. */
export function neighborDegrees(points: MatrixInput, options: VoronoiOptions): NeighborDegrees {
  const { space, sites, n } = readProblem(points, options);
  if (n < 2) throw new LowvarError('TOO_FEW_POINTS', 'Degrees need at least 2 points; got 1.');
  const copies = siteTotals(sites);
  const { first, masses } = runSync(leaveEachOut(sites, space, scaled(copies, 1 / n), true));
  const degrees = new Float64Array(copies.length);
  for (let site = 0; site < copies.length; site++) degrees[first[site]] += copies[site];
  return { degrees: shareAmongRows(sites, degrees), expectedDegrees: shareAmongRows(sites, scaled(masses, n)) };
}
