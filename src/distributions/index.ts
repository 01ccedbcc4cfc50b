export { type NormalOptions, normal, type StudentTOptions, studentT } from './elliptical.js';
export {
  type GumbelOptions,
  gumbel,
  type TriangularOptions,
  triangular,
  type WeibullOptions,
  weibull,
} from './engineering.js';
export type { Moments } from './parameters.js';
export { independent, mixture, truncated } from './read-law.js';
export type { BuiltInDistribution, CustomDistribution, Distribution, Target } from './types.js';
export { uniform } from './uniform.js';
export {
  type BetaOptions,
  beta,
  type ExponentialOptions,
  exponential,
  type GammaOptions,
  gamma,
  type LognormalOptions,
  lognormal,
} from './univariate.js';
