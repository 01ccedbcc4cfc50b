// The tape against the same value and gradient by hand in JavaScript. The answers must agree.

import { integrate } from '../../dist/modules/index.js';
import { compileExpression } from '../../dist/modules/io/expression/compile.js';
import { compileDensity } from '../../dist/modules/tape/compile.js';
import { Tape } from '../../dist/modules/tape/tape.js';
import { generator, list } from '../../test/support/numbers.js';
import { compare, duration, interleave, median, sample, speedUp, warmed } from '../harness.js';
import { TAPED } from '../problems/taped.js';

/** An ascent asks for one point, and four chains for four. */
const BLOCKS = [1, 4, 64];
const { normal } = generator(1);
const pointsOf = (rows, columns) => ({
  data: new Float64Array(rows * columns).map(() => 0.3 * normal()),
  rows,
  columns,
});

for (const [name, make] of Object.entries(TAPED)) {
  const { dimension, onTape, byHand } = make();
  const [point, gradient] = [pointsOf(1, dimension), new Float64Array(dimension)];
  let density;
  const compile = () => {
    const tape = new Tape();
    density = compileDensity(
      tape,
      onTape(
        tape,
        list(dimension, () => tape.input()),
      ),
    );
    return density.logDensitiesAndGradients(point);
  };
  const { values, gradients } = compile();
  const ours = [values[0], ...gradients.data];
  const wrong = [byHand(point.data, gradient), ...gradient].findIndex(
    (x, j) => !(Math.abs(x - ours[j]) < 1e-9 * (1 + Math.abs(x))),
  );
  if (wrong >= 0) throw new Error(`${name}: entry ${wrong} differs from that by hand.`);
  console.log(`${name}: recorded and compiled in ${duration(sample(compile))}`);

  const side = (label, rows, job) => {
    const take = warmed(job, 0.3);
    return () => ({ [label]: take() / rows });
  };
  const blocks = BLOCKS.map((rows) => pointsOf(rows, dimension));
  const times = interleave(
    [
      side('hand', 1, () => byHand(point.data, gradient)),
      ...blocks.map((points) => side(points.rows, points.rows, () => density.logDensitiesAndGradients(points))),
    ],
    5,
  );
  for (const rows of BLOCKS) {
    const microseconds = (1e6 * median(times[rows])).toFixed(1);
    console.log(
      `  each of ${String(rows).padEnd(3)}${microseconds.padStart(9)} µs   ${speedUp(times[rows], times.hand)}`,
    );
  }
}

const options = { bounds: list(2, () => [0, 1]), n: 100_000, sampler: 'sobol', method: 'mean', seed: 1 };
const formula = compileExpression('exp(-x^2*y) + log(1 + x*y)', ['x', 'y']);
const written = warmed(() => integrate((x) => Math.exp(-x[0] * x[0] * x[1]) + Math.log(1 + x[0] * x[1]), options));
compare(
  'a formula at 100,000 Sobol points',
  () => integrate(formula, options),
  [() => ({ 'a JavaScript function': written() })],
  5,
);
