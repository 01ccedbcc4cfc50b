// A finished run's own answer, from its saved values. The seed leads to the same points again, unless the release or an option
// that cannot be read back has changed them.
import { LowvarError } from '../../core/errors.js';
import { readOptions } from '../../core/input/options.js';
import type { Law } from '../../core/law.js';
import { rowOf, selectRows } from '../../core/matrix.js';
import type { Estimate } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { BOX_CHECKS, DEFAULT_POINTS, MEASURE_CHECKS, makePlan, RUN_CHECKS } from '../../pipeline/plan.js';
import { run } from '../../pipeline/run.js';
import { LAW_TOOLS } from '../../samplers/law-tools.js';
import { analyzeFunction, type Indices } from '../../sensitivity/analyze.js';
import { inputsOfLaw } from '../../sensitivity/inputs.js';
import type { Evaluated } from '../journal.js';
import { PointIndex } from '../point-index.js';
import type { Resumed } from '../saved-run.js';

export type Saved = Resumed & Evaluated;

/** An option from its description, unless that was cut short or has a function. */
export function savedOption({ options }: Resumed, key: string): unknown {
  try {
    return JSON.parse(options[key].replace(/(?<=[{,])\w+(?=:)/g, '"$&"').replace(/\bInfinity\b/g, '1e999'));
  } catch {
    return undefined;
  }
}

/** Nothing if the work wants a value that was not saved, or cannot be done. */
function* replayed<T>(start: () => Work<T>, { points, values }: Evaluated): Work<T | undefined> {
  const index = new PointIndex(points);
  try {
    const work = start();
    for (let next = work.next(); ; ) {
      if (next.done) return next.value;
      const step = next.value;
      if (!('evaluate' in step)) {
        next = work.next(yield 'job' in step ? step : { pause: {} });
        continue;
      }
      const wanted = step.evaluate.points;
      const rows = new Int32Array(wanted.rows).map((_, i) => index.claim(rowOf(wanted, i)));
      if (rows.includes(-1)) return undefined;
      next = work.next(selectRows(values, rows));
    }
  } catch (error) {
    if (error instanceof LowvarError) return undefined;
    throw error;
  }
}

export function replayedMeans(saved: Saved, problem: object, level: number): Work<Estimate[] | undefined> {
  const given = Object.fromEntries(Object.keys(RUN_CHECKS).map((key) => [key, savedOption(saved, key)]));
  const options = { ...given, ...problem, seed: saved.seed, level };
  const shape = { name: 'The saved run', scalar: false, length: saved.values.columns };
  return replayed(() => {
    const settings = readOptions(options, { ...BOX_CHECKS, ...MEASURE_CHECKS, ...RUN_CHECKS }, '');
    return run(makePlan(settings, 'bounds or distribution', settings.bounds ? undefined : LAW_TOOLS), shape) as Work<
      Estimate[]
    >;
  }, saved);
}

export function replayedIndices(saved: Saved, law: Law, level: number): Work<Indices[] | undefined> {
  const { seed } = saved;
  const n = Number(savedOption(saved, 'n') ?? DEFAULT_POINTS);
  return replayed(() => analyzeFunction(inputsOfLaw(law), seed, { n, level, diagnostics: { seed } }), saved);
}
