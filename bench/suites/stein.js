import { estimate } from 'lowvar';
import { generator } from '../../test/support/numbers.js';
import { compare, peer } from '../harness.js';

const [n, d] = [50_000, 13];
const points = { data: new Float64Array(n * d).map(generator(1).normal), rows: n, columns: d };
const gradients = { ...points, data: points.data.map((x) => -x) };
const values = new Float64Array(n).map((_, i) => Math.sin(points.data[i * d]));

compare(
  `degree-2 stein with its error bar, n = ${n}, d = ${d}`,
  () => estimate(values, { points, gradients }, 'stein'),
  [() => peer('stein.py', { n, d })],
);
