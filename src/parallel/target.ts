// A target's functions in an asynchronous run. The samplers call them as if they were synchronous. Where a value has to be
// waited for, the call throws `Pending`, the driver fetches it, and the call is made again.
import { isArrayLike, isRecord } from '../core/input/arrays.js';
import { callbackFailed, type PointFunction } from '../core/input/callbacks.js';
import { type Matrix, rowOf, selectRows } from '../core/matrix.js';
import { Pending } from '../core/pending.js';
import { standIns } from '../distributions/at-rows.js';
import { lawBehind } from '../distributions/pointwise.js';
import { type Entry, TARGET_FUNCTIONS, type TargetField } from './appended.js';
import { Block } from './block.js';
import type { Driver } from './driver.js';
import { CHECKED_POINTS, differs, mismatch } from './identity.js';
import { isPromise, type LaneLimits, type Lanes, readIntegrand } from './integrands.js';
import { inLanes } from './pacer.js';
import type { Resumed, SavedRun } from './saved-run.js';
import { CallStore, flattened } from './target-calls.js';

/**
 * A synchronous function is called in place until it has taken `slice` ms, at more than `call` ms a call. From then on it is
 * worth the driver's time, which keeps its values and the event loop alive.
 */
const SLOW = { slice: 50, call: 1 };

export interface TargetSettings extends LaneLimits {
  retries?: number;
  resume?: Resumed;
}

/** The lanes hand it results as they are, since only the sampler knows which of them it can use. */
class RawBlock extends Block {
  onResult?: (row: number, result: unknown) => void;

  override store(row: number, result: unknown): void {
    this.onResult?.(row, result);
    this.restore(row, 0);
  }
}

/** The options are shared by several functions, so each takes those that suit its form. */
export const limitsFor = (f: unknown, { concurrency, batchSize }: LaneLimits): LaneLimits => ({
  concurrency: isRecord(f) && 'module' in f ? undefined : concurrency,
  batchSize: isRecord(f) && 'batch' in f ? batchSize : undefined,
});

/** A function may reuse its arrays. */
function copied(result: unknown): unknown {
  if (isArrayLike(result)) return Array.from(result);
  return isRecord(result) ? { value: result.value, gradient: copied(result.gradient) } : result;
}

class Channel {
  readonly store: CallStore;
  /** It is called on the spot. */
  isInPlace: boolean;
  /** It has never returned a promise. */
  isSynchronous: boolean;
  readonly #own?: PointFunction;
  readonly #lanes: Lanes;
  readonly #spent = { calls: 0, milliseconds: 0 };
  /** The call that showed that it returns promises. */
  #begun?: { point: Float64Array; promise: unknown };

