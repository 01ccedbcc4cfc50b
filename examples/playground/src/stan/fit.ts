// Runs in the worker: the summary of a Stan program's posterior, and then its evidence.
import {
  type Estimate,
  evidenceAsync,
  LowvarError,
  type Matrix,
  type Progress,
  type Summary,
  summarizeAsync,
} from 'lowvar';
import type { StanModel, StanVariable } from 'lowvar/stan';
import { count, messageOf } from '../format.ts';
import { type BudgetText, FieldError, type Reporter, readBudget } from '../task.ts';
import { stanCode } from './code.ts';

export interface StanText extends BudgetText {
  program: string;
  data: string;
  /** Those to summarise, or none for all. */
  variables: string;
}

export interface Quantity extends Summary {
  name: string;
  variable: string;
}

export interface Posterior {
  quantities: Quantity[];
  notes: string[];
  code: string;
}

/** The evidence, or why there is none. */
export type StanEvent = Posterior | { evidence: Estimate | string };

const PROBABILITIES = [0.05, 0.5, 0.95];
/** Each has a fit of its own, which takes time. */
const MOST_QUANTITIES = 100;
const DATA_FAULTS = ['MISSING_INPUT', 'SHAPE_MISMATCH', 'INVALID_INPUT'];

async function compile({ program, data }: StanText, seed: number): Promise<StanModel> {
  const { stanModel } = await import('lowvar/stan');
  try {
    return stanModel(program, data.trim() || undefined, { seed });
  } catch (error) {
    throw new FieldError(
      error instanceof LowvarError && DATA_FAULTS.includes(error.code) ? 'data' : 'program',
      messageOf(error),
    );
  }
}

function chosenVariables({ variables }: StanModel, text: string): StanVariable[] {
  const names = text.split(/[\s,]+/).filter(Boolean);
  const unknown = names.find((name) => variables.every((variable) => variable.name !== name));
  if (unknown)
    throw new FieldError(
      'variables',
      `There is no variable ${unknown}. The program has ${variables.map(({ name }) => name).join(', ')}.`,
    );
  return variables.filter(({ name }) => names.length === 0 || names.includes(name));
}

/** Single numbers come first, so that a long vector cannot crowd them out. */
function columnsOf(model: StanModel, variables: StanVariable[]) {
  return variables
    .toSorted((a, b) => Number(a.columns > 1) - Number(b.columns > 1))
    .flatMap(({ name, firstColumn, columns }) =>
      Array.from({ length: columns }, (_, k) => ({ variable: name, place: firstColumn + k })),
    )
    .map((column) => ({ ...column, name: model.columnNames[column.place] }));
}

export async function fitProgram(text: StanText, { progress, emit }: Reporter<StanEvent>): Promise<void> {
  const { n, seed } = readBudget(text);
  progress('Loading Stan’s compiler…');
  const model = await compile(text, seed);
  const variables = chosenVariables(model, text.variables);
  const all = columnsOf(model, variables);
  const columns = all.slice(0, MOST_QUANTITIES);
  const through = variables.at(-1)?.block;
  // Generated quantities may be undefined in some draws, which is no reason to withhold the rest.
  const unfit = new Set<number>();
  function batch(points: Matrix): number[][] {
    const values = model.constrain(points, { through, seed });
    return Array.from({ length: values.rows }, (_, i) =>
      columns.map(({ place }) => {
        const value = values.data[i * values.columns + place];
        if (!Number.isFinite(value)) unfit.add(place);
        return Number.isFinite(value) ? value : 0;
      }),
    );
  }
  const onProgress = ({ evaluations, targetCalls }: Progress<unknown>) =>
    evaluations > 0 ? progress('Summarising the draws…') : progress(`Sampling: ${count(targetCalls)} calls`);
  progress('Sampling…');
  const summaries = await summarizeAsync(
    { batch },
    { target: model, probabilities: PROBABILITIES, n, seed, onProgress },
  );

  const lost = columns.filter(({ place }) => unfit.has(place)).map(({ name }) => name);
  const quantities = columns
    .map((column, j) => ({ ...column, ...summaries[j] }))
    .filter(({ place }) => !unfit.has(place));
  const notes = [
    lost.length > 0 && `Left out ${lost.join(', ')} (not finite in every draw).`,
    all.length > columns.length &&
      `These are ${columns.length} of ${count(all.length)} quantities. Choose others with “Variables to summarise”.`,
  ].filter((note) => note !== false);
  emit({
    quantities,
    notes,
    code: stanCode(
      text,
      quantities.map(({ name }) => name),
      { probabilities: PROBABILITIES, n, seed },
      through,
    ),
  });

  const onCalls = ({ targetCalls }: Progress<unknown>) => progress(`Evidence: ${count(targetCalls)} calls`);
  progress('Evidence…');
  emit({ evidence: await evidenceAsync({ target: model, seed, onProgress: onCalls }).catch(messageOf) });
}
