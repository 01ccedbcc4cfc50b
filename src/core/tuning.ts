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
  /** The search for a rare event's proposal. */
  rare: {
    /** The most of n that each step may spend. With two refinements, the estimate keeps a fifth. */
    shares: { levels: 0.55, search: 0.12, refinement: 0.06 },
    /** Of each kind of proposal in the blend, so that no weight is far above the least that any kind gives it. */
    leastShare: 0.07,
  },
};
