// An integral, a mean or a probability, with its error bar first.
import type { DesignPoint } from 'lowvar';
import { byId, element, listItems } from '../dom.ts';
import { fieldsOf, figureOf, intervalOf } from '../figure.ts';
import { brief, count, percent } from '../format.ts';
import { answerOf } from '../parts/answer.ts';
import { TextForm } from '../parts/form.ts';
import { Panel } from '../parts/panel.ts';
import { tableOf } from '../parts/table.ts';
import { inPageWords } from '../parts/warnings.ts';
import type { View } from '../router.ts';
import { EXAMPLES } from './examples.ts';
import type { Integral } from './solve.ts';

function designPointTable({ point, importance }: DesignPoint, variables: string[]): HTMLElement {
  const [values, shares] = [Object.values(point), Object.values(importance)];
  return tableOf({
    title: 'The likeliest way for it to happen',
    file: 'design-point',
    rows: variables.map((variable, j) => ({ variable, value: values[j], importance: shares[j] })),
    columns: {
      Variable: ({ variable }) => variable,
      Value: ({ value }) => brief(value),
      'Share of the cause': ({ importance }) => percent(Math.round(1000 * importance) / 1000),
    },
    record: (row) => row,
  });
}

function showIntegral({ name, estimate, variables }: Integral): void {
  const { n, method, warnings, diagnostics } = estimate;
  const caveat = warnings.length > 0 ? ', but read the warning' : '';
  byId('integral-answer').replaceChildren(
    ...answerOf(name, estimate),
    element('p', {}, `The 95% interval is ${intervalOf(estimate)}${caveat}.`),
    element('ul', { class: 'warning' }, ...listItems(warnings.map(({ message }) => inPageWords(message)))),
  );
  const table = tableOf({
    title: 'The result',
    file: 'result',
    rows: [estimate],
    columns: {
      Quantity: () => name.split(' ')[0],
      'Estimate ± std. error': (row) => figureOf(row),
      Evaluations: () => count(n),
    },
    record: (row) => ({ name, ...fieldsOf(row), n, method }),
  });
  const likeliest = diagnostics.designPoints?.slice(0, 1) ?? [];
  byId('integral-tables').replaceChildren(table, ...likeliest.map((point) => designPointTable(point, variables)));
}

export function integralView(): View {
  const panel = new Panel('integral');
  const form = new TextForm('integral', EXAMPLES, () => {
    form.saveLink();
    compute();
    panel.reveal();
  });
  function compute(): void {
    panel.start(form.read(), {
      onEvent(integral) {
        showIntegral(integral);
        panel.showResults(integral.code);
      },
    });
  }
  return {
    keys: form.keys,
    cancel: () => panel.cancel(),
    open(settings) {
      form.fillFromLink(settings);
      compute();
      if (settings.size > 0) panel.reveal();
    },
  };
}
