// The slides give figures without numbers for all but the mixture table, so there `met` says whether their claim holds.
import { estimate, expectation, normal } from 'lowvar';
import { list, mean, sum } from '../../test/support/numbers.js';
import { independentDraws, standardNormal, twoNormals } from '../calibration/samples.js';

export const SLIDES = {
  type: 'functional',
  kernel: 'damped',
  damping: 0.1,
  lengthScale: 1,
  nugget: 1e-10,
  standardize: false,
};
const ZERO_VARIANCE = { type: 'stein', degree: 2 };

const sine = (x) => Math.sin((Math.PI * sum(x)) / x.length);
const exp = ([x]) => Math.exp(x);
const square = ([x]) => x * x;

function errorsOf({ g, law, truth = 0 }, n, method, seeds) {
  return list(seeds, (seed) => {
    const sample = independentDraws(law, n)(seed);
    return estimate(sample.points.map(g), sample, method).value - truth;
  });
}

const meanSquare = (errors) => mean(errors.map((error) => error * error));
const mse = (...parameters) => meanSquare(errorsOf(...parameters));

function sineTable(dimension, sizes, seeds) {
  const problem = { g: sine, law: standardNormal(dimension) };
  // In ten dimensions the slides' kernel needs a length scale that reaches from one point to the next.
  const slides = { ...SLIDES, lengthScale: dimension === 1 ? 1 : Math.sqrt(dimension), damping: 0.1 / dimension };
  const methods = {
    mean: 'mean',
    'ZV-CV': { type: 'stein', degree: dimension === 1 ? 2 : 1 },
    'CF, split': { ...slides, split: 0.5 },
    'CF, simplified': slides,
    'functional, defaults': 'functional',
  };
  const rows = sizes.map((n) => {
    const row = Object.fromEntries(
      Object.entries(methods).map(([name, method]) => [name, mse(problem, n, method, seeds)]),
    );
    return { n, ...row, met: row['CF, simplified'] < Math.min(row.mean, row['CF, split']) };
  });
  const plot = { x: 'n', y: Object.keys(methods), log: 'xy' };
  return {
    title: `sin(π · mean(x)), d = ${dimension}: mean squared error. Claim: simplified CF beats the mean and split CF`,
    rows,
    plot,
  };
}

const MIXTURES = [
  { name: 'exp(x), N(0, 1)', g: exp, mu: 0, truth: Math.exp(0.5), published: [0.0944, 0.0049, 1e-4], bar: 30 },
  { name: 'x², modes at ±1', g: square, mu: 1, truth: 2, published: [0.1448, 0.0022, 1e-4], bar: 30 },
  { name: 'x², modes at ±2', g: square, mu: 2, truth: 5, published: [0.4016, 0.0305, 6.9807], bar: 2 },
  {
    name: 'exp(x), modes at ±2',
    g: exp,
    mu: 2,
    truth: Math.exp(0.5) * Math.cosh(2),
    published: [6.2988, 2.4247, 20.6664],
    bar: 2,
  },
];

function mixtureTables(seeds) {
  const compared = [];
  const gains = MIXTURES.map(({ name, mu, published, bar, ...rest }) => {
    const measure = (method) => mse({ ...rest, law: twoNormals(mu) }, 200, method, seeds);
    const [plain, zeroVariance, slides, tuned, auto] = ['mean', ZERO_VARIANCE, SLIDES, 'functional', 'auto'].map(
      measure,
    );
    for (const [method, ours, theirs] of [
      ['mean', plain, published[0]],
      ['ZV-CV', zeroVariance, published[1]],
      ["CF, the slides' kernel", slides, published[2]],
      ['CF, defaults', tuned, published[2]],
      ['auto, against their best', auto, Math.min(...published)],
    ]) {
      compared.push({ problem: name, method, ours, published: theirs, met: ours <= theirs });
    }
    return { problem: name, functional: plain / tuned, auto: plain / auto, target: bar, met: plain / auto >= bar };
  });
  return [
    { title: 'Gaussian mixtures, n = 200: mean squared error', rows: compared },
    { title: "Gaussian mixtures: how many times below the mean's squared error", rows: gains },
  ];
}

function biasTable(seeds) {
  const problem = { g: (x) => 1 + sine(x), law: standardNormal(1), truth: 1 };
  const rows = [{ shrink: true }, { shrink: true, split: 0.5 }].map((options) => {
    const errors = errorsOf(problem, 10, { ...SLIDES, nugget: 0.1, ...options }, 5 * seeds);
    const [bias, noise] = [mean(errors), Math.sqrt(meanSquare(errors) / errors.length)];
    const met = options.split ? Math.abs(bias) < 3 * noise : bias < -3 * noise;
    return { estimator: options.split ? 'split' : 'simplified', bias, 'its standard error': noise, met };
  });
  return {
    title: '1 + sin(πx), n = 10. Claim: the simplified estimator is biased towards zero, the split one is not',
    rows,
  };
}

function splitTable(seeds) {
  const rows = [1, 3, 10].flatMap((dimension) => {
    const problem = { g: sine, law: standardNormal(dimension) };
    const method = { type: 'functional', lengthScale: 2 * Math.sqrt(dimension), nugget: 1e-4 };
    const splits = [0.1, 0.3, 0.5, 0.7, 0.9, 'optimal'].map((split) => [
      `split ${split}`,
      mse(problem, 200, { ...method, split }, seeds),
    ]);
    return { dimension, ...Object.fromEntries(splits) };
  });
  return { title: 'The share of points to fit on, n = 200: mean squared error', rows };
}

function sobolTable(sizes, seeds) {
  const distribution = normal({ mean: [0, 0] });
  const rows = sizes.map((n) => {
    const measure = (sampler, method) =>
      meanSquare(list(seeds, (seed) => expectation(sine, { distribution, n, seed, sampler, method }).value));
    const method = { type: 'functional', lengthScale: 4, nugget: 1e-8 };
    const [sobol, both] = [measure('sobol', 'mean'), measure('sobol', method)];
    return {
      n,
      MC: measure('random', 'mean'),
      'MC + CF': measure('random', method),
      QMC: sobol,
      'QMC + CF': both,
      met: both < sobol,
    };
  });
  const plot = { x: 'n', y: ['MC', 'MC + CF', 'QMC', 'QMC + CF'], log: 'xy' };
  return { title: 'Sobol points, d = 2: mean squared error. Claim: control functionals speed up QMC too', rows, plot };
}

export default {
  title: 'Control functionals',
  source: 'Agarwal (2022), slides on Oates, Girolami and Chopin (2017)',
  run({ quick }) {
    const seeds = quick ? 12 : 100;
    return [
      sineTable(1, quick ? [25, 50] : [25, 50, 100, 200], seeds),
      sineTable(10, quick ? [50, 100] : [50, 100, 200], seeds),
      ...mixtureTables(quick ? 12 : 200),
      biasTable(seeds),
      splitTable(seeds),
      sobolTable(quick ? [64, 128] : [64, 128, 256, 512], seeds),
    ];
  },
};
