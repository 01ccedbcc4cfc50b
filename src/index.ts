export { derive, type Estimates, errorCovariance, type ValuesOf } from './api/derive.js';
export { type DrawnSample, type DrawOptions, draw } from './api/draw.js';
export { type Emulation, emulate } from './api/emulate.js';
export { type EstimateOptions, estimate, type QuadratureRule, quadratureRule } from './api/estimate.js';
export type { RungEvidenceOptions, SampleEvidenceOptions, TargetEvidenceOptions } from './api/evidence.js';
export { type EvidenceOptions, evidence } from './api/evidence.js';
export {
  type EstimatesOf,
  expectation,
  type Integrand,
  integrate,
  type NamedEstimates,
  type NamedOptions,
  type NamedPoints,
  type Outputs,
} from './api/integrate.js';
export { type ProbabilityOptions, probability } from './api/probability.js';
export { quantiles } from './api/quantiles.js';
export { type SensitivitiesFor, type Sensitivity, type SensitivityOptions, sensitivity } from './api/sensitivity.js';
export { type SummariesFor, type SummarizeOptions, summarize } from './api/summarize.js';
export type { DesignPoint, Diagnostics } from './core/diagnostics.js';
export { type ErrorCode, LowvarError } from './core/errors.js';
export type { MatrixInput, TableInput } from './core/input/arrays.js';
export type { Matrix } from './core/matrix.js';
export type { Estimate, MethodName, Warning, WarningCode } from './core/result.js';
export * from './distributions/index.js';
export { type DrawnRung, type DrawRungsOptions, drawRungs } from './evidence/thermodynamic/draw-rungs.js';
export type { Rung } from './evidence/thermodynamic/rungs.js';
export { type LeastSquaresFit, weightedLeastSquares } from './linalg/least-squares.js';
export type { AutoOptions } from './methods/auto/index.js';
export type { MethodInput } from './methods/index.js';
export type { BayesianOptions } from './methods/kernel/bayesian.js';
export type { FunctionalOptions } from './methods/kernel/functional.js';
export type { MeanOptions } from './methods/mean.js';
export type { RaoBlackwellOptions } from './methods/rao-blackwell.js';
export type { ControlMeans } from './methods/regression/control-means.js';
export type { ControlsOptions } from './methods/regression/controls.js';
export type { PolynomialOptions } from './methods/regression/polynomial.js';
export type { SteinOptions } from './methods/regression/stein.js';
export type { SurrogateOptions } from './methods/surrogate.js';
export type { NeighborsOptions } from './methods/volume/neighbors.js';
export type { PartitionOptions } from './methods/volume/partition.js';
export type { KernelSmoothingOptions } from './methods/volume/smoothing.js';
export * from './models/index.js';
export * from './parallel/index.js';
export type { ExpectationOptions, IntegrateOptions, RunOptions } from './pipeline/plan.js';
export type { BoundFunction, Bounds, Breaks, RegionBounds } from './pipeline/region/bounds.js';
export type { Sample } from './pipeline/sample.js';
export type { SamplerInput } from './samplers/index.js';
export type { McmcOptions } from './samplers/markov/mcmc.js';
export type { StratifiedOptions } from './samplers/points/stratified.js';
export type { AdaptiveOptions } from './samplers/weighted/adaptive.js';
export type { ImportanceOptions } from './samplers/weighted/importance.js';
export type { RejectionOptions } from './samplers/weighted/rejection.js';
export * from './spatial/index.js';
export type { CellOptions } from './spatial/space.js';
export type { Histogram } from './summary/histogram.js';
export type { Summary } from './summary/summary.js';
export { useCore } from './wasm/supplied-core.js';
