// A `reject`, a bound on a transformed parameter or a function's check may cut a prior, which is then not normalised.
import { columnOf } from '../../core/matrix.js';
import { Random } from '../../random/random.js';
import { compileOutputs } from '../../tape/compile.js';
import { isWithin } from '../densities/calls.js';
import type { TracedCell } from '../density.js';
import { sum } from '../values/arithmetic.js';
import { isReal } from '../values/containers.js';
import { all } from '../values/logic.js';
import { onTape, type Real, type Trace } from '../values/trace.js';
import { endsOf, type Prior } from './masses.js';

const TRIALS = 512;
/** A prior that has fallen this far below the best of the trials, for each coordinate, has no mass that counts. */
const NEGLIGIBLE_LOG = 8;
/** The trials have this many scales. That of an unbounded number doubles from one to the next. */
const SCALES = 12;

/** Whether some barrier stops a trial point at which the priors have mass. The trace's first input stays 0. */
export function cutsPriors(trace: Trace, cells: TracedCell[], priors: Map<Real, Prior>): boolean {
  const barriers = [...trace.barriers].filter((barrier) => barrier !== 0);
  if (barriers.length === 0) return false;
  const inside = [...priors.values()].map((prior) =>
    isReal(prior.variate) ? isWithin(prior.variate, endsOf(prior)) : 1,
  );
  const outputs = [sum(barriers), all(inside), sum([...priors.keys()])].map(onTape);
  const evaluate = compileOutputs(trace.tape, outputs);
  const kinds = cells.flatMap((cell) =>
    cell.free.map(() =>
      'range' in cell && cell.range.lower === -Infinity && cell.range.upper === Infinity ? 'line' : 'log',
    ),
  );
  const columns = kinds.length + 1;
  const data = new Random(0).normals(TRIALS * columns).map((z, k) => {
    const power = Math.floor(k / columns) % SCALES;
    return k % columns === 0 ? 0 : z * (kinds[(k % columns) - 1] === 'line' ? 2 ** (power - 2) : (1 + power) / 4);
  });
  const results = evaluate({ data, rows: TRIALS, columns });
  const [stops, isInside, logPriors] = [0, 1, 2].map((j) => columnOf(results, j));
  const counts = (row: number) => isInside[row] === 1 && Number.isFinite(logPriors[row]);
  const best = Math.max(...logPriors.filter((_, row) => counts(row)));
  return stops.some(
    (stop, row) => stop === -Infinity && counts(row) && logPriors[row] > best - NEGLIGIBLE_LOG * columns,
  );
}
