// A slider that rewrites one number in the text of the inputs.
import { byId, option } from '../dom.ts';

interface Knob {
  label: string;
  /** The text on either side of the number. */
  before: string;
  after: string;
  value: number;
}

/** Not the digits of a name, nor the dots of a range. */
const NUMBER = /(?<![\p{L}\d_]|(?<!\.)\.)(?:(?<=[(,=[.]\s*)-)?(?:\d+(?:\.\d+)?|(?<!\.)\.\d+)(?:e[+-]?\d+)?/giu;

function labelOf(before: string, after: string): string {
  const [left, right] = [before.split(/[\n;]/).at(-1) ?? '', after.split(/[\n;]/)[0]];
  const [name] = left.split(/[~=]/);
  const parameter = /[(,]\s*(\w+)\s*=\s*$/.exec(left)?.[1];
  if (parameter) return `${name.trim()}: ${parameter}`;
  const rest = `${left.slice(name.length + 1)}▢${right}`.trim();
  return rest === '▢' ? name.trim() : `${name.trim()}: ${rest}`;
}

function knobsOf(text: string): Knob[] {
  return Array.from(text.matchAll(NUMBER), ({ 0: number, index }) => {
    const [before, after] = [text.slice(0, index), text.slice(index + number.length)];
    return { label: labelOf(before, after), before, after, value: Number(number) };
  });
}

/** From zero to twice the value, in round steps. A share stops at 1, and a whole number from 10 up stays whole. */
function rangeOf(value: number) {
  const reach = Math.abs(value) || 1;
  const isWhole = Number.isInteger(value) && reach >= 10;
  const step = 10 ** Math.max(Math.floor(Math.log10(reach / 20)), isWhole ? 0 : -Infinity);
  const steps = (length: number) => Math.floor(length / step + 1e-9);
  return { step, below: steps(reach), above: steps(value > 0 && value < 1 ? Math.min(reach, 1 - value) : reach) };
}

/** `move` gets the new text, and `settle` is called when the slider is let go. Returns a function that takes a typed text. */
export function setUpSlider(move: (text: string) => void, settle: () => void): (text: string) => void {
  const [menu, slider] = [byId<HTMLSelectElement>('risk-knob'), byId<HTMLInputElement>('risk-slider')];
  let text = '';
  let knob: Knob;

  function showValue(value: number): void {
    byId('risk-value').textContent = slider.ariaValueText = String(value);
  }

  function offer(): void {
    const knobs = knobsOf(text);
    const chosen = Math.max(0, Math.min(menu.selectedIndex, knobs.length - 1));
    menu.replaceChildren(...knobs.map(({ label }, k) => option(k, label)));
    byId('risk-what-if').hidden = knobs.length === 0;
    if (knobs.length === 0) return;
    menu.selectedIndex = chosen;
    knob = knobs[chosen];
    const { below, above } = rangeOf(knob.value);
    // The slider counts steps from the typed value, which need not be round.
    Object.assign(slider, { min: -below, max: above, value: 0 });
    showValue(knob.value);
  }

  menu.addEventListener('change', offer);
  slider.addEventListener('input', () => {
    const { step } = rangeOf(knob.value);
    const sum = knob.value + slider.valueAsNumber * step;
    const value = Math.abs(sum) < 1e-9 * step ? 0 : Number(sum.toPrecision(12));
    showValue(value);
    text = `${knob.before}${value}${knob.after}`;
    move(text);
  });
  // A drag that ends where it began fires no change.
  for (const type of ['change', 'pointerup']) slider.addEventListener(type, settle);
  return (typed) => {
    text = typed;
    offer();
  };
}
