// Probabilities from 0.1 down to about 1e-15.
import gammainc from '@stdlib/math-base-special-gammainc';
import { exponential, independent, normal, probability } from 'lowvar';
import { dot, list, sum } from '../../../test/support/numbers.js';
import { normalCdf } from '../../problems/normal.js';
import { correlatedFrame } from './choices.js';

function problem(random, { distribution, score, threshold, truth }) {
  const { unit, offset } = random.units();
  const report = (value) => Math.abs(unit) * (offset + value);
  const options = { distribution, threshold: report(threshold), n: random.count(2000, 30_000) };
  return { truth, options, run: (seed) => probability((x) => report(score(x)), { ...options, seed }) };
}

/** `event` is stated in standard normal variables. */
const ofNormals = (most, event) => (random) => {
  const dimension = random.count(1, most);
  const { mean, covariance, whiten } = correlatedFrame(random, dimension);
  const { score, ...rest } = event(random, dimension, random.between(1.5, 8));
  return problem(random, { distribution: normal({ mean, covariance }), score: (x) => score(whiten(x)), ...rest });
};

function sumOfExponentials(random) {
  const scales = list(random.count(1, 10), () => random.axis().width);
  const threshold = scales.length + random.between(2, 25) + Math.sqrt(scales.length);
  return problem(random, {
    distribution: independent(scales.map((scale) => exponential({ scale }))),
    score: (x) => sum(scales.map((scale, j) => x[j] / scale)),
    threshold,
    truth: gammainc(threshold, scales.length, true, true),
  });
}

export default {
  'half-space': ofNormals(30, (random, d, threshold) => {
    const direction = random.direction(d);
    return { score: (z) => dot(z, direction), threshold, truth: normalCdf(-threshold) };
  }),
  'two sides': ofNormals(10, (random, d, threshold) => {
    const [direction, ratio] = [random.direction(d), random.between(1, 1.3)];
    const score = (z) => Math.max(dot(z, direction), -dot(z, direction) / ratio);
    return { score, threshold, truth: normalCdf(-threshold) + normalCdf(-threshold * ratio) };
  }),
  'any of several': ofNormals(8, (_, d, threshold) => ({
    score: (z) => Math.max(...z),
    threshold,
    truth: -Math.expm1(d * Math.log1p(-normalCdf(-threshold))),
  })),
  'all of several': ofNormals(4, (_, d, distance) => ({
    score: (z) => Math.min(...z),
    threshold: distance / d,
    truth: normalCdf(-distance / d) ** d,
  })),
  'outside a ball': ofNormals(5, (_, d, distance) => ({
    score: (z) => dot(z, z),
    threshold: distance ** 2 + d,
    truth: gammainc((distance ** 2 + d) / 2, d / 2, true, true),
  })),
  'sum of exponentials': sumOfExponentials,
};
