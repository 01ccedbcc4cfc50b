// From a name such as `normal_lcdf` to a function of Stan's values. A sequence among them makes it act on each element.
import { INPUT } from '../../tape/graph.js';
import { sum } from '../values/arithmetic.js';
import { Dense, isReal, mismatch, tabulate, type Value } from '../values/containers.js';
import { exp, log1mExp } from '../values/elementary.js';
import { and, atMost, choose, less } from '../values/logic.js';
import type { Real, Traced } from '../values/trace.js';
import { CONTINUOUS } from './continuous.js';
import { ANY, type AnyDensity, type Domain, type Ends } from './density.js';
import { DISCRETE } from './discrete.js';
import { LINEAR_MODELS } from './linear-models.js';
import { MULTIVARIATE } from './multivariate.js';
import type { Noise } from './noise.js';

/** @internal Exported for the tests, which check that no row goes untested. */
export const DENSITIES = { ...CONTINUOUS, ...DISCRETE, ...MULTIVARIATE } as Record<string, AnyDensity>;

const COUNTS = new Set(Object.values(DISCRETE));

/** One term of a density's sum. */
export interface Term {
  density: AnyDensity;
  /** As the program gave it. */
  variate: Value;
  parameters: Value[];
}

export interface DensityContext {
  noise?(): Noise;
  /** May put another number in the place of a term's log density. */
  watch?(term: Term, value: Real): Real;
}

/** The values' elements, if they are a sequence of the domain's values. */
function sequenceOf(value: Value, { rank }: Domain): Value[] | undefined {
  if (isReal(value)) return undefined;
  if (value instanceof Dense) return rank === 0 ? value.entries : undefined;
  return rank === 0 || value.length === 0 || !isReal(value[0]) ? value : undefined;
}

type Formula<T> = (read: Value[], first: Value, context: DensityContext) => T;

/**
 * Calls `formula` with one value of each domain, for each element of the sequences, and `gather`s the results if there
 * are any sequences. A value that serves all the elements is read once.
 */
function broadcast<T extends Value>(
  name: string,
  domains: Record<string, Domain>,
  formula: Formula<T>,
  gather: (results: T[]) => Value,
): DensityCall {
  const list = Object.values(domains);
  const labels = Object.keys(domains).map((key) => `In ${name}, ${key}`);
  return (values, context) => {
    if (values.every(isReal)) {
      for (let k = 0; k < values.length; k++) list[k].read(values[k], labels[k]);
      return formula(values, values[0], context);
    }
    const sequences = values.map((value, k) => sequenceOf(value, list[k]));
    const shared = values.map((value, k) => (sequences[k] ? value : list[k].read(value, labels[k])));
    const leader = sequences.find(Boolean);
    if (!leader) return formula(shared, values[0], context);
    const odd = sequences.find((sequence) => sequence && sequence.length !== leader.length);
    if (odd) throw mismatch(name, leader, odd);
    const readAt = (i: number) => sequences.map((own, k) => (own ? list[k].read(own[i], labels[k]) : shared[k]));
    return gather(tabulate(leader.length, (i) => formula(readAt(i), sequences[0]?.[i] ?? values[0], context)));
  };
}

export const supportOf = (density: AnyDensity, parameters: Value[]): Ends =>
  density.support?.(...parameters) ?? density.variate?.ends ?? [-Infinity, Infinity];

export const isWithin = (y: Real, [low, high]: Ends): Real => and(atMost(low, y), atMost(y, high));

function logDensityAt(density: AnyDensity, y: Value, parameters: Value[]): Real {
  if (!density.support || density.variate) return density.log(y, ...parameters);
  return choose(
    isWithin(y as Real, density.support(...parameters)),
    () => density.log(y, ...parameters),
    () => -Infinity,
  );
}

export const hasTails = ({ logCdf, logCcdf }: AnyDensity): boolean => Boolean(logCdf ?? logCcdf);

/** The log of the mass at or below y, or of that above it. */
export function logTail(density: AnyDensity, isUpper: boolean, y: Real, parameters: Value[]): Real {
  const [low, high] = supportOf(density, parameters);
  const [own, other] = isUpper ? [density.logCcdf, density.logCdf] : [density.logCdf, density.logCcdf];
  const inside = () => (own ? own(y, ...parameters) : log1mExp((other as AnyDensity['log'])(y, ...parameters)));
  // A traced number meets an end with no probability, and a strict test of its range can be settled in advance.
  const [isBelow, isAbove] =
    typeof y === 'number'
      ? [COUNTS.has(density) ? less(y, low) : atMost(y, low), atMost(high, y)]
      : [less(y, low), less(high, y)];
  const [atLow, atHigh] = isUpper ? [0, -Infinity] : [-Infinity, 0];
  return choose(
    isBelow,
    () => atLow,
    () => choose(isAbove, () => atHigh, inside),
  );
}

const sumOfLogs = (terms: Real[]): Real =>
  terms.length === 1 ? terms[0] : terms.includes(-Infinity) ? -Infinity : sum(terms);

/** A parameter with a normal prior, whose scale depends on parameters too, can be sampled in a better form. */
function noteEffect(y: Real | undefined, [mean, scale]: Value[]): void {
  if (typeof y !== 'object' || typeof scale === 'number') return;
  const { effects, tape } = y.trace;
  if (tape.graph.codes[y.variable.node] === INPUT && !effects.has(y))
    effects.set(y, { mean: mean as Real, scale: scale as Traced });
}

type DensityCall = (values: Value[], context: DensityContext) => Value;

function callOf(name: string, density: AnyDensity, suffix: string): DensityCall | undefined {
  const { draw, variate = ANY } = density;
  if (suffix === 'rng') {
    const formula: Formula<Value> | undefined =
      draw && ((read, _, { noise }) => draw((noise as () => Noise)(), ...read));
    return formula && broadcast(name, density.drawArguments ?? density.arguments, formula, (draws) => draws);
  }
  if (suffix === 'lpdf' || suffix === 'lpmf') {
    const formula: Formula<Real> = (read, given, { watch }) => {
      const parameters = read.slice(1);
      const value = logDensityAt(density, read[0], parameters);
      if (density === DENSITIES.normal) noteEffect(read[0] as Real, parameters);
      else if (density === DENSITIES.lognormal) noteEffect((read[0] as Traced).exponent, parameters);
      return watch ? watch({ density, variate: given, parameters }, value) : value;
    };
    return broadcast(name, { 'the variate': variate, ...density.arguments }, formula, sumOfLogs);
  }
  if (!hasTails(density)) return undefined;
  const formula: Formula<Real> = (read) => logTail(density, suffix === 'lccdf', read[0] as Real, read.slice(1));
  const logs = broadcast(name, { 'the variate': ANY, ...density.arguments }, formula, sumOfLogs);
  return suffix === 'cdf' ? (values, context) => exp(logs(values, context) as Real) : logs;
}

export function densityCall(name: string): DensityCall | undefined {
  const [, family, suffix] = /^(.+)_(lpdf|lpmf|cdf|lcdf|lccdf|rng)$/.exec(name) ?? [];
  if (Object.hasOwn(DENSITIES, family)) return callOf(name, DENSITIES[family], suffix);
  if (!Object.hasOwn(LINEAR_MODELS, family)) return undefined;
  const model = LINEAR_MODELS[family];
  const call = callOf(name, DENSITIES[model.density], suffix);
  const first = suffix === 'rng' ? 0 : 1;
  return (
    call &&
    ((values, context) => call([...values.slice(0, first), ...model.arguments(...values.slice(first))], context))
  );
}
