// Routine facts about a run, as plain data. Each is present only where it applies; the manual's pages say more.

/** Of the error bar, whatever the sampler and the method. */
interface UncertaintyFacts {
  /** The number of independent, equally weighted points that the sample is worth. */
  effectiveSampleSize?: number;
  /** Of a quantile or a shortfall. */
  probability?: number;
  /** Of the Student law behind `interval`. */
  degreesOfFreedom?: number;
  /** The plain mean's estimated variance over this estimate's: how many times more points it would have needed. */
  varianceReduction?: number;
  /** The tail index of the importance weights. Their variance is infinite above 0.5. */
  paretoK?: number;
  /** What was added to each end of the interval, because the fit looks exact but was not tested in the tails. */
  tailAllowance?: number;
  /** The standard error that comes from estimates in `controls.means`, over `stdError`. */
  carriedShare?: number;
  /** On a finite box, the value is a mean times this: its signed volume for an integral, and otherwise 1. Absent on a unit box. */
  volume?: number;
  /** What is left once repeated points are merged. */
  distinctPoints?: number;
  /** Outlying points at which the function threw or was not finite. */
  nonFinitePoints?: number;
  /** With `onFailure: 'continue'`: the evaluations that failed, and the probability or share of the volume that they stand for. */
  failures?: { count: number; mass: number };
}

/** A move that the default sampler tried on a box or a distribution. */
export interface PlannerStep {
  move: string;
  evaluations: number;
  taken: boolean;
}

interface SamplerFacts {
  /** Passing it as `seed` repeats the run. */
  seed?: number;
  /** The sampler that really ran. */
  sampler?: string;
  /** Why the default for a target gave up importance sampling. */
  samplerFallback?: string;
  /** Of a Stan program: the parameters that were sampled in a partly non-centred form. */
  nonCentredEffects?: number;
  replicates?: number;
  strata?: number;
  /** Points that guided the sampler and are no part of the sample. */
  pilotPoints?: number;
  /** The interpolant that was built as a control variate. Its nodes count among `pilotPoints`. */
  surrogate?: 'piecewise' | 'sparse' | 'tensorTrain';
  /** Of a piecewise interpolant. */
  pieces?: number;
  /** Evaluations spent on an interpolant that was given up, since the integrand is noisy or rough. */
  abandonedNodes?: number;
  /** The moves that the default took, or spent evaluations on, in order. */
  steps?: PlannerStep[];
  /** The default's change of variables. */
  map?: 'scale' | 'rotation' | 'faces' | 'poles' | 'peaks' | 'tails';
  /** Calls of the user's log density and gradient, and log densities spent on differences. */
  targetCalls?: { logDensity: number; gradient: number; differences: number };
  /** Bounds of the target that were found and not declared, with null for an infinite end. */
  support?: (number | null)[][];
  /** The density jumps to zero at an edge that is no such bound. */
  truncated?: boolean;
  /** A resumed run could not be replayed, and finished its saved sample. */
  finishedSavedSample?: boolean;
  /** A resumed run could not be replayed, and drew a new sample. */
  restarted?: boolean;
  /** The estimate of such a run rests on an emulator of its saved values. */
  interpolatedSavedValues?: boolean;
}

interface ProposalFacts {
  selfNormalized?: boolean;
  /** The log of the target's normalising constant, from the weights. */
  logEvidence?: number;
  /** Of a bridge: the independent points, on either side, that lie where the other side has mass. */
  overlap?: number;
  modes?: number;
  /** Of the mixture that was fitted. */
  components?: number;
  /** The proposal includes a transport map. */
  warped?: boolean;
  stages?: number;
  /** Of the sequential Monte Carlo run that found the proposal, where modes and pilots did not. */
  temperingStages?: number;
  /** The moments of each stage's proposal; for rejection sampling, the number of trials. */
  proposals?: { n: number; mean: number[]; covariance: number[][] }[] | number;
}

interface ChainFacts {
  chains?: number;
  algorithm?: string;
  thin?: number;
  stepSize?: number;
  acceptance?: number;
  divergences?: number;
  /** The share of the mass that lies in a neck beyond the draws, by Laplace's approximation. */
  missingMass?: number;
  /** The larger of the rank-normalised and the folded split R-hat. Near 1 the chains agree. */
  rhat?: number;
  /** The largest R-hat among the coordinates and the log density. */
  targetRhat?: number;
  /** The effective sample size of the values' ranks. */
  bulkEffectiveSampleSize?: number;
  /** The smaller of the effective sample sizes at the 5 and 95% quantiles. */
  tailEffectiveSampleSize?: number;
}

interface MethodFacts {
  /** Control variates fitted. */
  controls?: number;
  /** Those left out because the others span them. */
  droppedControls?: number;
  /** Near 1, a single point decides part of the fit. */
  maxLeverage?: number;
  degree?: number;
  /** With Stein controls of degree 2 that have only the squares, and the products with this many coordinates. */
  scales?: number;
  penalty?: string;
  penaltyStrength?: number;
  /** What `auto` compared, with each candidate's settings and its share of the result. */
  tried?: { method: string; varianceReduction: number; share?: number; [setting: string]: unknown }[];
  /** Why `auto` kept to a simpler method: a warning's code. */
  fallback?: string;
  kernel?: string;
  lengthScale?: number;
  /** Of an emulator: a scale for each input, and the root mean square of its held-out residuals. */
  lengthScales?: number[];
  heldOutError?: number;
  nugget?: number;
  landmarks?: number;
  kernelSteinDiscrepancy?: number;
  posteriorStdDev?: number;
  /** Points that measured the cells, or 0 where they are exact. */
  auxiliaryPoints?: number;
  /** Of a partition, along each axis. */
  cells?: number[];
  bandwidth?: number[];
  /** The log of the mass that a Riemann sum covers. */
  logMass?: number;
}

/** The likeliest point of one region of an event. Named inputs give objects in the place of the arrays. */
export interface DesignPoint<ByInput = number[]> {
  /** In the distribution's own coordinates. */
  point: ByInput;
  /** The reliability index: its distance from the origin of normal space, negative if that lies in the event. */
  beta: number;
  /** For each input, the squared cosine of the direction to the point. They add up to 1. */
  importance: ByInput;
}

interface RareEventFacts {
  /** The scores passed on the way to the threshold. */
  levels?: number[];
  regions?: number;
  /** One for each region, nearest first. */
  designPoints?: DesignPoint[];
  logProbability?: number;
}

interface SensitivityFacts {
  /** The share of the output's variance that the fit leaves: noise, and structure too fine for the runs. */
  unexplainedShare?: number;
  /** The part of that which repeated runs showed to be noise. */
  noiseShare?: number;
}

interface RungFacts {
  order?: number;
  samplingError?: number;
  discretizationError?: number;
  rungs?: { temperature: number; mean: number; variance: number; method: string; stdError: number }[];
}

export interface Diagnostics
  extends UncertaintyFacts,
    SamplerFacts,
    ProposalFacts,
    ChainFacts,
    MethodFacts,
    RareEventFacts,
    SensitivityFacts,
    RungFacts {
  [fact: string]: unknown;
}
