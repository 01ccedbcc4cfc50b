// Counting the calls of the user's log density and gradient, and holding them within a cap.
import { LowvarError } from '../core/errors.js';
import type { Law } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import { ifRepeated } from '../core/pending.js';
import type { Work } from '../core/work.js';

type Calls = NonNullable<Law['calls']>;
type Counted = Pick<Law, 'calls'>;

interface Cap {
  /** Of the whole target. */
  calls: Calls;
  most: number;
  /** Calls that are kept for later steps. */
  kept: number;
  /** The run does without gradients, and so need not know where the density jumps. */
  forgoesGradients?: boolean;
}

const caps = new WeakMap<Calls, Cap>();
const partsOf = new WeakMap<Calls, Calls[]>();

/** The counters of the user's own laws, of which a mixture or a product may have several. */
const countersOf = ({ calls }: Counted): Calls[] => (calls ? (partsOf.get(calls) ?? [calls]) : []);

export const capOf = ({ calls }: Counted) => calls && caps.get(calls);

/** A live total of the parts' calls, if any part counts them. */
export function totalCalls(laws: Law[]): Law['calls'] {
  const parts = laws.flatMap(countersOf);
  if (parts.length === 0) return undefined;
  const total = (key: keyof Calls) => ({
    enumerable: true,
    get: () => parts.reduce((count, part) => count + part[key], 0),
  });
  const counters = { logDensity: total('logDensity'), gradient: total('gradient'), differences: total('differences') };
  const calls = Object.defineProperties({}, counters) as Calls;
  partsOf.set(calls, parts);
  return calls;
}

export function capCalls(law: Law, most: number): void {
  if (!law.calls) return;
  const cap = { calls: law.calls, most, kept: 0 };
  for (const calls of [law.calls, ...countersOf(law)]) caps.set(calls, cap);
}

export const callsSpent = ({ calls }: Counted) => (calls ? calls.logDensity + calls.gradient + calls.differences : 0);

/** Infinite without a cap. */
export function callsLeft(law: Counted): number {
  const cap = capOf(law);
  return cap ? cap.most - cap.kept - callsSpent(cap) : Infinity;
}

/** The calls that a log density takes at one point, and about those that a gradient takes. */
export function callCosts(law: Law): { density: number; gradient: number } {
  const density = Math.max(1, countersOf(law).length);
  const hasOwnGradient = law.differenceGradients || (law.calls?.gradient && !law.calls.differences);
  // A few differences are taken twice. A mixture weighs its parts' gradients by their densities.
  return { density, gradient: density * ((hasOwnGradient ? 1 : 2.2 * law.dimension + 1) + (density > 1 ? 2 : 0)) };
}

export class OutOfCalls extends LowvarError {
  constructor(law: Counted) {
    const message = `maxTargetCalls = ${capOf(law)?.most} is too few for the sampler to start on this target. Raise it.`;
    super('TOO_FEW_POINTS', message);
  }
}

/** `f`, with its calls counted before they are made, or all refused. */
export function counted<T>(calls: Calls, kind: keyof Calls, f: (points: Matrix, isProbe?: boolean) => T): typeof f {
  return (points, isProbe) => {
    const { rows } = points;
    if (rows > callsLeft({ calls })) throw new OutOfCalls({ calls });
    calls[kind] += rows;
    ifRepeated(() => {
      calls[kind] -= rows;
    });
    return f(points, isProbe);
  };
}

/** The result of `compute`, or undefined if the calls ran out first. */
export function ifAffordable<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof OutOfCalls) return undefined;
    throw error;
  }
}

/** The same for `work`, which must leave `kept` of the calls. */
export function* whileAffordable<T>(law: Counted, work: Work<T>, kept = 0): Work<T | undefined> {
  const cap = capOf(law);
  if (!cap) return yield* work;
  cap.kept += kept;
  try {
    return yield* work;
  } catch (error) {
    if (error instanceof OutOfCalls) return undefined;
    throw error;
  } finally {
    cap.kept -= kept;
  }
}
