// Nearest-neighbour queries on uniform points.
import { KdTree } from 'lowvar';
import staticKdTree from 'static-kdtree';
import { interleave, peer, report, sample, warmed } from '../harness.js';

function uniformPoints(rows, columns) {
  return { data: new Float64Array(rows * columns).map(Math.random), rows, columns };
}

function toRows({ data, rows, columns }) {
  return Array.from({ length: rows }, (_, i) => Array.from(data.subarray(i * columns, (i + 1) * columns)));
}

function staticSide(points, queries) {
  const tree = staticKdTree(toRows(points));
  const rows = toRows(queries);
  return () => ({ 'static-kdtree': sample(() => rows.map((row) => tree.nn(row))) });
}

const BUILT = ' with the build';
const named = (name, times) => times && { [name]: times.query, [name + BUILT]: times.query + times.build };

for (const [n, counts] of [
  [5000, { 2: 100_000, 4: 100_000, 8: 20_000 }],
  [1_000_000, { 2: 1_000_000, 4: 1_000_000, 8: 50_000 }],
]) {
  for (const d of [2, 4, 8]) {
    const job = { n, d, count: counts[d], k: 1 };
    const points = uniformPoints(n, d);
    const queries = uniformPoints(job.count, d);
    const tree = new KdTree(points);
    const [query, build] = [() => tree.nearest(queries, job.k), () => new KdTree(points)].map((call) => warmed(call));
    const times = interleave([
      () => named('lowvar', { build: build(), query: query() }),
      () => named('nanoflann', peer('nanoflann.js', job)),
      () => named('cKDTree', peer('ckdtree.py', job)),
      ...(n === 5000 ? [staticSide(points, queries)] : []),
    ]);
    const title = `${job.count.toLocaleString('en-US')} queries, ${n.toLocaleString('en-US')} points, d = ${d}`;
    for (const part of ['', BUILT]) {
      const peers = ['nanoflann', 'cKDTree', 'static-kdtree'].map((name) => [name, times[name + part]]);
      report(title + part, times[`lowvar${part}`], Object.fromEntries(peers));
    }
  }
}
