// Draws a posterior's summary, its intervals and the evidence.
import * as Plot from '@observablehq/plot';
import type { Estimate } from 'lowvar';
import { rowChart } from '../chart.ts';
import { byId, element, listItems } from '../dom.ts';
import { codesOf, fieldsOf, figureOf, finestFor, intervalOf } from '../figure.ts';
import { brief } from '../format.ts';
import { flaggedName, tableOf } from '../parts/table.ts';
import { warningItems } from '../parts/warnings.ts';
import type { Posterior, Quantity } from './fit.ts';

/** By heading and by field of the CSV file. */
const FIGURES: [heading: string, field: string, of: (quantity: Quantity) => Estimate][] = [
  ['Mean', 'mean', ({ mean }) => mean],
  ['SD', 'sd', ({ sd }) => sd],
  ['5%', 'q5', ({ quantiles }) => quantiles[0]],
  ['Median', 'q50', ({ quantiles }) => quantiles[1]],
  ['95%', 'q95', ({ quantiles }) => quantiles[2]],
];

const figuresOf = (quantity: Quantity) => FIGURES.map(([, , of]) => of(quantity));

/** Each kind of warning once for a quantity, from the first figure that has it. */
function warningsOf(quantity: Quantity) {
  const all = figuresOf(quantity).flatMap(({ warnings }) => warnings);
  return {
    name: quantity.name,
    warnings: all.filter(({ code }, k) => all.findIndex((other) => other.code === code) === k),
  };
}

function twoLines(figure: string): HTMLElement {
  const [value, stdError] = figure.split(' ± ');
  return element('span', {}, `${value} `, element('small', {}, `± ${stdError}`));
}

function summaryTable(rows: Quantity[]): HTMLElement {
  const figures = FIGURES.map(([heading, , of]) => [
    heading,
    (row: Quantity) => twoLines(figureOf(of(row), finestFor(row.sd))),
  ]);
  return tableOf({
    title: 'The posterior',
    file: 'posterior',
    rows,
    columns: {
      Quantity: (row) => flaggedName(row.name, warningsOf(row).warnings.length > 0),
      ...Object.fromEntries(figures),
    },
    record: (row) => ({
      name: row.name,
      ...Object.fromEntries(
        FIGURES.flatMap(([, field, of]) => [
          [field, of(row).value],
          [`${field}_std_error`, of(row).stdError],
        ]),
      ),
      warnings: codesOf(...figuresOf(row)),
    }),
  });
}

/** The entries of one variable share an axis. */
function intervalChart(variable: string, all: Quantity[]): HTMLElement {
  const rows = all
    .filter((quantity) => quantity.variable === variable)
    .map(({ name, quantiles: [low, median, high] }) => ({
      name,
      low: low.value,
      median: median.value,
      high: high.value,
    }));
  const options = {
    marginRight: 20,
    x: { nice: true, tickFormat: (x: number) => brief(x, 8) },
    marks: [
      Plot.ruleY(rows, {
        y: 'name',
        x1: 'low',
        x2: 'high',
        stroke: 'var(--auto)',
        strokeWidth: 3,
        className: 'credible',
      }),
      Plot.dot(rows, { y: 'name', x: 'median', fill: 'var(--auto)', r: 4.5 }),
    ],
  };
  const namesOf = (some: { name: string }[]) => some.map(({ name }) => name);
  return rowChart(
    namesOf(rows),
    `Intervals for ${variable}. The table above gives the figures.`,
    options,
    namesOf(all),
  );
}

export function showPosterior({ quantities, notes }: Posterior): void {
  const variables = [...new Set(quantities.map(({ variable }) => variable))];
  byId('stan-summary').replaceChildren(summaryTable(quantities));
  byId('stan-warnings').replaceChildren(...warningItems(quantities.map(warningsOf)));
  byId('stan-notes').replaceChildren(
    ...listItems([
      'Each ± is the standard error of the computation. The SD and the quantiles describe the posterior.',
      ...notes,
    ]),
  );
  byId('stan-intervals').replaceChildren(...variables.map((variable) => intervalChart(variable, quantities)));
}

/** Text stands in for an estimate. */
export function showEvidence(evidence: Estimate | string): void {
  const title = 'The evidence';
  if (typeof evidence === 'string') {
    byId('stan-evidence').replaceChildren(element('h3', {}, title), element('p', { class: 'hint' }, evidence));
    return;
  }
  const row = { ...evidence, name: 'log evidence' };
  byId('stan-evidence').replaceChildren(
    tableOf({
      title,
      file: 'evidence',
      rows: [row],
      columns: {
        Quantity: ({ name, warnings }) => flaggedName(name, warnings.length > 0),
        'Estimate ± std. error': () => figureOf(row),
        '95% interval': () => intervalOf(row),
      },
      record: () => ({ name: row.name, ...fieldsOf(row) }),
    }),
    element(
      'p',
      { class: 'hint' },
      'The log marginal likelihood. Its difference between two models of the same data is their log Bayes factor.',
    ),
    element('ul', { class: 'warning' }, ...warningItems([row])),
  );
}
