// The lecture's importance sampling examples and claims, each against a closed form or a quadrature.
import { expectation, mixture, normal, studentT } from 'lowvar';
import { list, mean, sum } from '../../test/support/numbers.js';

const standard = normal();
const density = (law) => (x) => Math.exp(law.logDensity(x));
const f = density(standard);
const quadrature = (h) => sum(list(6000, (i) => h((i + 0.5) / 100 - 30))) / 100;
const square = (x) => x * x;

/** n times the mean squared error, which estimates the variance for one point. */
function variance(g, truth, runs, { method = 'mean', n = 500, ...sampler }) {
  const errors = list(runs, (seed) => {
    const options = { distribution: standard, sampler: { type: 'importance', ...sampler }, method, n, seed };
    return expectation(([x]) => g(x), options).value - truth;
  });
  return n * mean(errors.map(square));
}

/** A mean of `runs` squared normal errors is off by √(2/runs), relatively. */
const against = (labels, ours, theory, runs) => ({
  ...labels,
  ours,
  theory,
  met: Math.abs(ours - theory) <= 4 * Math.sqrt(2 / runs) * theory + 1e-12,
});

function studentProposal(runs) {
  const proposal = studentT({ df: 3 });
  const w = (x) => f(x) / density(proposal)(x);
  const moment = (h) => quadrature((x) => f(x) * w(x) * h(x));
  const plain = moment((x) => x ** 4) - 1;
  const cases = [
    ['plain', {}, plain],
    ['self-normalised', { selfNormalize: true }, moment((x) => (x * x - 1) ** 2)],
    [
      'the weight as a control',
      { method: { type: 'controls', values: 'weights' } },
      plain - (moment(square) - 1) ** 2 / (moment(() => 1) - 1),
    ],
  ];
  const rows = cases.map(([estimator, options, theory]) =>
    against({ estimator }, variance(square, 1, runs, { proposal, ...options }), theory, runs),
  );
  return { title: 'E[x²] under N(0, 1) from 500 draws of t(3): variance for one point', rows };
}

function gaussianProduct(runs) {
  const g = (x) => Math.exp(-square(x - 4) / 2);
  const truth = Math.exp(-4) / Math.SQRT2;
  const rows = [1, 1.5, 2, 2.5, 3].map((centre) => {
    const proposal = normal({ mean: centre, covariance: 0.5 });
    const ours = variance(g, truth, runs, { proposal }) / truth ** 2;
    return against({ proposal: 'N(centre, ½)', centre }, ours, Math.expm1(2 * square(centre - 2)), runs);
  });
  const laplace = variance(g, truth, 10, { proposal: { type: 'laplace', of: 'product', df: Infinity } }) / truth ** 2;
  return {
    title: 'Gaussian g and f: relative variance for one point. The best proposal lies between them and has none',
    rows: [...rows, against({ proposal: 'Laplace, of |g| · f', centre: 2 }, laplace, 0, runs)],
  };
}

function selfNormalizedBound(runs) {
  const rows = [1, Math.SQRT2, 2, 3].map((sd) => {
    const ours = variance((x) => x, 0, runs, { proposal: normal({ sd }), selfNormalize: true });
    return { ...against({ sd }, ours, sd ** 4 / (2 * sd * sd - 1) ** 1.5, runs), bound: 2 / Math.PI };
  });
  return { title: 'Self-normalised E[x] from N(0, sd²): variance for one point, never below (E|x|)²', rows };
}

function tilting(runs) {
  const truth = 3.167124183312e-5;
  const rows = [2, 3, 4, 5].map((tilt) => {
    const ours = variance((x) => Number(x > 4), truth, runs, { tilt }) / truth ** 2;
    const second = quadrature((x) => (x > 4 ? f(x) * Math.exp((tilt * tilt) / 2 - tilt * x) : 0));
    return { ...against({ tilt }, ours, second / truth ** 2 - 1, runs), untilted: 1 / truth - 1 };
  });
  return {
    title: 'P(x > 4) by exponential tilting: relative variance for one point',
    rows,
    plot: { x: 'tilt', y: ['ours', 'theory'], log: 'y' },
  };
}

function mixtureWeights(runs) {
  const parts = [normal({ mean: -1, sd: 1.2 }), normal({ mean: 1, sd: 1.2 })];
  const proposal = mixture(parts);
  const second = (law) => quadrature((x) => square(x * x * f(x)) / density(law)(x));
  const rows = Object.entries({ mixture: second(proposal), component: mean(parts.map(second)) }).map(
    ([weighting, moment]) =>
      against({ weighting }, variance(square, 1, runs, { proposal, weighting }), moment - 1, runs),
  );
  return { title: 'E[x²] from a mixture: variance for one point. Weights by component have more', rows };
}

function adaptiveUpdates(runs) {
  const tail = 9.865876450377e-10;
  const events = { 'min > 6': [Math.min, tail * tail], 'max > 6': [Math.max, 2 * tail - tail * tail] };
  const settings = [{ update: 'crossEntropy' }, { update: 'variance' }, { update: 'crossEntropy', components: 4 }];
  const rows = Object.entries(events).flatMap(([event, [extreme, truth]]) =>
    settings.map(({ update, components = 1 }) => {
      const options = {
        distribution: normal({ mean: [0, 0] }),
        sampler: { type: 'adaptive', update, components },
        method: 'mean',
        n: 10_000,
      };
      const ratios = list(
        runs,
        (seed) => expectation((x) => Number(extreme(...x) > 6), { ...options, seed }).value / truth,
      );
      return { event, update, components, least: Math.min(...ratios), mean: mean(ratios), most: Math.max(...ratios) };
    }),
  );
  return { title: `Adaptive updates, 10 stages of 1,000: estimate over truth in ${runs} runs`, rows };
}

export default {
  title: 'Importance sampling',
  source: 'Zhang, Statistical Models and Computing Methods, lecture 5 (2021), slides 4 to 28',
  run({ quick }) {
    const runs = quick ? 60 : 600;
    const fixed = [studentProposal, gaussianProduct, selfNormalizedBound, tilting, mixtureWeights];
    return [...fixed.map((experiment) => experiment(runs)), adaptiveUpdates(quick ? 2 : 20)];
  },
};
