import { LowvarError } from './errors.js';

/** Sizes past which a job is refused before anything large is allocated. docs/limits.md explains them. */
export const LIMITS = {
  points: 100_000_000,
  /** Numbers in one matrix of points or values: 4 GB. */
  matrixEntries: 500_000_000,
  controls: 10_000,
  /** Cross-validation holds several Gram matrices at once. */
  penalizedControls: 4000,
  /** A semi-exact kernel fit stores its controls at every point. */
  kernelControlEntries: 50_000_000,
  chains: 1000,
  workers: 256,
  /** Characters in a JSON file, or in one line of any other. Engines hold no string much longer. */
  textLength: 250_000_000,
  /** Characters in an expression. */
  expressionLength: 5000,
  /** Operands of all the operations on a tape. Compiling its gradient takes some 300 bytes for each. */
  tapeOperands: 8_000_000,
  /** In a Stan program: the entries of a variable, and the products in a matrix operation on data. */
  stanEntries: 10_000_000,
  stanProducts: 2e9,
  stanParameters: 100_000,
  /** Passes through its loops and calls of its functions, in one run of a block. */
  stanPasses: 50_000_000,
  /** Well within the engines' stacks. */
  stanCallDepth: 200,
  /** Coordinates that the nearest-neighbour searches of one call may have to compare: about an hour's work. */
  neighborComparisons: 1e13,
  smoothedPoints: 1_000_000,
  rungs: 1000,
  /** A count keeps a table of its atoms, about 75 for each unit of its standard deviation. */
  countVariance: 1e8,
  /** Their correlations are a dense matrix. */
  dependentInputs: 1000,
  /** Each of many proposals holds a square matrix of this side. */
  rareEventInputs: 500,
  /** An emulator takes the cube of its points in time, and tunes a scale for each input. */
  emulatedPoints: 2048,
  emulatedInputs: 128,
  /** Each input's indices take a pass over all the points, of which several copies are held. */
  sensitivityInputs: 500,
  sensitivityEntries: 50_000_000,
  /** A search for modes holds a dense Hessian. */
  hessianDimensions: 1000,
} as const;

export function checkLimit(what: string, size: number, limit: number, remedy: string): void {
  if (size <= limit) return;
  const format = (count: number) => (count < 1e15 ? count.toLocaleString('en-US') : count.toPrecision(3));
  throw new LowvarError('LIMIT_EXCEEDED', `${what} is ${format(size)}; the limit is ${format(limit)}. ${remedy}`);
}
