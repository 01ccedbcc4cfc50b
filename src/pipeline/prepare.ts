// From a design to what methods work on: points of positive weight, with weights that sum to 1.

import type { Design, Draws } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import { requireFinite } from '../core/input/arrays.js';
import { once } from '../core/lazy.js';
import { asColumn, type Matrix, rowsWhere, selectEntries, selectRows, spreadRows } from '../core/matrix.js';
import { compactLabels, dot, evenWeights, normalizeLogWeights, scaled, totalsByLabel } from '../linalg/vectors.js';
import { mergeCopies } from './copies.js';

export function keptChains(chains: number[], kept: Int32Array): number[] {
  let end = 0;
  let taken = 0;
  const lengths = chains.map((length) => {
    end += length;
    const before = taken;
    while (taken < kept.length && kept[taken] < end) taken++;
    return taken - before;
  });
  return lengths.filter((length) => length > 0);
}

/** The error of a balanced point set falls faster than 1/√size, so a short replicate gets less weight per point. */
export function weightsByReplicateSize(replicates: Int32Array): Float64Array {
  const sizes = totalsByLabel(undefined, replicates);
  return selectEntries(scaled(sizes, 1 / dot(sizes, sizes)), replicates);
}

export function prepare(design: Design, seed: number): Draws {
  const { law, truncated } = design;
  const weighty = design.logWeights && rowsWhere(design.n, (row) => design.logWeights?.[row] !== -Infinity);
  const kept = design.order ?? weighty;
  const n = kept?.length ?? design.n;
  if (n === 0) {
    throw new LowvarError('ZERO_WEIGHTS', `All ${design.n} weights are zero: no point lies where the target has mass.`);
  }
  const keepRows = (matrix: Matrix | undefined, name: string) =>
    matrix && requireFinite(kept ? selectRows(matrix, kept) : matrix, `sample.${name}`, kept);
  const keepEntries = (vector?: Float64Array) => (vector && kept ? selectEntries(vector, kept) : vector);
  const keepLabels = (labels?: Int32Array) => (labels && kept ? compactLabels(kept.map((row) => labels[row])) : labels);

  const logWeights = keepEntries(design.logWeights);
  const weighted = logWeights?.some((entry) => entry !== logWeights[0]) ?? false;
  const replicates = keepLabels(design.replicates);
  const evaluation = {
    points: keepRows(design.points, 'points'),
    names: design.names ?? law?.names,
    factors: keepEntries(design.factors),
  };
  const points = keepRows(design.basePoints, 'basePoints') ?? evaluation.points;
  const given = keepRows(design.gradients, 'gradients');
  const fromLaw = points && law?.gradients?.bind(law, points);

  let weights: Float64Array;
  if (logWeights) weights = normalizeLogWeights(logWeights);
  else weights = replicates ? weightsByReplicateSize(replicates) : evenWeights(n);

  return mergeCopies({
    n,
    weights,
    weighted,
    points,
    law,
    truncated,
    ownPoints: design.diagnostics?.sampler !== undefined,
    gradients: given ? () => given : fromLaw && once(fromLaw),
    evaluation,
    relativeErrors: keepEntries(design.relativeErrors),
    tailProbes: design.tailProbes,
    surrogate: design.surrogate,
    references: design.references,
    chains: design.chains && weighty ? keptChains(design.chains, weighty) : design.chains,
    livePoints: keepEntries(design.livePoints),
    replicates,
    nets: design.nets,
    strata: keepLabels(design.strata),
    grid: design.grid?.reduce((cells, side) => cells * side) === n ? design.grid : undefined,
    origin: kept && { rows: kept, total: design.n },
    seed,
  });
}

/** A rule's weights as the user sees them: one for each of their rows, with factors and volume folded in. */
export function publicWeights(weights: Float64Array, { origin, evaluation }: Draws, volume = 1): Float64Array {
  const copies = origin?.copies;
  const { rows } = copies ?? origin ?? {};
  const shared = copies?.parts.map((part, i) => part * weights[copies.siteOf[i]]) ?? weights;
  const folded = shared.map((weight, i) => weight * (evaluation.factors?.[i] ?? 1) * volume);
  return origin && rows ? spreadRows(asColumn(folded), rows, origin.total).data : folded;
}
