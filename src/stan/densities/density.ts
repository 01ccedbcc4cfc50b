// The form of a row in the tables of densities, and the domains of their arguments.
import { STRUCTURES, type Structure } from '../constraints/structures.js';
import { type Dense, entriesOf, showReal, type Value } from '../values/containers.js';
import { cholesky } from '../values/linear-algebra.js';
import { and, atMost, demand, isPositive } from '../values/logic.js';
import type { Real } from '../values/trace.js';
import type { Noise } from './noise.js';

export type Ends = [low: Real, high: Real];

export interface Domain {
  /** 0 for a number, 1 for a vector or an array of counts, 2 for a matrix. A value with more indices is a sequence of them. */
  rank: number;
  /** Rejects a value outside the domain. Returns it in the form that the formulas take. */
  read(value: Value, name: string): Value;
  /** Of a number. */
  ends?: Ends;
  /** Of a vector or a matrix. */
  structure?: Structure;
}

/** Functions of the variate and then the arguments, each of which is one value of its domain. */
export interface Density<Variate = Real, Argument = Real, Drawn = number> {
  arguments: Record<string, Domain>;
  /** By default any number. Stan rejects a variate outside it. */
  variate?: Domain;
  /** The density is 0 beyond these ends. If there is a `variate` too, `log` must reject such a value itself. */
  support?(...parameters: Argument[]): Ends;
  /** With every constant. */
  log(y: Variate, ...parameters: Argument[]): Real;
  /** Within the support. Either gives the other, but a tail keeps its digits only by a formula of its own. */
  logCdf?(y: Variate, ...parameters: Argument[]): Real;
  logCcdf?(y: Variate, ...parameters: Argument[]): Real;
  /** Those of `draw`, if they differ. */
  drawArguments?: Record<string, Domain>;
  draw?(noise: Noise, ...parameters: Drawn[]): Value;
}

/** A row states the types of its own arguments. */
export type AnyDensity = Density<Value, Value, Value>;

function numbers(expected: string, holds: (x: Real) => Real, ends?: Ends): Domain {
  return {
    rank: 0,
    ends,
    read(value, name) {
      const condition = holds(value as Real);
      if (condition !== 1) demand(condition, () => `${name} is ${showReal(value as Real)}; it must be ${expected}.`);
      return value;
    },
  };
}

/** A traced number that is not finite needs no check: it makes the density so. */
const isBounded = (x: Real) => (typeof x !== 'number' || Number.isFinite(x) ? 1 : 0);

export const ANY = numbers('a number', (x) => (Number.isNaN(x) ? 0 : 1));
export const FINITE = numbers('finite', isBounded);
export const POSITIVE = numbers('positive and finite', (x) => and(isPositive(x), isBounded(x)), [0, Infinity]);
export const NOT_NEGATIVE = numbers('0 or more', (x) => atMost(0, x), [0, Infinity]);
export const UNIT = numbers('from 0 to 1', (x) => and(atMost(0, x), atMost(x, 1)), [0, 1]);

export const vectorOf = (domain: Domain): Domain => ({
  rank: 1,
  read: (value, name) => entriesOf(value).map((x) => domain.read(x, `${name} has an entry that`)),
});

function structured(rank: number, structure: Structure): Domain {
  return {
    rank,
    structure,
    read(value, name) {
      structure.check(value as Dense, name);
      return rank === 1 ? entriesOf(value) : value;
    },
  };
}

/** Vectors are read as lists of their entries. */
export const VECTOR = vectorOf(ANY);
export const SIMPLEX = structured(1, STRUCTURES.Simplex);
export const ORDERED = structured(1, STRUCTURES.Ordered);

/** All four are read as Cholesky factors. */
export const FACTOR = structured(2, STRUCTURES.CholeskyCov);
export const CORRELATION_FACTOR = structured(2, STRUCTURES.CholeskyCorr);
export const COVARIANCE: Domain = { rank: 2, structure: STRUCTURES.Covariance, read: cholesky };
export const CORRELATION: Domain = {
  rank: 2,
  structure: STRUCTURES.Correlation,
  read(value: Dense, name) {
    STRUCTURES.Correlation.check(value, name);
    return cholesky(value, name);
  },
};
