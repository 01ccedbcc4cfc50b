// The unconstrained points and gradients of finished draws, from the program and data that they came from.
import { LowvarError } from '../../core/errors.js';
import { asRow, indexRange, isAllFinite, type Matrix, rowOf, stackRows } from '../../core/matrix.js';
import type { DensityLaw } from '../../distributions/pointwise.js';
import { readTarget } from '../../distributions/read-law.js';
import { badFile } from '../../io/bytes.js';
import type { DrawsAndNeeded, FileDraws, Needed } from '../../io/read-draws.js';
import { toMatrix } from '../../io/roles.js';
import { plural } from '../../io/wording.js';
import { columnMeans } from '../../linalg/moments.js';
import { evenWeights, plus } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import type { StanModel } from '../../stan/index.js';
import { usage } from '../usage.js';
import { loadModel, parameterColumnsOf } from './load.js';

const LOG_DENSITY = 'lp__';

/** Stan's arithmetic agrees with ours to so many digits. */
const MOST_DIGITS = 10;
/** Plain limits: on the share of draws that lie on a bound, and on the gaps from lp__ in units of what rounding explains. */
const MOST_ON_BOUNDS = 0.01;
const MOST_GAP = 10;
/** The gaps are compared at this quantile, which a few draws near a bound do not move. */
const COMPARED = 0.9;

function neededBy(model: StanModel): Needed {
  const variables = model.variables.filter(({ block }) => block === 'parameters').map(({ name }) => name);
  return {
    variables: [...variables, LOG_DENSITY],
    columns: [...model.columnNames.slice(0, parameterColumnsOf(model)), LOG_DENSITY],
  };
}

/** The largest relative error of the rounding that the numbers show. */
function roundingOf(numbers: Float64Array): number {
  const some = numbers.subarray(0, 1000);
  const isEnough = (digits: number) => some.every((x) => Number(x.toPrecision(digits)) === x);
  return 5 * 10 ** -(indexRange(1, MOST_DIGITS).find(isEnough) ?? MOST_DIGITS);
}

function finitePoints(model: StanModel, rows: Matrix): Matrix | undefined {
  try {
    const points = model.unconstrain(rows);
    return isAllFinite(points.data) ? points : undefined;
  } catch (error) {
    if (error instanceof LowvarError && error.code === 'OUTSIDE_SUPPORT') return undefined;
    throw error;
  }
}

/**
 * Rounding may put a draw on a bound or just past it. It is then moved towards the mean of the draws, which keeps every convex
 * constraint, by the least step that takes it inside. Nothing if no step of the size of rounding does.
 */
function unconstrained(
  model: StanModel,
  rows: Matrix,
  rounding: number,
): { points: Matrix; moved: number } | undefined {
  const whole = finitePoints(model, rows);
  if (whole) return { points: whole, moved: 0 };
  const centre = columnMeans(rows, evenWeights(rows.rows));
  const points: Matrix[] = [];
  let moved = 0;
  for (let i = 0; i < rows.rows; i++) {
    const row = rowOf(rows, i);
    let point = finitePoints(model, asRow(row));
    if (!point) moved++;
    for (let step = rounding / 10; !point && step < Math.sqrt(rounding); step *= 4)
      point = finitePoints(model, asRow(plus(row, plus(centre, row, -1), step)));
    if (!point) return undefined;
    points.push(point);
  }
  return { points: stackRows(points), moved };
}

const quantileOf = (values: Float64Array, p: number) => values.toSorted()[Math.floor(p * (values.length - 1))];

const UNDETERMINED = ' With a unit_vector or random transformed data, no output file can match: use diagnostic files.';

function mismatch(program: string, finding: string, more = ''): Error {
  return badFile(
    `These draws do not come from ${program} with these data: ${finding}. Give the program and the data of that run.${more}`,
  );
}

