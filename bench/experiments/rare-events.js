// The lecture's two rare events, by its own method and by `probability`, and harder events by `probability` alone.
import { probability } from 'lowvar';
import { dot, generator, list, mean, sum } from '../../test/support/numbers.js';
import { EVENTS } from '../rare-events.js';

const BUDGET = 20_000;

/** Ten cross-entropy steps of 1,000 points for the mean of one unit normal law; the rest of the budget estimates. */
function singleNormal({ score, threshold }, seed) {
  const random = generator(seed);
  const path = [[0, 0]];
  const sample = (n) => {
    const centre = path.at(-1);
    return list(n, () => {
      const x = centre.map((entry) => entry + random.normal());
      return { x, score: score(x), weight: Math.exp(dot(centre, centre) / 2 - dot(centre, x)) };
    });
  };
  for (let step = 0; step < 10; step++) {
    const points = sample(1000).sort((a, b) => b.score - a.score);
    const elite = points.filter((point, rank) => rank < 10 || point.score > threshold);
    const weights = elite.map(({ weight }) => weight);
    path.push(
      list(
        2,
        (j) =>
          dot(
            weights,
            elite.map(({ x }) => x[j]),
          ) / sum(weights),
      ),
    );
  }
  return { path, value: mean(sample(BUDGET - 10_000).map(({ score, weight }) => (score > threshold ? weight : 0))) };
}

function summary(results, truth) {
  const ratios = results.map(({ value }) => value / truth);
  return {
    medianRatio: ratios.toSorted((a, b) => a - b)[ratios.length >> 1],
    relativeRmse: Math.sqrt(mean(ratios.map((ratio) => (ratio - 1) ** 2))),
    within5Percent: mean(ratios.map((ratio) => Number(Math.abs(ratio - 1) < 0.05))),
  };
}

const ours = ({ score, distribution, threshold }, runs) =>
  list(runs, (seed) => probability(score, { distribution, threshold, n: BUDGET, seed }));

export default {
  title: 'Rare events by cross-entropy',
  source: 'Zhang, Statistical Models and Computing Methods, lecture 5 (2021)',
  run({ quick }) {
    const [runs, hardRuns] = quick ? [10, 1] : [100, 30];
    const { min, max, common: _, ...harder } = EVENTS;
    const lecture = [min, max].flatMap((event) => {
      const [theirs, mine] = [list(runs, (seed) => singleNormal(event, seed)), ours(event, runs)].map((results) =>
        summary(results, event.truth),
      );
      return [
        { event: event.name, method: 'one normal law', ...theirs },
        { event: event.name, method: 'probability', ...mine, met: mine.within5Percent >= 0.9 },
      ];
    });
    const paths = [min, max].flatMap((event) =>
      singleNormal(event, 1).path.map(([x, y], step) => ({ event: event.name, step, x, y })),
    );
    const others = Object.values(harder).map((event) => ({
      event: event.name,
      truth: event.truth,
      ...summary(ours(event, hardRuns), event.truth),
    }));
    return [
      { title: `Estimate over truth at n = ${BUDGET}, ${runs} seeds`, rows: lecture },
      { title: 'The path of the single normal law', rows: paths, plot: { x: 'x', y: ['y'], series: 'event' } },
      { title: `Harder events at n = ${BUDGET}, ${hardRuns} seeds`, rows: others },
    ];
  },
};
