// Joins a risk model's form, its slider and the worker.
import { byId } from '../dom.ts';
import { TextForm } from '../parts/form.ts';
import { Panel } from '../parts/panel.ts';
import type { View } from '../router.ts';
import { EXAMPLES } from './examples.ts';
import { showRisk } from './results.ts';
import { setUpSlider } from './slider.ts';
import type { RiskText } from './solve.ts';

export function riskView(): View {
  const panel = new Panel('risk');
  const form = new TextForm('risk', EXAMPLES, () => {
    form.saveLink();
    computeTyped();
    panel.reveal();
  });
  /** The model that the results and the slider are of. */
  let model: RiskText;

  function showStale(reason = ''): void {
    byId('risk-stale').textContent = reason;
    byId('risk-results').classList.toggle('stale', reason !== '');
  }

  function compute(isSliding: boolean): void {
    const asked = model;
    panel.start(
      asked,
      {
        onEvent(risk) {
          showStale();
          panel.showResults(risk.code);
          showRisk(risk, isSliding);
        },
        onEnd(failure) {
          if (asked !== model && !failure?.isCancel) compute(true);
          else if (failure && isSliding) showStale(`No result for this value. ${failure.message}`);
        },
      },
      isSliding,
    );
  }

  // A run under way is left to finish, so that the charts follow a slider that keeps moving.
  const offerNumbers = setUpSlider(
    (inputs) => {
      model = { ...model, inputs };
      form.fill(model);
      if (!panel.isRunning) compute(true);
    },
    () => form.saveLink(),
  );

  function computeTyped(): void {
    model = form.read();
    offerNumbers(model.inputs);
    compute(false);
  }

  return {
    keys: form.keys,
    cancel: () => panel.cancel(),
    open(settings) {
      form.fillFromLink(settings);
      computeTyped();
    },
  };
}
