// Every way to one of a few known numbers, stated in any coordinates. A route is `{ name, truth, run }`, where
// `run({ frame, report, logConstant, seed })` estimates the mean of `report(g)`.
import {
  discrete,
  draw,
  estimate,
  expectation,
  integrate,
  joint,
  normal,
  quadratureRule,
  studentT,
} from '../../../src/index.js';
import { autoregression, dot, generator, list, table } from '../../support/index.js';

/** Coordinate j is x = origin + width · t, where t is coordinate `order[j]` of the problem. */
export function frameOf(origins, widths, order) {
  const toProblem = (x) => order.map((_, k) => (x[order.indexOf(k)] - origins[k]) / widths[k]);
  const permuted = (entries) => order.map((k) => entries[k]);
  return {
    order,
    toProblem,
    place: (t) => permuted(t.map((entry, k) => origins[k] + widths[k] * entry)),
    variances: permuted(widths.map((width) => width * width)),
    pullBack: (slopes) => permuted(slopes.map((slope, k) => slope / widths[k])),
    volume: widths[0] * widths[1],
  };
}

export const UNCHANGED = { frame: frameOf([0, 0], [1, 1], [0, 1]), report: (value) => value, logConstant: 0 };

export const boundsIn = ({ place }, low, high) => list(2, (j) => [place(low)[j], place(high)[j]]);
export const normalIn = ({ place, variances }) => normal({ mean: place([0, 0]), covariance: variances });
export const targetIn = ({ toProblem, pullBack }, logConstant = 0) => ({
  dimension: 2,
  logDensity: (x) => logConstant - dot(toProblem(x), toProblem(x)) / 2,
  gradient: (x) => pullBack(toProblem(x).map((t) => -t)),
});

const rescaled = (result, factor) => ({
  ...result,
  value: result.value * factor,
  stdError: result.stdError * factor,
  interval: result.interval.map((end) => end * factor),
});

const ON_SQUARE = {
  smooth: [([s, t]) => Math.exp(s + 2 * t), ((Math.E - 1) * (Math.E ** 2 - 1)) / 2],
  'a small disc': [([s, t]) => Number(Math.hypot(s - 0.3, t - 0.6) < 0.08), Math.PI * 0.08 ** 2],
  'a narrow peak': [([s, t]) => Math.exp(-((s - 0.3) ** 2 + (t - 0.6) ** 2) / 2e-4), 2e-4 * Math.PI],
  'a singular end': [([s, t]) => -Math.log(s) * 2 * t, 1],
};

function onSquare(problem, options) {
  const [g, truth] = ON_SQUARE[problem];
  const run = ({ frame, report, seed }) => {
    const bounds = boundsIn(frame, [0, 0], [1, 1]);
    const result = integrate((x) => report(g(frame.toProblem(x))), {
      bounds,
      n: options?.sampler ? 128 : 256,
      seed,
      ...options,
    });
    return rescaled(result, 1 / frame.volume);
  };
  return { name: `integrate, ${problem}, ${JSON.stringify(options)}`, truth, run };
}

export const wave = ([s, t]) => Math.cos(s + 0.5 * t + 1);
export const WAVE_MEAN = Math.cos(1) * Math.exp(-1.25 / 2);

function underNormal(name, optionsOf) {
  const run = ({ frame, report, logConstant, seed }) =>
    expectation((x) => report(wave(frame.toProblem(x))), { n: 512, seed, ...optionsOf(frame, logConstant, report) });
  return { name: `expectation, ${name}`, truth: WAVE_MEAN, run };
}

const wideIn = ({ place, variances }) => studentT({ mean: place([0, 0]), scale: variances, df: 4 });

/** `sampleOf` adds to independent normal points, or replaces them. */
function fromDraws(name, method, sampleOf = () => ({})) {
  const run = ({ frame, report, logConstant, seed }) => {
    const random = generator(seed);
    const { states = table(200, 2, random.normal), ...rest } = sampleOf(random, logConstant, frame);
    const gradients = states.map((t) => frame.pullBack(t.map((entry) => -entry)));
    return estimate(states.map(wave).map(report), { points: states.map(frame.place), gradients, ...rest }, method);
  };
  return { name: `estimate, ${name}, ${JSON.stringify(method)}`, truth: WAVE_MEAN, run };
}

function weightedSample({ normal }, logConstant) {
  const states = table(300, 2, () => 1.5 * normal());
  return { states, logWeights: states.map((t) => logConstant - (dot(t, t) * (1 - 1 / 1.5 ** 2)) / 2) };
}

