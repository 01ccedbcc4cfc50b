/**
 * The values of the defaults that were chosen by trial, not derived. The library never changes them. The scoreboard can
 * vary any one: `npm run scoreboard -- --set race.span=4`.
 */
export const TUNING = {
  planner: {
    /** Moves to leave out. */
    without: [] as string[],
    /** A successor's forecasts over the best's must be below `gain` in geometric mean, and each below `worstLoss`. */
    gain: 1,
    worstLoss: 2,
    /** Dropped points may leave the sample this many of its eight nets short. */
    netsShort: 2.5,
  },
  /** The first pilot and any later one get these shares of the budget, and a later one so many points for each axis. */
  budget: { firstShare: 1 / 8, stageShare: 1 / 32, pointsAnAxis: 24 },
  suspects: {
    /** An output is peaked if its variation is worth less than one point in this many. */
    concentration: 10,
    /** Shares of the variance left by polynomials, below which they need no help with each feature. */
    resolved: { peak: 1e-3, corner: 1e-2, face: 1e-11, tail: 5e-7 },
    /** At a singular face the nearest residuals are this many times the upper quartile of all. */
    singular: 6,
    /** The box at a singular corner that holds the eight highest points holds fewer than this; twice as many for several. */
    corner: 14,
    /** At a pole inside the cube the second largest residual is this many times the 32nd. */
    innerPole: 2.2,
    /** Every face is approached in search of a pole if that costs at most this share of the budget. */
    approachShare: 1 / 24,
  },
  /** A frame that is within this factor of the best one is left alone. */
  scale: { nearEnough: 3 },
  fit: {
    /** The share of the run that may go to nodes with nothing to show for them, and that after a change of variables. */
    trialShare: 1 / 8,
    retrialShare: 1 / 16,
    /** If every axis converges geometrically, errors will fall faster than they first do, and the trial is this much longer. */
    analyticPatience: 2,
    /** Polynomial controls are not fitted beside an interpolant that promises an error this many times smaller. */
    unrivalled: 100,
    /** Fewer points on a peak cannot tell whether an interpolant has missed another. */
    fewestOnPeak: 3,
    /** A plateau holds more than this share of the pilot. */
    plateau: 1 / 32,
  },
  rotate: {
    /** A pilot that keeps less than this share of the variance of a plain mean is left as it is. */
    settled: 1e-3,
    /** One direction must leave less than these shares of the variance for gradients to be taken, and for a pilot. */
    forGradients: 0.8,
    forTrial: 0.5,
    /** Rotated nets integrate the first direction almost exactly, and may cut the variance of the rest by this factor. */
    hopedGain: 2,
  },
  peaks: {
    /** The shares of a stage that go to the cube's own law, and to maxima far from the fit. */
    stage: { ownShare: 1 / 32, maximaShare: 0.4 },
    /** The share of the sample that the cube's own law keeps: if every output has a smooth peak, and otherwise. */
    ownShare: { smooth: 1 / 8, other: 1 / 2 },
    /** Ascents may take this share of the budget. */
    ascentShare: 1 / 8,
  },
  /** A normal law on the whole space gets so many stages, unless its log likelihood for each point trails the mixture's by `handicap`. */
  gaussian: { stages: 2, handicap: 0.5 },
  /** A zoom's scale is this multiple of the peak's range from 10 to 90%, and an axis is zoomed if that scale is below `widest`. */
  zoom: { stretch: 1 / 2, widest: 1 / 4 },
  /** The sparse polynomial controls of nets. */
  polynomial: {
    /** About so many terms are tried in the first round, and this many times more in each that follows. */
    firstCandidates: 40,
    growth: 2.25,
    /** A round that leaves more than this share of the previous one's variance has stalled. */
    stalled: 0.5,
    /** An oscillating integrand shows no gain until the degree catches up, so a fit goes on to so many terms, and to a second stall. */
    fewestToGiveUp: 200,
  },
  /** Discrete inputs. */
  atoms: {
    /** The share of the points for light atoms that have shown nothing that the usual ones lack. */
    calmShare: 1 / 16,
    /** A count gets no share if what even points may miss of it is below this many standard errors. */
    missedError: 1 / 2,
  },
  /** Probes hold a surprise if their error is this many times that of the pilot's own points. */
  tails: { surprise: 10 },
  /** The search for hidden mass. */
  search: {
    /** The paths get this share of the run, or up to `mostShare` so that each face has a probe, unless the run is small. */
    share: 1 / 32,
    mostShare: 1 / 10,
    smallRun: 256,
    /** A rise is a leap if it takes no more than this many standard deviations. */
    finestStep: 0.18,
    /** A stage that measures a finding has at most one in so many of the evaluations that are left. */
    stagesInRest: 8,
    /** It needs about this many points for each axis. */
    pointsAnAxis: 6,
    /** The share of the run that may go to finding poles inside the cube. */
    poleShare: 1 / 4,
  },
  /** The interpolants of the cube, as they take turns at a budget. */
  race: {
    interpolants: ['sparse', 'tensorTrain'],
    /** A rate of convergence is measured over growth by this factor, since errors fall in steps. */
    span: 8,
    /** Each gets this share of the trial, and of the leader's nodes while its spread is within `close` times the best. */
    fairShare: 1 / 3,
    close: 16,
    /** A turn lasts until the interpolator has grown by this factor. */
    turn: Math.SQRT2,
  },
  sparse: {
    /** A surplus can be small by chance, so a term keeps this share of the priority that it had as a candidate. */
    inherited: 1 / 64,
    /** Each step adds this share of the terms, and at least `fewestAdded`, so that points are asked for in batches. */
    growth: 1 / 8,
    fewestAdded: 8,
  },
  tensorTrain: {
    /** It divides by its first pivot. The axes' first nodes serve unless their value is below this share of the usual. */
    leastPivot: 1 / 16,
    /** Any other first pivot is among this many nodes of each segment. */
    earlyNodes: 8,
    /** Entries of each bond that are tested in a step, at random. */
    tests: 4,
    /** A step mends every error within this factor of the largest. */
    spread: 8,
    /** An axis grows by this share of its nodes, which keeps the number of steps small at high degrees. */
    growth: 1 / 8,
    /** A pivot moves once along its row, to an error this many times larger. A far smaller pivot would magnify errors. */
    rookGain: 16,
    /** Random tests can all miss, so the train has converged only after this many steps that find nothing. */
    quietSteps: 3,
  },
  /** Sobol indices. */
  sensitivity: {
    /** In n log(residual squares): what a term of a curve must gain, and the lead that rules another curve out. */
    termCost: 8,
    decisive: 12,
    /** A curve's variance beyond the runs may be off by this many times the root of its misfit. */
    continuation: 8,
    /** Residuals up to this share of a curve's size count as misfit, with a pattern or without. */
    leastNoise: 2e-3,
    /** Curves are fitted again while that brings the residuals below this share. */
    stalled: 0.8,
    /** A fit with curves is kept if its squared residuals are below this many times a plain fit's, by the curves' inputs. */
    curvesWorth: { unbounded: 2, bounded: 0.5 },
    /** An index may be off by this many times its gap from that of a rival fit. */
    rivalMargin: 1.5,
    /** An emulator of n runs is expanded on a net of this many times √n points. */
    netPoints: 256,
    /** Its k normal coordinates are stretched by 1 + this/√k. */
    netStretch: 0.7,
    /** Beyond the runs, an expansion is probed at some of so many points, and may be off by this many times its gap from a rival. */
    tailProbes: 2048,
    tailMargin: 3,
    /** An emulator is tried against a polynomial of up to so many times its runs. */
    emulatorsWorth: 16,
    /** A Sobol sequence in d dimensions may have correlated columns up to this many times d³ points. */
    shortNet: 1 / 4,
    /** Pairs of runs are considered once the budget has room for so many groups. */
    fewestGroups: 64,
    /** In a forecast, a fit without pairs gives this part of what it leaves to the wrong inputs. */
    misplaced: 0.5,
  },
  /** The Gaussian process for few evaluations. */
  emulator: {
    /** The deviations of the priors on the logs of the length scales and of the nugget. */
    prior: { scale: 3, nugget: 10 },
    /** The nugget that tuning starts from. */
    firstNugget: 1e-3,
    /** Tuning ends when a step promises less than this, in twice the log likelihood. */
    leastGain: 0.5,
    /** Tuning starts on half of the points, or this many if that is more. */
    firstPoints: 128,
    /** A trend is chosen among so many terms for each point, and gets a process if its error is within `hopeless` of the best. */
    candidatesAPoint: 3,
    hopeless: 10,
    /** A fit within this factor of the best, or of its goal, is tried again on twice the points. */
    close: 2,
    /** Selected terms swing more freely than fixed ones, so their degrees are limited as for this share of the points. */
    degreeShare: 1 / 3,
    /** A term that was selected flatters held-out residuals as much as so many tuned scales. */
    termWorth: 2,
    /** In a forecast, held-out errors fall no faster than this power of n. */
    fastest: 1.5,
    /** The planner trusts a forecast for a run below this size. In a larger one an interpolant that starts slowly may yet win. */
    forecastBelow: 512,
    /** Even there, an interpolant is given up only for a forecast that is this many times better. */
    handicap: 3,
    /** And its trial must afford so many nodes for each axis. With fewer it cannot overtake the emulator, which would miss them. */
    nodesAnAxis: 8,
  },
  /** The piecewise polynomial on a line, and the sample of its residuals. */
  line: {
    /** Terms that shrink by this factor with each degree converge geometrically. At a jump or a kink they tend to 1. */
    geometric: 1.3,
    /** Residuals are a few times the last terms at most. One this many times larger is a surprise. */
    surprise: 16,
    /** A polynomial that has its piece's mass to this share has no pole in it. */
    resolved: 1e-3,
    /** A pole is looked for in a piece this many times narrower than its segment, against an ancestor this much wider. */
    narrow: 2 ** 4,
    ancestor: 2 ** 20,
    /** A step refines every piece whose error is within this factor of the largest. */
    spread: 8,
    /** A rough piece's error is a poor guess, and may be the foot of a peak, so it counts for this much more. */
    roughMargin: 16,
    /** A piece's error is negligible if it is this many times below the mean for its width. That of noise seldom is. */
    negligible: 6,
    /** The share of the evaluations that may go to what turns out to be noise, and its multiple for a local error. */
    patience: 1 / 8,
    localPatience: 4,
    /** Noise never draws pieces this narrow. They have closed in on a pole, which a plain sample may miss. */
    narrowestInNoise: 2 ** -20,
    /** The last sample has this share of the budget, or of a small one a quarter, up to `fewestResiduals` points. */
    residualShare: 1 / 8,
    fewestResiduals: 16,
    /** With a tolerance, the nodes that an interval starts with. Most smooth integrands then need no second round. */
    firstNodes: 16,
    /** With a tolerance, the least size of the first sample. Nothing else can find a narrow peak far from the ends. */
    fewestTests: 96,
    /** Before the search, the pieces get at most so many nodes for each end. */
    firstRefinement: 128,
    /** With no tolerance, the search gets this share of what is left if the pieces have converged by then, and otherwise this. */
    spareShare: 1 / 3,
    searchShare: 1 / 16,
    /** A sample has met a feature that the pieces missed if it raises their guess at their error by this factor. */
    surprisingRise: 4,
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
    /** A hierarchy with more effects goes straight to chains, which are quicker there, and surer. */
    mostEffects: 16,
    /** Where chains can take over, a mixture that is still this poor after so many stages gets no more. */
    hopeless: { efficiency: 0.002, stages: 2 },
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
  /** The stages that fit a sparse transport map to a hierarchy. */
  hierarchies: {
    /** In fewer dimensions a dense map is quick, and fits more shapes. */
    fewestDimensions: 13,
    /** The points of a stage: at least, and for each dimension. */
    fewestPoints: 4096,
    pointsEach: 128,
    /** Tempering leaves the weights worth this share of a stage. */
    keptShare: 0.3,
    /** They end after so many stages whose weights kept this power. */
    arrivals: 4,
    arrivedPower: 0.6,
    /** A share of the points is this many times as wide along the scales. */
    wide: { share: 0.3, width: 2 },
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
  /** The sample of `summarize`. */
  summary: {
    /** A tail with less mass is aimed at, unless it has under `shared` times that of another on its side. */
    farBelow: 0.024,
    shared: 4,
    /** A stage has this share of n. It grows up to twice that towards `usual` points, or so many for each input. */
    stage: { share: 1 / 32, usual: 256, perInput: 20 },
    /** The share of a stage that a single tail's law is fitted to. Several tails each take less, by the root of their number. */
    elite: 0.15,
    /** The shares of n that the search for other regions spends as a rule and at most, and a limit on the usual calls. */
    search: { usual: 0.03, most: 0.15, mostUsual: 2000 },
    /** Of a region that the search found, beside 1 for all those of the levels. A light one may hold much of a shortfall. */
    leastRegion: 1 / 7,
  },
  /** The search for a rare event's proposal. */
  rare: {
    /** The most of n that each step may spend. The search may go on to `longSearch` while it finds regions. */
    shares: { slope: 0.2, levels: 0.55, search: 0.08, longSearch: 0.35, refinement: 0.06, designPoints: 0.02 },
    /** With a tolerance, the points of the final stage when it is first judged. */
    firstFinal: 256,
    /** The emulator of the limit state. */
    learning: {
      /** It is tried up to so many calls and inputs, and learns from at most so many points. */
      mostCalls: 2048,
      mostInputs: 64,
      mostPoints: 256,
      /** Other warps and frames are tried on so many points in all, in each round. */
      rivalPoints: 128,
      /** The predictions that the sampler may spend on finding a proposal, besides 200 for each input. */
      planned: 3000,
      /** The deviation of the first wide points. */
      firstWidth: 2.5,
      /** Those that lie so many deviations beyond the nearest point of the event are dropped later. */
      reach: 1.5,
      /** A batch adds this share to the points. */
      growth: 0.3,
      /** Candidates cover the event that the emulator predicts when raised by so many standard errors. */
      hope: 1.5,
      /** In planning the correction, no candidate counts for more than so many typical ones of the event. */
      mostStake: 10,
      /** The share of n that is kept for the correction, and the share of that which goes everywhere alike. */
      kept: 0.25,
      evenShare: 0.3,
      /** The share of n that the search may spend. */
      search: 0.35,
      /** A batch's errors may be so many times the predicted ones before they count as a surprise. */
      surprise: 4,
      /** With noise, learning ends after so many batches that promise no smaller error. */
      patience: 4,
      /** Below this doubt, the emulator's own candidates serve for learning and for the correction alike. */
      settled: 0.5,
      /** Below this doubt, its design points are good enough for the sampler to go on from. */
      sure: 0.2,
      /**
       * The emulator gets `trial` of n, and at least `fewest` calls and two for each input. Then the sampler takes over from a
       * doubt of `ample`, or of `scarce` if fewer than `calls` are left.
       */
      handOver: { fewest: 24, trial: 0.12, calls: 300, ample: 1, scarce: 3 },
    },
    /**
     * Once calls have failed, `share` of n measures their mass, and at least `fewest` calls where that is under a quarter. They come in `stages`,
     * of which `standardShare` is drawn from the distribution and as much around the event. With no calls left, failures count as
     * scattered unless their places would arise less often than `byChance`. A guess that is `sure` errors from the
     * threshold has a known sign. A guess is lowered by one error for each doubling of its point's importance ratio
     * beyond `usualStake` times the probability, and beyond `mostStake` times it is outside the event.
     */
    failures: {
      share: 0.15,
      fewest: 64,
      stages: 2,
      standardShare: 0.2,
      byChance: 0.01,
      sure: 2,
      usualStake: 2,
      mostStake: 64,
    },
    /** The laws at anchors: weights go by a power of the mass, with a share in equal parts; the deviations across the boundary. */
    anchors: { power: 0.7, evenShare: 1 / 6, depth: 0.5, wrappingDepth: 0.8 },
    /** Of each kind of proposal in the blend, so that no weight is far above the least that any kind gives it. */
    leastShare: 0.07,
    /** Weights are flattened until they are worth this many points, or one for each coordinate. */
    fewestEffective: 10,
    /** With fewer effective points, so few weights carry the variance that the shape of their tail matters. */
    tailMattersBelow: 300,
  },
};
