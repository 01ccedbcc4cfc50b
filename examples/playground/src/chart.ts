import * as Plot from '@observablehq/plot';
import { powerOfTen } from './format.ts';

export interface Size {
  width: number;
  height: number;
}

/** Fills a frame whose size the style sheet has fixed, so that drawing never moves the page. */
export function drawChart(frame: HTMLElement, options: (size: Size) => Plot.PlotOptions): void {
  const size = { width: frame.clientWidth, height: frame.clientHeight };
  frame.replaceChildren(
    Plot.plot({ ...size, style: { fontFamily: 'inherit', fontSize: '12px', overflow: 'visible' }, ...options(size) }),
  );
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
