// Traces a program's log density, on the unconstrained scale.
import { LowvarError } from '../core/errors.js';
import { type Cell, constrained, dimensionOf } from './constraints/cells.js';
import { firstNaN, type Prepared } from './prepare.js';
import { Run, type Surroundings } from './run/frame.js';
import { compileStatement } from './run/statements.js';
import { unassigned, valueFrom } from './run/types.js';
import { entriesOf, tabulate, type Value } from './values/containers.js';
import { Rejection } from './values/faults.js';
import type { Real, Trace, Traced } from './values/trace.js';

/** A number or a constrained vector or matrix among the parameters, with the coordinates behind it. */
export type TracedCell = Cell & { variable: string; free: Traced[]; logJacobian: Real };

export interface TracedDensity {
  cells: TracedCell[];
  /** What the program adds to the target, without the Jacobians of the cells or the trace's barriers. */
  terms: Real[];
  /** The variables at the end of the model. */
  slots: Value[];
}

export function traceDensity(prepared: Prepared, trace: Trace, watch?: Surroundings['watch']): TracedDensity {
  const run = new Run(prepared.slots.slice(), { trace, watch });
  const { frame } = run;
  try {
    const cells = prepared.parameters.flatMap(({ name, shape, slot, cellsOf }) => {
      const own = cellsOf(unassigned(shape), frame).map((cell) => {
        const free = tabulate(dimensionOf(cell), () => trace.input());
        return { ...constrained(cell, free), variable: name, free };
      });
      frame.slots[slot] = valueFrom(
        shape,
        own.flatMap(({ value }) => entriesOf(value)),
      );
      return own;
    });
    // A program's target() includes the Jacobians.
    const jacobians = cells.map(({ logJacobian }) => logJacobian);
    for (const term of jacobians) run.terms.push(term);
    for (const statement of prepared.program.density) compileStatement(statement, prepared.scope)(frame);
    return { cells, terms: run.terms.slice(jacobians.length), slots: frame.slots };
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    const missing = firstNaN(prepared);
    throw new LowvarError(
      'OUTSIDE_SUPPORT',
      `With these data, no values of the parameters have a density. ${error.message}${missing ? ` In the data, ${missing} is NaN.` : ''}`,
    );
  }
}
