// A rule that interpolates has no residuals, and its error is mostly bias, so it is rebuilt on halves of the sample.

import type { Draws, Sites } from '../../core/draws.js';
import { asColumn, columnOf, type Matrix, selectEntries, selectRows } from '../../core/matrix.js';
import { mergeNotes, type Notes } from '../../core/result.js';
import { pause, type Work } from '../../core/work.js';
import { columnMeans } from '../../linalg/moments.js';
import { dot, product } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import { shareAmongRows, siteMeans, siteTotals } from '../../spatial/sites.js';
import { halvesError, widening } from '../../uncertainty/allowances/halves.js';
import type { HiddenError } from '../../uncertainty/allowances/line.js';
import type { Outcome, Rule } from '../method.js';
import { reviewDistinct, reviewGaps } from './review.js';

/** The rule on some of the sites. Complementary halves come one after the other. */
export interface Half {
  rows: Int32Array;
  weights: Float64Array;
}

export interface Interpolation extends Notes {
  method: string;
  sites: Sites;
  /** One for each site. */
  weights: Float64Array;
  /** The weights sum to 1, so that adding a constant to the integrand changes no error. */
  normalized: boolean;
  /** The same rule on half of the sites. `rows` says which they are. */
  onHalf(points: Matrix, rows: Int32Array): Work<Float64Array>;
  /** What `onHalf` would give on all the sites, where it takes a short cut and so differs from `weights`. */
  baseline?: Float64Array;
  /** The mass of one auxiliary point, where `baseline` counts them. */
  grain?: number;
  /** The bias falls at least as fast as n to the minus this power. */
  biasRate: number;
  /** A standard error from inexact weights. */
  errorOf?(heights: Float64Array): number;
  hiddenError: HiddenError;
  /** Weights without the rule's bias, however noisy, for where `biasRate` may not yet have set in. */
  unbiased?(halves: Half[]): Work<Float64Array>;
}

/** A power of two, so that the parities of the groups' numbers give seven balanced splits. */
const GROUPS = 8;

function parity(bits: number): number {
  return bits === 0 ? 0 : (bits & 1) ^ parity(bits >> 1);
}

/**
 * The group of each site, where points that depend on each other must stay together: thinning a sticky chain removes
 * almost nothing, and thinning a net spoils its balance.
 */
function groupsOf({ firstRows }: Sites, { chains, replicates }: Draws): Int32Array | undefined {
  const groups = firstRows.map((row, site) =>
    chains ? Math.floor((site * GROUPS) / firstRows.length) : (replicates?.[row] ?? 0) % GROUPS,
  );
  return new Set(groups).size === GROUPS ? groups : undefined;
}

/** Pairs of complementary halves: the balanced splits of the groups, or else as many random ones. */
function halvesOf(sites: Sites, draws: Draws): Int32Array[] {
  const all = sites.firstRows.map((_, site) => site);
  const groups = groupsOf(sites, draws);
  const random = new Random(draws.seed);
  return Array.from({ length: all.length < 2 ? 0 : GROUPS - 1 }, (_, split) => {
    const sides = groups?.map((group) => parity(group & (split + 1))) ?? random.permutation(all.length);
    return [0, 1].map((side) => all.filter((site) => (sides[site] & 1) === side));
  }).flat();
}

export function* ruleWithHalves(rule: Interpolation, draws: Draws): Work<Rule> {
  const { method, sites, baseline = rule.weights } = rule;
  const halves: Half[] = [];
  for (const rows of halvesOf(sites, draws)) {
    halves.push({ rows, weights: yield* rule.onHalf(selectRows(sites.points, rows), rows) });
    yield* pause();
  }
  const unbiased = rule.unbiased && halves.length > 0 ? yield* rule.unbiased(halves) : baseline;
  const weights = shareAmongRows(sites, rule.weights);
  const shares = siteTotals(sites, draws.weights);
  const parts = halves.map((half) => half.weights);
  const coverage = rule.normalized ? reviewGaps(baseline, parts, shares, rule.grain) : {};
  const notes = mergeNotes(reviewDistinct(sites.points.rows), rule, coverage);

  const outcomeOf = (values: Float64Array): Outcome => {
    const offset = rule.normalized ? columnMeans(asColumn(values), draws.weights)[0] : 0;
    const centred = values.map((value) => value - offset);
    const heights = siteMeans(sites, centred);
    const whole = dot(baseline, heights);
    const drifts = halves.map((half) => dot(half.weights, selectEntries(heights, half.rows)) - whole);
    const seen = halvesError(drifts, rule.biasRate, whole - dot(unbiased, heights));
    // On the line the two are estimates of the same error.
    const error = (sites.points.columns > 1 ? Math.hypot : Math.max)(seen, rule.hiddenError(values));
    return {
      method,
      value: offset + dot(rule.weights, heights),
      // Zero, unless the values differ between repeats of a point.
      influence: centred.map((value, row) => weights[row] * (value - heights[sites.siteOf[row]])),
      extraError: widening(product(rule.weights, heights)) * Math.hypot(error, rule.errorOf?.(heights) ?? 0),
      interpolates: true,
      ...notes,
    };
  };
  return {
    weights,
    *apply(values) {
      return Array.from({ length: values.columns }, (_, j) => outcomeOf(columnOf(values, j)));
    },
  };
}
