// What WebAssembly buys: each kernel against the same algorithm in JavaScript on typed arrays. The answers must agree.
import { KdTree, uniform, voronoiVolumes } from 'lowvar';
import { generator, list } from '../../test/support/numbers.js';
import { inCore, kernels, put } from '../core.js';
import { duration, interleave, median, sample, speedUp } from '../harness.js';
import * as features from '../plain/features.js';
import * as linalg from '../plain/linalg.js';
import * as random from '../plain/random.js';
import * as spatial from '../plain/spatial.js';

const { uniform: next } = generator(1);
const noise = (length, size = 1) => new Float64Array(length).map(() => size * next());
const room = (length) => put(new Float64Array(length));

function compare(title, inWasm, inJavaScript) {
  const [ours, plain] = [inWasm(), inJavaScript()];
  const wrong = plain.findIndex((value, i) => !(Math.abs(value - ours[i]) <= 1e-9 * (1 + Math.abs(value))));
  if (wrong >= 0) throw new Error(`${title}: entry ${wrong} is ${ours[wrong]}, against ${plain[wrong]}.`);
  for (const job of [inWasm, inJavaScript]) sample(job);
  const { core, script } = interleave([() => ({ core: sample(inWasm, 0.05), script: sample(inJavaScript, 0.05) })]);
  const [fast, slow] = [core, script].map((times) => duration(median(times)).padStart(11));
  console.log(`${title.padEnd(53)}${fast}${slow}   ${speedUp(core, script)}`);
}

/** For kernels that work in place: each run starts from a copy of `start`. */
function compareOn(title, start, inWasm, inJavaScript) {
  const from = (array, job) => () => {
    array.set(start);
    job(array);
    return array;
  };
  compare(
    title,
    from(inCore(start), (array) => inWasm(array.byteOffset)),
    from(start.slice(), inJavaScript),
  );
}

function linearAlgebra() {
  const packed = noise(256 * 240);
  const panels = put(packed);
  compareOn(
    'Gram matrix, 256 × 240',
    new Float64Array(240 * 240),
    (out) => kernels.multiplyPacked(panels, 240, panels, 240, 256, 1, true, out, 240),
    (out) => linalg.gram(packed, 240, 256, out),
  );

  const size = 600;
  const matrix = noise(linalg.panelOf(size));
  for (let i = 0; i < size; i++) matrix[linalg.panelOf(i & ~3) + 4 * i + (i & 3)] += size;
  compareOn(
    'Cholesky, 600 × 600',
    matrix,
    (a) => kernels.factorTriangle(a, size),
    (a) => linalg.factorTriangle(a, size),
  );
  const lower = put(matrix);
  compareOn(
    'triangular solve, 600 × 600, 32 vectors',
    noise(32 * size),
    (x) => kernels.solveTriangle(lower, size, 0, size, x, 32, size),
    (x) => linalg.solveTriangle(matrix, size, x, 32),
  );

  const correlations = new Float64Array(200 * 200).map((_, k) => 0.9 ** Math.abs((k % 200) - Math.floor(k / 200)));
  const inside = put(correlations);
  compareOn(
    'lasso descent, 200 controls',
    noise(400).fill(0, 0, 200),
    (beta) => kernels.descendLasso(inside, 200, 0.01, 0, beta, beta + 8 * 200),
    (beta) => linalg.descendLasso(correlations, 200, 0.01, 0, beta, beta.subarray(200)),
  );
}

/** The first 240 products of at most two Hermite polynomials. */
function hermiteTerms(d, degree) {
  const singles = list(d * degree, (k) => ({
    parent: 0,
    factor: k + Math.floor(k / degree) + 1,
    c: Math.floor(k / degree),
  }));
  const pairs = singles.flatMap((a, k) => singles.filter(({ c }) => c > a.c).map((b) => ({ ...b, parent: k + 1 })));
  const terms = [{ parent: 0, factor: 0 }, ...singles, ...pairs].slice(0, 240);
  return {
    d,
    degree,
    recurrence: new Float64Array(list(degree, (k) => [1 / Math.sqrt(k + 1), Math.sqrt(k / (k + 1))]).flat()),
    parents: Int32Array.from(terms, ({ parent }) => parent),
    factors: Int32Array.from(terms, ({ factor }) => factor),
  };
}

function polynomials() {
  const [rows, d, degree, width] = [256, 4, 6, 240];
  const terms = hermiteTerms(d, degree);
  const inputs = noise(2 * rows * d);
  const [x, parents, factors] = [inputs, terms.parents, terms.factors].map(put);
  const steps = put(new Float64Array(list(d, () => [...terms.recurrence]).flat()));
  const [scratch, kappas] = [room(8 * width), put(new Float64Array(d).fill(1))];
  const [inWasm, plain] = [inCore(new Float64Array(rows * width)), new Float64Array(rows * width)];
  const out = inWasm.byteOffset;
  compare(
    'polynomial features, 256 × 240',
    () => kernels.orthogonalFeatures(x, rows, d, d, degree, steps, parents, factors, width, scratch, out) ?? inWasm,
    () => features.orthogonalFeatures(inputs, rows, terms, plain) ?? plain,
  );
  compare(
    'Stein features, 256 × 240',
    () => kernels.steinFeatures(x, rows, d, degree, steps, kappas, parents, factors, width, scratch, out) ?? inWasm,
    () => features.steinFeatures(inputs, rows, terms, plain) ?? plain,
  );

  // The sweep's table has no constants.
  const starts = put(new Int32Array(list(d + 1, (c) => c * degree)));
  const shifted = put(terms.factors.map((factor) => factor - Math.floor(factor / (degree + 1)) - 1));
  const [fit, weights] = [noise(width), noise(rows)];
  const basis = [starts, steps, parents, shifted, put(fit), width];
  const rest = [put(weights), room(2 * width), 0, room(8 * d * degree), scratch];
  compareOn(
    'polynomial sweep, 256 × 240',
    noise(rows),
    (values) => kernels.sweepPolynomial(x, rows, d, ...basis, values, ...rest),
    (values) => features.sweepPolynomial(inputs, rows, terms, fit, values, weights, plain),
  );
}

