// Events whose probability is known in closed form, for the experiments and the calibration suite.
import erfc from '@stdlib/math-base-special-erfc';
import gammainc from '@stdlib/math-base-special-gammainc';
import { exponential, independent, normal } from 'lowvar';
import { list, sum } from '../test/support/numbers.js';

export const normalTail = (z) => erfc(z / Math.SQRT2) / 2;
const anyOf = (...chances) => -Math.expm1(sum(chances.map((p) => Math.log1p(-p))));
const normals = (d) => normal({ mean: list(d, () => 0) });
const event = (name, score, distribution, threshold, truth) => ({ name, score, distribution, threshold, truth });
const [min, max] = [(x) => Math.min(...x), (x) => Math.max(...x)];

export const EVENTS = {
  min: event('min of 2 normals > 6', min, normals(2), 6, normalTail(6) ** 2),
  max: event('max of 2 normals > 6', max, normals(2), 6, anyOf(normalTail(6), normalTail(6))),
  hidden: event(
    'max(x, 10(y − 5.3)) > 6',
    ([x, y]) => Math.max(x, 10 * (y - 5.3)),
    normals(2),
    6,
    anyOf(normalTail(6), normalTail(5.9)),
  ),
  flat: event(
    'a score of 0 or 1, 10 inputs',
    (x) => Number(sum(x) > 5 * Math.sqrt(10)),
    normals(10),
    0.5,
    normalTail(5),
  ),
  sum: event('sum of 50 normals > 6 deviations', sum, normals(50), 6 * Math.sqrt(50), normalTail(6)),
  many: event(
    'max of 10 absolute normals > 5',
    (x) => max(x.map(Math.abs)),
    normals(10),
    5,
    anyOf(...list(20, () => normalTail(5))),
  ),
  shell: event(
    'χ² with 10 degrees of freedom > 80',
    (x) => Math.hypot(...x) ** 2,
    normals(10),
    80,
    gammainc(40, 5, true, true),
  ),
  corner: event('min of 5 normals > 3', min, normals(5), 3, normalTail(3) ** 5),
  waiting: event(
    'sum of 10 exponentials > 50',
    sum,
    independent(list(10, () => exponential())),
    50,
    gammainc(50, 10, true, true),
  ),
  common: event('a normal > 1', ([x]) => x, normals(1), 1, normalTail(1)),
};
