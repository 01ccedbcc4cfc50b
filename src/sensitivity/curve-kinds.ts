// The curves that an input's effect is compared with.
import type { PolynomialFamily } from '../core/law.js';
import { firstWhere } from '../core/matrix.js';
import { type Places, polynomialsAt, type Rule } from './axes.js';

export type Curve = (places: Places) => Float64Array;

/** Curves with a parameter between `low` and `high`. */
type Kind = [low: number, high: number, curveAt: (parameter: number) => Curve];

/** A plain limit on the degree of the tame terms. */
export const DEGREE = 8;

/** Box and Cox's power of e^t. */
const grown = (t: number, power: number) => (power === 0 ? t : Math.expm1(power * t) / power);

export function kindsOf(family: PolynomialFamily, runs: Places, nodes: Rule): Kind[] {
  const exponential: Kind = [-3, 3, (a) => (at) => at.z.map((z) => grown(z, a))];
  if (family === 'legendre' && !nodes.isDiscrete) {
    const atFace = (distance: (u: number) => number): Kind => [
      -1.1,
      0.9,
      (a) => (at) => at.u.map((u) => grown(Math.log(distance(u)), a)),
    ];
    const ofLogarithm = (end: number): Kind => [
      0.25,
      4.25,
      (a) => (at) => logarithms(at)[end].map((log) => (-log) ** a),
    ];
    return [atFace((u) => u), atFace((u) => 1 - u), ofLogarithm(0), ofLogarithm(1), exponential];
  }
  const [low, middle, high] = [-1, 0, 1].map((z) => nodes.x[firstWhere(nodes.z.length - 1, (i) => nodes.z[i] >= z)]);
  if (low === high) return [];
  const own = (x: number) => (2 * (x - middle)) / (high - low);
  // A hinge needs runs on both sides.
  const sorted = runs.x.map(own).sort();
  const hinge = (side: number): Kind => [
    sorted[2],
    sorted[sorted.length - 3],
    (a) => (at) => at.x.map((x) => Math.max(0, side * (own(x) - a))),
  ];
  const isSigned = nodes.x[0] * nodes.x[nodes.x.length - 1] <= 0;
  return [
    exponential,
    isSigned
      ? [0.25, 4.25, (a) => (at) => at.x.map((x) => Math.abs(x / (high - low)) ** a)]
      : [-4, 4, (a) => (at) => at.x.map((x) => grown(Math.log(x / middle), a))],
    [-2, 2, (a) => (at) => at.x.map((x) => grown(own(x), a))],
    hinge(1),
    hinge(-1),
  ];
}

export const logarithms = ({ u }: Places) => [u.map(Math.log), u.map((own) => Math.log1p(-own))];

/** Bounded, or nearly so. The first is the constant. */
export const tameTerms = ({ u, z }: Places) => [
  ...polynomialsAt(
    'legendre',
    u.map((own) => 2 * own - 1),
    DEGREE,
  ),
  z,
];
