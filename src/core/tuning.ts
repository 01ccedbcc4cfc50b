/**
 * The values of the defaults that were chosen by trial, not derived. The library never changes them. The scoreboard can
 * vary any one: `npm run scoreboard -- --set race.span=4`.
 */
export const TUNING = {
  /** The interpolants of the cube, as they take turns at a budget. */
  race: {
    interpolants: ['sparse', 'tensorTrain'],
    /** A rate of convergence is measured over growth by this factor, since errors fall in steps. */
    span: 8,
    /** Each gets this share of the trial, and of the leader's nodes while its spread is within `close` times the best. */
    fairShare: 1 / 3,
    close: 16,
  },
  /** The mixtures that proposals are made of. */
  mixtures: {
    /** A lighter component of a peak's fit is dropped. */
    leastPeakWeight: 0.002,
    /** A new component starts wide enough to hold this share of the weight. */
    patchShare: 0.05,
    /** In log likelihood for each point: of a component in a box, where it cuts the nets, and of a doubling for particles. */
    leastGain: { peaks: 0.15, particles: 0.02 },
  },
  /** The search for modes. */
  modes: {
    /** Under a cap on calls, the search may spend this share of them, and a fifth of that on trial points. */
    cappedShare: 0.28,
    /** The first ascent takes its steps in this share of the box, and may spend this share of what the search may. */
    firstInBox: { width: 1 / 8, share: 1 / 3 },
    /** Peaks are normal if they predict the fall at half of the points to within this share. */
    normalWithin: 0.02,
  },
  /** The pilots that learn a proposal for a target. */
  pilots: {
    /** A proposal whose draws are worth this share of exact ones is left alone. Stein controls make up for a worse one. */
    goodEfficiency: { withStein: 0.7, alone: 0.8 },
    /** Below this, pilots go on through twice as many stalls. */
    poorEfficiency: 0.3,
    /** Below this, chains or tempering take over, since they commonly do better. */
    leastEfficiency: 0.2,
    /** A stage is calm if it leaves the best fit at least this share of the efficiency that it seemed to have. */
    calm: 0.9,
    /** Of the points, for going far out along one axis at a time, where controls would otherwise extrapolate. */
    spikedShare: 1 / 16,
    /** Of the points, for the guides that tempering found. */
    guidedShare: 7 / 16,
    /** With more of the first pilot outside the support than this, walkers explore it. */
    mostlyOutside: 0.6,
    /** The most of the mass that particles alone may vouch for. */
    mostBridged: 0.05,
    /** A spike's scale is this many deviations. Towards a bound it is at least so many e-folds of the distance. */
    spikeReach: { deviations: 3, bounded: 6 },
    /** In log likelihood for each point. A step of a transport map that gains less changes the weights too little. */
    leastStepGain: 0.004,
    /** A lead sees only the linear part of its step's gain, so it need promise only this share of that. */
    leadShare: 1 / 4,
  },
  /** Sequential Monte Carlo, where pilots fail. */
  tempering: {
    /** Stages on the way, and at the target: the multiple of the chains, the steps between states, the most components. */
    rising: { width: 1, thinning: 2, components: 4 },
    settling: { width: 3, thinning: 3, components: 8 },
    /** At the target, stages go on until this many in a row have together moved no tail out by `spread` deviations. */
    quietStages: 3,
    spread: 0.3,
    /** Moves follow components that are this many times as long as the fit's. */
    reach: 2.5,
    /** Of the local steps, which their stride is tuned to. */
    acceptance: 0.3,
    /** Components that are added last, whatever they gain: a light mode hardly shows in the likelihood. */
    patches: 2,
    /** A transport map follows a neck beyond the last particle, so a plain mixture must beat its likelihood by this. */
    transportAdvantage: 0.4,
    /** Along an unbounded axis, the base is this many times as wide as the mode. */
    widening: 3,
  },
  /** The search for a rare event's proposal. */
  rare: {
    /** The most of n that each step may spend. With two refinements, the estimate keeps a fifth. */
    shares: { levels: 0.55, search: 0.12, refinement: 0.06 },
    /** Of each kind of proposal in the blend, so that no weight is far above the least that any kind gives it. */
    leastShare: 0.07,
    /** Weights are flattened until they are worth this many points, or one for each coordinate. */
    fewestEffective: 10,
    /** With fewer effective points, so few weights carry the variance that the shape of their tail matters. */
    tailMattersBelow: 300,
  },
};
