import * as Plot from '@observablehq/plot';
import { element } from './dom.ts';
import { powerOfTen } from './format.ts';

export interface Size {
  width: number;
  height: number;
}

type Chart = (size: Size) => Plot.PlotOptions;

const drawn = new WeakMap<Element, { chart: Chart; width: number }>();
const observer = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const last = drawn.get(target);
    if (last && last.width !== target.clientWidth) drawChart(target, last.chart);
  }
});

/** Fills a frame whose size the style sheet has fixed, so that drawing never moves the page. It follows the frame's width. */
export function drawChart(frame: Element, chart: Chart): void {
  const size = { width: frame.clientWidth, height: frame.clientHeight };
  drawn.set(frame, { chart, width: size.width });
  observer.observe(frame);
  if (size.width === 0) return;
  frame.replaceChildren(
    Plot.plot({ ...size, style: { fontFamily: 'inherit', fontSize: '12px', overflow: 'visible' }, ...chart(size) }),
  );
}

/** Puts a sentence in the place of a chart. */
export function clearChart(frame: Element, text?: string): void {
  drawn.delete(frame);
  frame.replaceChildren(element('p', { class: 'placeholder' }, text));
}

/** In pixels. */
const [ROW_HEIGHT, AXIS_HEIGHT, LETTER_WIDTH] = [24, 26, 7];
const LONGEST_LABEL = 16;

/** A chart with a row for each name, in a frame of its own. */
export function rowChart(names: string[], label: string, options: Plot.PlotOptions, aligned = names): HTMLElement {
  const frame = element('div', { class: 'chart', role: 'img', 'aria-label': label });
  frame.style.height = `${names.length * ROW_HEIGHT + AXIS_HEIGHT}px`;
  const tickFormat = (name: string) => (name.length > LONGEST_LABEL ? `${name.slice(0, 9)}…${name.slice(-6)}` : name);
  drawChart(frame, ({ width }) => ({
    marginTop: 0,
    marginBottom: AXIS_HEIGHT,
    marginLeft: 14 + LETTER_WIDTH * Math.max(...aligned.map((name) => tickFormat(name).length)),
    y: { type: 'point', domain: names, tickFormat, tickSize: 0, label: null },
    ...options,
    x: { label: null, grid: true, ticks: Math.max(3, width / 120), tickSize: 0, ...options.x },
  }));
  return frame;
}

/** A log scale over whole powers of ten, with at most `mostTicks` of them marked. */
export function decades(values: number[], mostTicks: number) {
  const logs = values.length > 0 ? values.map(Math.log10) : [-4, -1];
  const low = Math.floor(Math.min(...logs));
  const high = Math.max(low + 1, Math.ceil(Math.max(...logs)));
  const step = Math.ceil((high - low + 1) / mostTicks);
  const ticks = Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, i) => 10 ** (high - i * step));
  return { type: 'log' as const, domain: [10 ** low, 10 ** high], ticks, tickFormat: powerOfTen, tickSize: 0 };
}
