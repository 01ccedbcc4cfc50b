import * as Plot from '@observablehq/plot';
import { CONTENDERS, type ContenderId, colorOf } from './contenders.ts';

/** The mark that stands for a method in the charts. */
export function swatch(id: ContenderId): Element {
  const mark = Plot.dot([0], { frameAnchor: 'middle', r: 4.5, fill: colorOf(id), symbol: CONTENDERS[id].symbol });
  const svg = Plot.plot({ width: 16, height: 16, margin: 0, marks: [mark] });
  svg.classList.add('swatch');
  svg.setAttribute('aria-hidden', 'true');
  return svg;
}
