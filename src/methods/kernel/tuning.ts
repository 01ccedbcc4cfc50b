// Choosing the length scale and the nugget for each integrand. Taking the one setting with the smallest estimated error
// would reward luck, so the good settings are averaged and their disagreement counts as error.

import { columnOf, type Matrix, selectColumns } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { type Assessment, assess } from '../../uncertainty/allowances/kernel.js';
import { buildModel, fitModel, type KernelFit, type Model } from './model.js';
import { thinNodes } from './nodes.js';

export interface Grid {
  lengthScales: number[];
  nuggets: number[];
  /** Try every setting, however many nodes there are. */
  exhaustive?: boolean;
  /** Start from the longest length scale, and go on to shorter ones only while the fit is too stiff. */
  descending?: boolean;
}

export interface Setting {
  lengthScale: number;
  nugget: number;
}

/** One integrand's result at one setting. */
export interface Trial extends Setting, Omit<Assessment, 'terms'> {
  value: number;
  /** The variance if the integrand were a Gaussian process with this kernel. */
  posteriorVariance: number;
  discrepancy: number;
}

/** One integrand's trials, and the best of them with its terms. */
export interface Search {
  trials: Trial[];
  best: Trial;
  terms: Float64Array;
}

/** In units of the points' spread. */
export const LENGTH_SCALES = [0.5, 1, 2, 4, 8];
/** From interpolation to a fit of the trend alone. */
export const NUGGETS = [1e-12, 1e-9, 1e-6, 1e-3, 1, 1e4];

/** Up to here the whole grid is cheap. Larger samples start from the best setting on this many of their nodes. */
const PILOT_NODES = 400;
/** A plain limit on the moves from that setting. */
const MOST_STEPS = 3;
/** A search moves on only from a setting that beat the last one by this factor. */
const CLEAR_GAIN = 1.5;
/** The same for the costlier steps of a low-rank fit. */
const STEEP_GAIN = 4;
/** In spreads. From here on, a second length scale on all the nodes does not lower the error. */
const LONG_SCALE = { matern: 2, other: 4 };
/** With fewer coordinates it always does. */
const FEWEST_AXES = 3;
/** A lone length scale cannot show how others would disagree, which raises the variance by about this factor. */
const LONE_SCALE_ALLOWANCE = 1.15;
/** A low-rank fit tries larger nuggets only where the pilot points to them. */
const LIGHT_NUGGET = 1e-3;

export function record(
  search: Search | undefined,
  fit: KernelFit,
  output: number,
  model: Model,
  setting: Setting,
): Search {
  const { terms, ...assessment } = assess(fit.weights, columnOf(fit.residuals, output), model.nodes);
  const { variance, amplitudes } = fit.posterior;
  const trial: Trial = {
    ...setting,
    ...assessment,
    value: fit.estimates[output],
    posteriorVariance: Math.max(0, variance) * amplitudes[output],
    discrepancy: fit.discrepancy,
  };
  const trials = [...(search?.trials ?? []), trial];
  return search && search.best.loss <= trial.loss ? { ...search, trials } : { trials, best: trial, terms };
}

/** Fits each setting to the integrands that want it, so that integrands share factorisations but never choices. */
function* tryWanted(
  model: Model,
  grid: Grid,
  values: Matrix,
  searches: Search[],
  wants: (output: number, lengthScale: number, nugget: number) => boolean,
): Work<void> {
  for (const lengthScale of grid.lengthScales) {
    const wanted = Array.from({ length: values.columns }, (_, j) =>
      grid.nuggets.filter((nugget) => wants(j, lengthScale, nugget)),
    );
    const outputs = Array.from(wanted.keys()).filter((j) => wanted[j].length > 0);
    const nuggets = grid.nuggets.filter((nugget) => wanted.some((list) => list.includes(nugget)));
    if (outputs.length === 0) continue;
    const fits = yield* fitModel(model, lengthScale, nuggets, selectColumns(values, outputs));
    outputs.forEach((j, column) => {
      for (const nugget of wanted[j]) {
        searches[j] = record(searches[j], fits[nuggets.indexOf(nugget)], column, model, { lengthScale, nugget });
      }
    });
  }
}

/**
 * A low-rank fit pays mostly for each length scale. A long one from the pilot stands alone. A short one is joined by the
 * next shorter, since more points resolve finer detail, and the search goes on while the best is far ahead of the rest.
 */
