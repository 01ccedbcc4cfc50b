export { type BetaBounds, type BetaOptions, beta, type PertOptions, pert } from './beta.js';
export {
  type BernoulliOptions,
  type BinomialOptions,
  bernoulli,
  binomial,
  type DiscreteOptions,
  discrete,
  empirical,
  type PoissonOptions,
  poisson,
} from './discrete.js';
export { type NormalOptions, normal, type StudentTOptions, studentT } from './elliptical.js';
export {
  type GumbelOptions,
  gumbel,
  type ParetoOptions,
  pareto,
  type TriangularOptions,
  triangular,
  type WeibullOptions,
  weibull,
} from './engineering.js';
export type { Correlations, Dependence } from './joint/dependence.js';
export type { Moments, ThreePoints } from './parameters.js';
export { independent, joint, mixture, type Named, truncated } from './read-law.js';
export type {
  AnyTarget,
  BuiltInDistribution,
  CustomDistribution,
  DiscreteDistribution,
  Distribution,
  NamedDistribution,
  NamedInputs,
  Target,
  ValueAndGradient,
} from './types.js';
export { uniform } from './uniform.js';
export {
  type ExponentialOptions,
  exponential,
  type GammaOptions,
  gamma,
  type LognormalOptions,
  lognormal,
} from './univariate.js';
