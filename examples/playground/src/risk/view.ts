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
  let isHeld = false;
  let isSketching = false;

  function showStale(reason = ''): void {
    byId('risk-stale').textContent = reason;
    byId('risk-results').classList.toggle('stale', reason !== '');
  }

  function compute(isSliding: boolean): void {
    const asked = model;
    isSketching = isHeld;
    panel.start(
      { ...asked, isSketch: isSketching },
      {
        onEvent(risk) {
          showStale();
          panel.showResults(risk.code);
          showRisk(risk, isSketching);
        },
        onEnd(failure) {
          const isBehind = asked !== model || (isSketching && !isHeld && !failure);
          if (isBehind && !failure?.isCancel) compute(true);
          else if (failure && isSliding && (isSketching || !failure.isCancel))
            showStale(`No result for this value. ${failure.message}`);
        },
      },
      isSliding,
    );
  }

  const offerNumbers = setUpSlider(
    (inputs) => {
      model = { ...model, inputs };
      isHeld = true;
      form.fill(model);
      // A sketch under way is left to finish, so that the charts follow a slider that keeps moving.
      if (!(panel.isRunning && isSketching)) compute(true);
    },
    () => {
      if (!isHeld) return;
      isHeld = false;
      if (!panel.isRunning) compute(true);
      form.saveLink();
    },
  );

  // The slider would overwrite what has been typed since the last run.
  byId('risk-form').addEventListener('input', () => {
    byId('risk-what-if').inert = true;
  });

  function computeTyped(): void {
    model = form.read();
    isHeld = false;
    byId('risk-what-if').inert = false;
    offerNumbers(model.inputs);
    compute(false);
  }

  return {
    keys: form.keys,
    cancel: () => panel.cancel(),
    open(settings) {
      form.fillFromLink(settings);
      computeTyped();
      if (settings.size > 0) panel.reveal();
    },
  };
}
