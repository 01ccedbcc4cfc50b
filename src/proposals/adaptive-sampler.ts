// Population Monte Carlo with deterministic-mixture weights (Cornuet, Marin, Mira and Robert, 2012): draw a stage, weigh
// the points of all stages against the mixture of all their proposals, refit, and draw again. Boxes, targets, evidence and
// rare events differ only in their density, in how they temper it and in when they stop.
import type { Matrix } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import type { Random } from '../random/random.js';
import { sobolPoints } from '../random/sobol.js';
import { mapOf, type Proposal } from './components.js';
import { Population } from './population.js';

export interface Policy {
  /** Points in each stage. */
  size: number;
  /** The next stage's proposal, fitted to the tempered population. Undefined ends the adaptation. */
  refit(stage: number): Work<Proposal | undefined>;
}

export class AdaptiveSampler {
  readonly population: Population;

  /** `logDensities` need not be normalised. It is called once for each stage. */
  constructor(
    dimension: number,
    private readonly logDensities: (points: Matrix, proposal: Proposal) => Work<Float64Array>,
    private readonly random: Random,
  ) {
    this.population = new Population(dimension, 'mixture');
  }

  /** One stage, from a scrambled Sobol net. */
  *draw(proposal: Proposal, size: number): Work<void> {
    const map = mapOf(proposal);
    const points = map.apply(sobolPoints(size, map.dimension, { seed: this.random.drawSeed() }));
    this.population.add(proposal, points, yield* this.logDensities(points, proposal));
  }

  *adapt({ size, refit }: Policy): Work<void> {
    for (let stage = 0; ; stage++) {
      const proposal = yield* refit(stage);
      if (!proposal) return;
      yield* this.draw(proposal, size);
    }
  }
}
