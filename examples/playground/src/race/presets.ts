// Problems from the papers, each with its answer in closed form.
import type { ContenderId } from './contenders.ts';
import { fieldsInUse, type ProblemText } from './problem-text.ts';

export interface Preset {
  id: string;
  title: string;
  source: string;
  problem: ProblemText;
  answer: number;
  methods: ContenderId[];
  /** The largest sample size of the race. */
  n: number;
  /** Fewer for the slower methods. */
  replications: number;
}

const AISCV =
  'Leluc, Portier, Segers and Zhuman, “A Quadrature Rule combining Control Variates and Adaptive Importance Sampling”';
const NEIGHBORS = 'Portier, “Nearest Neighbors estimates as Control Variates”';
const FUNCTIONALS = 'Agarwal’s slides on Oates, Girolami and Chopin, “Control Functionals for Monte Carlo Integration”';
const LECTURE = 'Zhang’s lecture “Advanced Monte Carlo”';

/** P(Z > 1.5) for a standard normal Z. */
const NORMAL_TAIL = 0.06680720126885807;

function problem(integrand: string, variables: string, rest: Partial<ProblemText> = {}): ProblemText {
  return { integrand, variables, over: 'box', bounds: '[0, 1]', logDensity: '', ...rest };
}

export const PRESETS: Preset[] = [
  {
    id: 'lognormal',
    title: 'Log-normal product, 2-D',
    source: `g₂ of ${AISCV}, in two dimensions.`,
    problem: problem('2/pi * exp(-(log(x)^2 + log(y)^2)/2) / (x*y)', 'x, y'),
    answer: 1,
    methods: ['plain', 'polynomial', 'neighbors', 'sobol', 'auto'],
    n: 4096,
    replications: 20,
  },
  {
    id: 'sine',
    title: 'Sine wave, 4-D',
    source: `g₁ of ${NEIGHBORS}.`,
    problem: problem('1 + sin(pi * ((x1 + x2 + x3 + x4)/2 - 1))', 'x1, x2, x3, x4'),
    answer: 1,
    methods: ['plain', 'polynomial', 'neighbors', 'sobol', 'auto'],
    n: 4096,
    replications: 20,
  },
  {
    id: 'exponential',
    title: 'Exponential product, 8-D',
    source: `g₃ of ${AISCV}.`,
    problem: problem('log(2)^8 * 2^(8 - x1 - x2 - x3 - x4 - x5 - x6 - x7 - x8)', 'x1, x2, x3, x4, x5, x6, x7, x8'),
    answer: 1,
    methods: ['plain', 'polynomial', 'sobol', 'auto'],
    n: 4096,
    replications: 20,
  },
  {
    id: 'mixture',
    title: 'Mean of a Gaussian mixture, 2-D',
    source: `The anisotropic mixture of ${AISCV}, in two dimensions.`,
    problem: problem('x', 'x, y', {
      over: 'target',
      logDensity: 'log(3*exp(-(x - 8^-0.5)^2/10 - (y - 8^-0.5)^2) + exp(-(x + 8^-0.5)^2/10 - (y + 8^-0.5)^2))',
    }),
    answer: (0.75 - 0.25) / Math.sqrt(8),
    methods: ['plain', 'polynomial', 'adaptive', 'aiscv', 'auto'],
    n: 1024,
    replications: 10,
  },
  {
    id: 'gaussian-sine',
    title: 'Sine of a Gaussian, 1-D',
    source: `The illustrative example in ${FUNCTIONALS}.`,
    problem: problem('sin(pi * x)', 'x', { over: 'normal' }),
    answer: 0,
    methods: ['plain', 'polynomial', 'neighbors', 'functional'],
    n: 1024,
    replications: 10,
  },
  {
    id: 'two-modes',
    title: 'Variance over two modes, 1-D',
    source: `The mixture at ±2 in ${FUNCTIONALS}.`,
    problem: problem('x^2', 'x', { over: 'target', logDensity: 'log(exp(-(x - 2)^2/2) + exp(-(x + 2)^2/2))' }),
    answer: 5,
    methods: ['plain', 'polynomial', 'functional', 'auto'],
    n: 1024,
    replications: 10,
  },
  {
    id: 'tail',
    title: 'Gaussian tail probability, 2-D',
    source: `From ${LECTURE}, with the threshold lowered from 6 so that plain Monte Carlo can compete.`,
    problem: problem('min(x, y) > 1.5', 'x, y', { over: 'normal' }),
    answer: NORMAL_TAIL ** 2,
    methods: ['plain', 'sobol', 'adaptive'],
    n: 16384,
    replications: 20,
  },
];

/** Found from the text alone, so that an edited problem can never keep a preset's answer. */
export function presetOf(text: ProblemText): Preset | undefined {
  const key = (fields: ProblemText) => JSON.stringify(fieldsInUse(fields));
  return PRESETS.find((preset) => key(preset.problem) === key(text));
}