function kernelMatrix() {
  const [size, d] = [400, 4];
  const points = noise(size * (2 * d + 1));
  const [rows, packed] = [put(points), room(size * 12)];
  kernels.pack(rows, 2 * d + 1, 1, size, 2 * d + 1, packed);
  compareOn(
    'Stein kernel matrix, n = 400, d = 4',
    new Float64Array(linalg.panelOf(size)),
    (out) => kernels.kernelTriangle(0, 1, d, packed, rows, size, out),
    (out) => features.kernelTriangle(points, d, size, out),
  );
}

function sampling() {
  const [n, d] = [1024, 8];
  const seed = new Int32Array(8).map(() => 2 ** 32 * next());
  const words = inCore(seed);
  compareOn(
    'uniform numbers, 8,192',
    new Float64Array(n * d),
    (out) => words.set(seed) ?? kernels.fillUniforms(words.byteOffset, out, n * d),
    (out) => random.fillUniforms(seed.slice(), out),
  );

  const [directions, state] = [11 * d, d].map((length) => inCore(new Int32Array(2 * length)));
  kernels.startSobol(0, 0, d, 11, 1, 0, directions.byteOffset, state.byteOffset);
  const [steps, first] = [directions.slice(), state.slice()];
  compareOn(
    'Sobol points, 1,024 × 8',
    new Float64Array(n * d),
    (out) => state.set(first) ?? kernels.fillSobol(directions.byteOffset, state.byteOffset, d, 0, n, 1, out),
    (out) => random.fillSobol(steps, first.slice(), d, n, out),
  );

  const [mean, factor] = [noise(d), noise(d * d)];
  const shape = [put(mean), put(factor), false, room(4 * d)];
  compareOn(
    'correlating normal points, 1,024 × 8',
    noise(n * d),
    (points) => kernels.colorPoints(points, n, d, ...shape),
    (points) => random.colorPoints(points, n, d, mean, factor),
  );

  const [design, thetas] = [noise(500 * 16), noise(64 * 16)];
  const [inDesign, inThetas] = [design, thetas].map(put);
  compareOn(
    'logistic likelihood and gradient, 500 × 16, 64 points',
    new Float64Array(64 * 17),
    (logs) => kernels.addLogistic(inDesign, 500, 16, inThetas, 64, logs, logs + 8 * 64),
    (logs) => random.addLogistic(design, 500, 16, thetas, 64, logs, logs.subarray(64)),
  );
}

function trees() {
  const [n, d] = [8192, 4];
  const matrix = (data, columns) => ({ data, rows: n, columns });
  const [points, queries, sites] = [noise(n * d, 6), noise(n * d, 6), noise(2 * n)];
  const [tree, plain] = [new KdTree(matrix(points, d)), spatial.buildTree(points, n, d)];
  compare(
    'k-d tree, build, n = 8,192, d = 4',
    () => new KdTree(matrix(points, d)).nearest([[1, 2, 3, 4]], 1).distances,
    () => spatial.searchTree(spatial.buildTree(points, n, d), Float64Array.of(1, 2, 3, 4)),
  );
  compare(
    'k-d tree, 8,192 queries',
    () => tree.nearest(matrix(queries, d), 1).distances,
    () => spatial.searchTree(plain, queries),
  );

  const weights = noise(n);
  const [inTree, inWeights, inQueries, scratch] = [
    room(kernels.treeBytes(n, d) / 8),
    put(weights),
    put(queries),
    room(n + 16),
  ];
  kernels.buildTree(put(points), n, d, inTree, room(n), room(n));
  const sums = inCore(new Float64Array(1024));
  compare(
    'kernel density sums, 1,024 queries',
    () => kernels.kernelSums(inTree, n, d, inWeights, inQueries, 1024, sums.byteOffset, scratch) ?? sums,
    () => spatial.kernelSums(plain, weights, queries.subarray(0, 1024 * d)),
  );

  const distribution = uniform(list(2, () => [0, 1]));
  compare(
    'Voronoi cells, n = 8,192, d = 2',
    () => voronoiVolumes(matrix(sites, 2), { distribution }),
    () => spatial.voronoiAreas(sites, n),
  );
}

console.log(`${'core'.padStart(64)}${'JavaScript'.padStart(11)}`);
for (const family of [linearAlgebra, polynomials, kernelMatrix, sampling, trees]) family();