  constructor(
    private readonly field: TargetField,
    private readonly run: AwaitedTarget,
  ) {
    const { given, settings, driver } = run;
    const f = given[field];
    this.#own = typeof f === 'function' ? f.bind(given) : undefined;
    this.isSynchronous = this.#own !== undefined;
    this.isInPlace = this.isSynchronous && !settings.retries;
    this.store = new CallStore(field, Number(given.dimension), settings.resume?.target?.[field]);
    this.#lanes = readIntegrand(
      this.#own ? this.#call : f,
      limitsFor(f, settings),
      { name: `target.${field}` },
      driver,
    );
  }

  readonly #call = (x: Float64Array): unknown => {
    const begun = this.#begun;
    this.#begun = undefined;
    const result = begun?.point.every((own, j) => own === x[j]) ? begun.promise : this.#own?.(x);
    if (isPromise(result)) this.isSynchronous = this.isInPlace = false;
    return result;
  };

  /** Saved values of a synchronous function are checked at some of their points, for as long as that is quick. */
  requireUnchanged(): void {
    if (!this.#own || !this.run.settings.resume?.target?.[this.field]?.synchronous) return;
    const start = performance.now();
    for (const { point, numbers } of this.store.spread(CHECKED_POINTS)) {
      const result = this.#own(point.slice());
      if (isPromise(result)) return void Promise.resolve(result).catch(() => {});
      const now = flattened(this.field, result, point.length);
      if (!now || now.some((number, k) => differs(number, numbers[k])))
        throw mismatch(`target.${this.field} gives other values than it did. Leave out resume to start afresh.`);
      if (performance.now() - start > SLOW.slice) return;
    }
  }

  readonly atRows = (points: Matrix): PointFunction => {
    const results = new Array<unknown>(points.rows);
    const missing: number[] = [];
    for (let row = 0; row < points.rows; row++) {
      const point = rowOf(points, row);
      const known = this.store.find(point) ?? (this.isInPlace ? this.#inPlace(point) : undefined);
      if (known) results[row] = known;
      else missing.push(row);
    }
    if (missing.length > 0) throw new Pending(() => this.#fetch(selectRows(points, missing)));
    let row = 0;
    return () => (results[row++] as { result: unknown }).result;
  };

  /** Nothing if the result is a promise. */
  #inPlace(point: Float64Array): { result: unknown } | undefined {
    const start = performance.now();
    let result: unknown;
    try {
      result = this.#call(point.slice());
    } catch (cause) {
      throw callbackFailed({ name: `target.${this.field}` }, point, cause);
    }
    if (isPromise(result)) {
      this.#begun = { point: point.slice(), promise: result };
      Promise.resolve(result).catch(() => {});
      return undefined;
    }
    const spent = this.#spent;
    spent.milliseconds += performance.now() - start;
    this.isInPlace = spent.milliseconds < Math.max(SLOW.slice, ++spent.calls * SLOW.call);
    result = copied(result);
    if (this.isInPlace) this.run.onCall(this.run.keepsAll ? this.store.list(point, result) : undefined);
    else this.#keep(point, result);
    return { result };
  }

  #keep(point: Float64Array, result: unknown): void {
    this.run.onCall(this.store.add(point, result));
  }

  async #fetch(wanted: Matrix): Promise<void> {
    const { driver, settings } = this.run;
    const shape = { name: `target.${this.field}`, scalar: true, length: 1 };
    const block = new RawBlock({ points: wanted }, shape, { retries: settings.retries, pacer: driver.pacer });
    block.onResult = (row, result) => this.#keep(rowOf(wanted, row), copied(result));
    const { lanes, drain } = this.#lanes;
    await inLanes(
      Math.min(lanes, wanted.rows),
      () => drain(block),
      () => block.halt(),
    );
  }
}

export class AwaitedTarget {
  /** Of the target's functions so far, a saved run's included. */
  calls = 0;
  /** Hears of each new call, with its entry if it is saved. */
  listener?: (entry?: Entry) => void;
  /** The target, with stand-ins for its functions. */
  readonly standIn: object;
  readonly #channels: Map<TargetField, Channel>;

  /** `keepsAll` saves even the calls of a quick function. */
  constructor(
    readonly given: Record<string, unknown>,
    readonly settings: TargetSettings,
    readonly driver: Driver,
    readonly keepsAll: boolean,
  ) {
    this.#channels = new Map(ownFunctions(given).map((field) => [field, new Channel(field, this)]));
    const functions = new Map<PropertyKey, () => void>();
    for (const [field, channel] of this.#channels) {
      const standIn = () => {};
      standIns.set(standIn, channel.atRows);
      functions.set(field, standIn);
      this.calls += channel.store.count;
    }
    const get = (_: object, key: string) => {
      const value = given[key];
      return functions.get(key) ?? (typeof value === 'function' && !lawBehind.has(value) ? value.bind(given) : value);
    };
    this.standIn = new Proxy({ ...given }, { get });
  }

  /** As far as is known. */
  get isSynchronous(): boolean {
    return [...this.#channels.values()].every(({ isSynchronous }) => isSynchronous);
  }

  /** Whether its functions can be called again at little cost. */
  get isQuick(): boolean {
    return [...this.#channels.values()].every(({ isInPlace }) => isInPlace);
  }

  onCall(entry?: Entry): void {
    this.calls++;
    this.listener?.(entry);
  }

  requireUnchanged(): void {
    for (const channel of this.#channels.values()) channel.requireUnchanged();
  }

  saved(): SavedRun['target'] {
    const kept = [...this.#channels].filter(([, { store }]) => store.count > 0);
    const entries = kept.map(([field, { store, isSynchronous }]) => [
      field,
      { ...store.saved(), ...(isSynchronous && { synchronous: true }) },
    ]);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }
}

/** Those of a built-in distribution or a model are not the user's own. Anything else is left for the options' checks. */
export function ownFunctions(target: unknown): TargetField[] {
  if (!isRecord(target)) return [];
  return TARGET_FUNCTIONS.filter((field) => {
    const f = target[field];
    return typeof f === 'function' ? !lawBehind.has(f) : isRecord(f) && ('batch' in f || 'module' in f);
  });
}