function chainSample({ normal }) {
  const columns = list(2, () => list(2, () => autoregression(400, 0.5, normal)).flat());
  return { states: table(800, 2, (i, j) => columns[j][i]), chains: [400, 400] };
}

function byRule({ frame, report, seed }) {
  const sample = draw({ distribution: normalIn(frame), sampler: 'random', n: 200, seed });
  const points = list(200, (i) => sample.points.data.slice(2 * i, 2 * i + 2));
  return quadratureRule(sample, 'stein').estimate(points.map((x) => report(wave(frame.toProblem(x)))));
}

/** It applies in one dimension only. */
function byRiemannSum({ frame, report, seed }) {
  const [mean, sd] = [frame.place([0, 0])[0], Math.sqrt(frame.variances[0])];
  const options = { distribution: normal({ mean, sd }), sampler: 'random', method: 'riemann', n: 256, seed };
  return expectation(([x]) => report(Math.cos((x - mean) / sd + 1)), options);
}

const marginIn = ({ place, variances }, j) => normal({ mean: place([0, 0])[j], covariance: variances[j] });

function underCorrelation({ frame, report, seed }) {
  const distribution = joint(
    list(2, (j) => marginIn(frame, j)),
    { correlation: 0.6 },
  );
  const g = ([s, t]) => Math.abs(s + t);
  return expectation((x) => report(g(frame.toProblem(x))), { distribution, n: 512, seed });
}

/** The first coordinate is a switch, which is 1 once in 100,000. */
function underSwitch({ frame, report, seed }) {
  const margins = list(2, (j) =>
    frame.order[j] === 0
      ? discrete({ values: [0, 1].map((s) => frame.place([s, 0])[j]), weights: [1 - 1e-5, 1e-5] })
      : marginIn(frame, j),
  );
  const g = ([s, t]) => Math.abs(t) * (s > 0.5 ? 1e5 : 1);
  return expectation((x) => report(g(frame.toProblem(x))), { distribution: joint(margins), n: 512, seed });
}

const POINT_SETS = ['random', 'antithetic', 'stratified', 'latin', 'midpoint', 'sobol', 'halton'];
const BOX_METHODS = ['mean', 'polynomial', 'neighbors', 'partition', 'voronoi', 'kernelSmoothing', 'bayesian'];
const known = (_, __, frame) => ({ distribution: normalIn(frame) });

export const ROUTES = [
  ...Object.keys(ON_SQUARE).map((problem) => onSquare(problem, { n: 2048 })),
  ...POINT_SETS.map((sampler) => onSquare('smooth', { sampler })),
  onSquare('smooth', { sampler: 'determinantal', n: 128 }),
  onSquare('smooth', { sampler: 'adaptive', n: 1024 }),
  ...BOX_METHODS.map((method) => onSquare('smooth', { sampler: 'random', method })),
  underNormal('a distribution', (frame) => ({ distribution: normalIn(frame) })),
  underNormal('importance', (frame) => ({
    distribution: normalIn(frame),
    sampler: { type: 'importance', proposal: wideIn(frame) },
  })),
  underNormal('rejection', (frame) => ({
    distribution: normalIn(frame),
    sampler: { type: 'rejection', proposal: wideIn(frame), logBound: 0.5 },
  })),
  underNormal('controls', (frame) => ({
    distribution: normalIn(frame),
    sampler: 'random',
    method: { type: 'controls', values: frame.toProblem },
  })),
  underNormal('a conditional expectation', (frame, _, report) => ({
    distribution: normalIn(frame),
    method: {
      type: 'raoBlackwell',
      conditional: (x) => report(Math.cos(frame.toProblem(x)[0] + 1) * Math.exp(-1 / 8)),
    },
  })),
  ...['auto', 'adaptive', 'mcmc'].map((sampler) =>
    underNormal(`a target, ${sampler}`, (frame, logConstant) => ({ target: targetIn(frame, logConstant), sampler })),
  ),
  ...['auto', 'mean', 'stein', 'functional'].map((method) => fromDraws('independent', method)),
  ...['polynomial', 'neighbors'].map((method) => fromDraws('a known law', method, known)),
  fromDraws('weighted', 'auto', weightedSample),
  fromDraws('chains', 'auto', chainSample),
  { name: 'expectation, correlated inputs', truth: Math.sqrt((2 * 3.2) / Math.PI), run: underCorrelation },
  { name: 'expectation, a switch', truth: (2 - 1e-5) * Math.sqrt(2 / Math.PI), run: underSwitch },
  { name: 'expectation, riemann', truth: Math.cos(1) * Math.exp(-1 / 2), run: byRiemannSum },
  { name: 'draw and quadratureRule', truth: WAVE_MEAN, run: byRule },
];
