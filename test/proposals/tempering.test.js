import { expect, test } from 'vitest';
import { runSync } from '../../src/core/work.js';
import { evidence, expectation } from '../../src/index.js';
import { lawOf, sphere } from '../../src/proposals/components.js';
import { localSteps } from '../../src/proposals/tempering/moves.js';
import { temper } from '../../src/proposals/tempering/smc.js';
import { Random } from '../../src/random/random.js';
import { isOnLongRidge } from '../../src/samplers/weighted/learn/tempered.js';
import { groups, shells } from '../support/hard-targets.js';
import { codes, expectCovered, generator, list, sum } from '../support/index.js';
import { bumps, normalMixture } from '../support/targets.js';

const rowsOf = ({ data, rows, columns }) => list(rows, (i) => data.subarray(i * columns, (i + 1) * columns));
const shareOf = (points, holds) => sum(rowsOf(points).map((x) => Number(holds(x)))) / points.rows;

test('local steps leave their mixture unchanged', () => {
  const parts = [sphere(Float64Array.of(0, 0), 1, 0.5), sphere(Float64Array.of(2, 0), 0.5, 0.5)];
  const components = parts.map((part) => ({ ...part, df: 2 }));
  const random = new Random(1);
  const { law, propose } = localSteps({ steps: [], components }, 0.7, random);
  const start = law.draw(random, 20_000);
  const end = propose(propose(propose(start)));
  const studentCdf = (t) => 0.5 + t / (2 * Math.sqrt(2 + t * t));
  for (const cut of [-2, 0.5, 2, 4]) {
    const truth = (studentCdf(cut) + studentCdf((cut - 2) / 0.5)) / 2;
    expect(Math.abs(shareOf(end, ([x]) => x < cut) - truth)).toBeLessThan(
      4 * Math.sqrt((truth * (1 - truth)) / 20_000),
    );
  }
  expect(end.data.filter((x, k) => x === start.data[k])).toHaveLength(0);
});

test('tempering gives narrow modes their shares', () => {
  const { logDensity } = normalMixture(bumps([1, [-3, 0], 0.05], [3, [3, 1], 0.2]));
  function* logTarget(points) {
    return Float64Array.from(rowsOf(points), logDensity);
  }
  const base = lawOf([sphere(new Float64Array(2), 5)]);
  const { points } = runSync(temper({ base, logTarget, chains: 160 }, new Random(1)));
  // The last stage has 480 chains, each worth at least one draw.
  expect(Math.abs(shareOf(points, ([x]) => x < 0) - 0.25)).toBeLessThan(4 * Math.sqrt((0.25 * 0.75) / 480));
});

const FOUR_GROUPS = groups({ y: [2, -1, 0.5, 1.5], sigma: [1, 1.5, 1, 2], scale: 2 }, true);

test('the default follows the funnel of a centred hierarchical model', () => {
  const { target, g, means, deviations } = FOUR_GROUPS;
  const results = expectation(g, { target, seed: 1, method: 'mean', maxTargetCalls: 120_000 });
  for (const [j, result] of results.entries()) expectCovered(result, means[j], 0.02 * deviations[j]);
  expect(results[0].diagnostics.temperingStages).toBeGreaterThan(0);
});

test('without the calls to temper, and with chains or a Laplace proposal, that funnel warns', () => {
  const { target, gradient, g } = FOUR_GROUPS;
  const laplace = { type: 'importance', proposal: 'laplace' };
  for (const options of [{ maxTargetCalls: 4000 }, { sampler: 'mcmc' }, { sampler: laplace }]) {
    const [mu] = expectation(g, { target: { ...target, gradient }, n: 1000, seed: 1, method: 'mean', ...options });
    expect(codes(mu)).toContain('NOT_CONVERGED');
  }
});

test('the evidence of two shells', () => {
  const { target, logEvidence } = shells(6);
  expectCovered(evidence({ target, n: 4096, seed: 1, maxTargetCalls: 100_000 }), logEvidence, 0.1);
});

// With unit variances and every correlation ρ, a coordinate is √((1 + (d − 2) ρ) / ((1 − ρ)(1 + (d − 1) ρ))) times as wide
// alone as given the others: 1.4 at ρ = 0.5, and 9.5 at ρ = 0.99.
test.each([
  [11, 0.99, true],
  [11, 0.5, false],
  [10, 0.99, false],
])('particles in %i dimensions with correlation %f lie on a long ridge: %s', (d, correlation, isRidge) => {
  const { normal } = generator(1);
  const rows = list(1000, normal).map((shared) =>
    list(d, () => Math.sqrt(correlation) * shared + Math.sqrt(1 - correlation) * normal()),
  );
  expect(isOnLongRidge({ points: { data: Float64Array.from(rows.flat()), rows: rows.length, columns: d } })).toBe(
    isRidge,
  );
});
