// Nearest-neighbour queries on uniform points.
import { KdTree } from 'lowvar';
import staticKdTree from 'static-kdtree';
import { peer, report, time } from '../harness.js';

function uniformPoints(rows, columns) {
  return { data: new Float64Array(rows * columns).map(Math.random), rows, columns };
}

function toRows({ data, rows, columns }) {
  return Array.from({ length: rows }, (_, i) => Array.from(data.subarray(i * columns, (i + 1) * columns)));
}

function timeStaticKdTree(points, queries) {
  const tree = staticKdTree(toRows(points));
  const rows = toRows(queries);
  return time(() => rows.map((row) => tree.nn(row)), { maxTime: 0.5, minSamples: 1 });
}

for (const [n, counts] of [
  [5000, { 2: 100_000, 4: 100_000, 8: 20_000 }],
  [1_000_000, { 2: 1_000_000, 4: 1_000_000, 8: 50_000 }],
]) {
  for (const d of [2, 4, 8]) {
    const job = { n, d, count: counts[d], k: 1 };
    const points = uniformPoints(n, d);
    const queries = uniformPoints(job.count, d);
    const tree = new KdTree(points);
    const query = time(() => tree.nearest(queries, job.k), { maxTime: 0.5, minSamples: 2 });
    const build = time(() => new KdTree(points), { maxTime: 0.5, minSamples: 2 });
    const peers = Object.entries({
      'nanoflann, -O3 -march=native': peer('nanoflann.js', job),
      cKDTree: peer('ckdtree.py', job),
    });
    const times = (of) => Object.fromEntries(peers.map(([name, theirs]) => [name, theirs && of(theirs)]));

    report(`${job.count.toLocaleString('en-US')} queries, ${n.toLocaleString('en-US')} points, d = ${d}`, query, {
      ...times(({ query }) => query),
      'static-kdtree': n === 5000 ? timeStaticKdTree(points, queries) : undefined,
    });
    report(
      'the same with the build',
      build + query,
      times(({ build, query }) => build + query),
    );
  }
}
