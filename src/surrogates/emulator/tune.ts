// A process's length scales and nugget, by restricted maximum likelihood under a weak prior, with damped Newton steps.
import { LowvarError } from '../../core/errors.js';
import { asColumn, type Matrix } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import { pause, type Work } from '../../core/work.js';
import { pivotedCholesky, solveFactored } from '../../linalg/cholesky.js';
import { shiftColumns } from '../../linalg/moments.js';
import { dot, maxAbs, plus } from '../../linalg/vectors.js';
import { type Centres, type ProcessKernel, type SolvedProcess, solveProcess } from '../../wasm/process.js';

export interface Setting {
  kernel: ProcessKernel;
  /** The log of each inverse length scale, and last that of the nugget. */
  logs: Float64Array;
}

/** What a process is fitted to: inputs in standard form, and rows with the trend's terms and then the values. */
export interface Observed {
  inputs: Matrix;
  rows: Matrix;
}

/** Rounding in a factorisation is about ε for each point, and the nugget must stay above it. */
export const nuggetOf = ({ logs }: Setting, n: number) => Math.exp(logs[logs.length - 1]) + 4 * n * Number.EPSILON;

export function centresOf({ kernel, logs }: Setting, inputs: Matrix): Centres {
  return { kernel, points: shiftColumns(inputs, new Float64Array(inputs.columns), logs.map(Math.exp)) };
}

const solve = (setting: Setting, { inputs, rows }: Observed, ceiling?: number) =>
  solveProcess(centresOf(setting, inputs), nuggetOf(setting, inputs.rows), rows, ceiling);

export interface Tuned {
  setting: Setting;
  solved: SolvedProcess;
}

/** The process at a setting, or at a hundred times the nugget for as long as rounding makes its correlations singular. */
export function solvedAt(setting: Setting, observed: Observed): Tuned {
  const solved = solve(setting, observed);
  if (solved) return { setting, solved };
  const nugget = nuggetOf(setting, observed.inputs.rows);
  if (!(nugget < 1))
    throw new LowvarError('NOT_FINITE', 'The values overflow in a fit. Divide the function by a constant.');
  return solvedAt({ ...setting, logs: setting.logs.with(-1, Math.log(100 * nugget)) }, observed);
}

/** Length scales that make the correlation between typical points about 1/e, times `stretch`. */
export function isotropic(kernel: ProcessKernel, d: number, stretch = 1): Setting {
  const logs = new Float64Array(d + 1).fill(-Math.log(stretch * Math.sqrt(d)));
  logs[d] = Math.log(TUNING.emulator.firstNugget);
  return { kernel, logs };
}

/** Plain limits: on the change of a log in one step, on the steps, and on the steps times the cube of the points. */
const LONGEST_STEP = { scale: 2, nugget: 6 };
const MOST_STEPS = 40;
const MOST_WORK = 2 ** 30;

export function* tuned(start: Setting, observed: Observed): Work<Tuned> {
  const { rows: n, columns: d } = observed.inputs;
  const { prior, leastGain } = TUNING.emulator;
  const centre = isotropic(start.kernel, d).logs;
  const stiffness = centre.map((_, j) => 1 / (j < d ? prior.scale : prior.nugget) ** 2);
  const pullOn = (logs: Float64Array) => logs.map((log, j) => stiffness[j] * (log - centre[j]));
  const penaltyOf = (logs: Float64Array) => dot(pullOn(logs), plus(logs, centre, -1));
  let { setting, solved } = solvedAt(start, observed);
  let damping = 0;
  for (let steps = Math.min(MOST_STEPS, MOST_WORK / n ** 3); steps >= 1; steps--) {
    yield* pause();
    const gradient = plus(solved.gradient, pullOn(setting.logs), 2);
    const { information, loss } = solved;
    let step: Float64Array;
    // Levenberg's damping rises until the step is short enough. The nugget spans more decades, and gets less of it.
    for (; ; damping = 2 * damping + 0.1) {
      const data = information.data.slice();
      for (let j = 0; j <= d; j++) data[j * (d + 2)] += 2 * stiffness[j] + damping * (j < d ? 1 : 0.1);
      step = solveFactored(pivotedCholesky({ ...information, data }), asColumn(gradient)).data;
      if (!(maxAbs(step.subarray(0, d)) > LONGEST_STEP.scale || Math.abs(step[d]) > LONGEST_STEP.nugget)) break;
    }
    if (!(dot(step, gradient) / 2 > leastGain)) break;
    const next = { ...setting, logs: plus(setting.logs, step, -1) };
    const better = solve(next, observed, loss + penaltyOf(setting.logs) - penaltyOf(next.logs));
    if (better) [setting, solved, damping] = [next, better, damping / 4];
    else damping = 4 * damping + dot(step, gradient) / dot(step, step);
  }
  return { setting, solved };
}