function* walkLowRank(model: Model, grid: Grid, values: Matrix, searches: Search[], starts: Trial[]): Work<void> {
  const { lengthScales, nuggets } = grid;
  const { spread, kernel, centre } = model.space;
  const factor = kernel.profile === 'matern' ? LONG_SCALE.matern : LONG_SCALE.other;
  const long = centre.length < FEWEST_AXES ? Infinity : factor * spread;
  let wanted = starts.map(({ lengthScale }) => {
    const shorter = Math.max(0, lengthScales.indexOf(lengthScale) - 1);
    return lengthScale >= long ? [lengthScale] : lengthScales.slice(shorter, shorter + 2);
  });
  while (wanted.flat().length > 0) {
    yield* tryWanted(model, grid, values, searches, (j, lengthScale, nugget) => {
      const isLight = nugget <= LIGHT_NUGGET || nuggets.indexOf(nugget) <= nuggets.indexOf(starts[j].nugget) + 1;
      return isLight && wanted[j].includes(lengthScale);
    });
    wanted = searches.map(({ best, trials }, j) => {
      const hasRival = trials.some(
        ({ lengthScale, loss }) => lengthScale !== best.lengthScale && loss <= STEEP_GAIN * best.loss,
      );
      const isNext = (lengthScale: number, k: number) =>
        Math.abs(k - lengthScales.indexOf(best.lengthScale)) === 1 &&
        trials.every((trial) => trial.lengthScale !== lengthScale);
      return hasRival || starts[j].lengthScale >= long ? [] : lengthScales.filter(isNext);
    });
  }
  searches.forEach(({ trials }, j) => {
    if (lengthScales.length === 1 || starts[j].lengthScale < long) return;
    for (const trial of trials) trial.variance *= LONE_SCALE_ALLOWANCE;
  });
}

/** On the same landmarks, a shorter kernel gains only by bending more easily. A fit that needs that wants the least nugget. */
function* descend(model: Model, grid: Grid, values: Matrix, searches: Search[]): Work<void> {
  const isStiff = ({ best, trials }: Search) =>
    best === trials.at(-grid.nuggets.length) &&
    trials.every((trial) => trial === best || trial.loss > STEEP_GAIN * best.loss);
  for (const scale of grid.lengthScales.toReversed()) {
    const wants = (j: number, lengthScale: number) => lengthScale === scale && (!searches[j] || isStiff(searches[j]));
    yield* tryWanted(model, grid, values, searches, wants);
  }
  for (const { trials } of searches) {
    if (trials.length === grid.nuggets.length) for (const trial of trials) trial.variance *= LONE_SCALE_ALLOWANCE;
  }
}

export function* searchGrid(model: Model, grid: Grid, values: Matrix): Work<Search[]> {
  const searches: Search[] = [];
  if (grid.descending) {
    yield* descend(model, grid, values, searches);
    return searches;
  }
  const pilotNodes = Math.max(PILOT_NODES, 3 * model.trend.integrals.length);
  if (
    grid.exhaustive ||
    model.nodes.rows.length <= pilotNodes ||
    grid.lengthScales.length * grid.nuggets.length === 1
  ) {
    yield* tryWanted(model, grid, values, searches, () => true);
    return searches;
  }
  const pilot = yield* buildModel(model.space, thinNodes(model.nodes, pilotNodes), model);
  let from: (Trial | undefined)[] = (yield* searchGrid(pilot, grid, values)).map(({ best }) => best);
  if (model.centres) {
    yield* walkLowRank(model, grid, values, searches, from as Trial[]);
    return searches;
  }
  const apart = (list: number[], a: number, b: number) => Math.abs(list.indexOf(a) - list.indexOf(b));
  for (let step = 0; step < MOST_STEPS; step++) {
    const starts = from;
    const tried = (j: number, lengthScale: number, nugget: number) =>
      searches[j]?.trials.find((trial) => trial.lengthScale === lengthScale && trial.nugget === nugget);
    yield* tryWanted(model, grid, values, searches, (j, lengthScale, nugget) => {
      const start = starts[j];
      if (!start || tried(j, lengthScale, nugget)) return false;
      const nuggetSteps = apart(grid.nuggets, nugget, start.nugget);
      return apart(grid.lengthScales, lengthScale, start.lengthScale) + nuggetSteps <= 1;
    });
    from = starts.map((start, j) => {
      const { best } = searches[j];
      const before = start && tried(j, start.lengthScale, start.nugget);
      return before && CLEAR_GAIN * best.loss < before.loss ? best : undefined;
    });
  }
  return searches;
}