/** Stan drops constants from lp__, so only its changes are compared. Rounding the draws again shows what rounding explains. */
function spreadFrom(stated: Float64Array, own: Float64Array, roundedAgain: Float64Array, rounding: number) {
  const gaps = plus(stated, own, -1);
  const constant = quantileOf(gaps, 1 / 2);
  const explained = own.map(
    (log, i) => Math.abs(roundedAgain[i] - log) + rounding * Math.abs(stated[i]) + 10 ** -MOST_DIGITS * Math.abs(log),
  );
  return {
    found: quantileOf(
      gaps.map((gap) => Math.abs(gap - constant)),
      COMPARED,
    ),
    explained: quantileOf(explained, COMPARED),
  };
}

/** `program` is the model's file. With `needsPoints` it is used even if the files have gradients. */
function withGradients(draws: DrawsAndNeeded, model: StanModel, program: string, needsPoints?: boolean): FileDraws {
  const { sample, needed = [], notes } = draws;
  if (sample.gradients && !needsPoints)
    return { ...draws, notes: [...notes, `The files have gradients, so ${program} was not needed.`] };
  if (sample.points && !sample.gradients) throw usage('--model supplies the points, so leave out --points.');
  const [names, stated] = [neededBy(model).columns.slice(0, -1), needed.at(-1)?.values];
  const missing = names.find((_, j) => !needed[j]);
  if (missing) throw mismatch(program, `the files have no column ${missing}`);
  const rows = toMatrix(needed.slice(0, -1).flatMap((column) => column ?? []));
  const rounding = roundingOf(rows.data);
  const read = unconstrained(model, rows, rounding);
  if (!read) throw mismatch(program, 'some of them break the constraints of its parameters');
  const { points, moved } = read;
  const law = readTarget(model, 'target') as DensityLaw;
  const logDensities = law.logDensities(points);
  const rejected = logDensities.filter((log) => !Number.isFinite(log)).length;
  if (rejected > 0) throw mismatch(program, `it rejects ${plural(rejected, 'draw')}`);
  if (stated) {
    const shakes = new Random(0).uniforms(rows.data.length);
    const shaken = { ...rows, data: rows.data.map((x, k) => x * (1 + rounding * (2 * shakes[k] - 1))) };
    const again = law.logDensities(unconstrained(model, shaken, rounding)?.points ?? points);
    const { found, explained } = spreadFrom(stated, logDensities, again, rounding);
    if (!(found <= MOST_GAP * explained)) {
      const sizes = `by about ${found.toPrecision(2)} from draw to draw, where rounding explains ${explained.toPrecision(2)}`;
      throw mismatch(program, `its log density departs from lp__ ${sizes}`, UNDETERMINED);
    }
  }
  if (moved > MOST_ON_BOUNDS * rows.rows) {
    const [finding, advice] = [
      `Rounding has put ${plural(moved, 'draw')} on a bound`,
      'Have Stan write more digits, with sig_figs=17.',
    ];
    if (needsPoints) throw badFile(`${finding}, too many for the evidence. ${advice}`);
    const note = `${finding}, too many for gradients, so these are plain means. ${advice}`;
    return { ...draws, notes: [...notes, note] };
  }
  const unchecked = stated
    ? []
    : [`The files have no lp__, so nothing shows that they come from ${program} with these data.`];
  const parameters = new Set(needed.slice(0, -1).map((column) => column?.name));
  return {
    ...draws,
    sample: { ...sample, points, gradients: law.gradients(points) },
    parameters: draws.names.filter((name) => parameters.has(name)),
    notes: [...notes, ...unchecked],
  };
}

/** The draws that `read` finds, with gradients if a Stan program is named; and that program, if its evidence is wanted. */
export async function readWithModel(
  { model: program, data, evidence }: { model?: string; data?: string; evidence?: boolean },
  read: (needed?: Needed) => Promise<DrawsAndNeeded>,
): Promise<FileDraws & { target?: StanModel }> {
  if (program === undefined && (data !== undefined || evidence))
    throw usage(`--${evidence ? 'evidence' : 'data'} needs --model: the Stan program.`);
  if (program === undefined) return read();
  const model = await loadModel(program, data);
  return {
    ...withGradients(await read(neededBy(model)), model, program, evidence),
    ...(evidence && { target: model }),
  };
}
