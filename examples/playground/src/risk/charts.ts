import * as Plot from '@observablehq/plot';
import type { Estimate, Summary } from 'lowvar';
import { rowChart, type Size } from '../chart.ts';
import { brief, percent } from '../format.ts';
import type { Share } from './rough-shares.ts';

export const quantileAt = ({ quantiles }: Summary, p: number) =>
  quantiles.find(({ diagnostics }) => diagnostics.probability === p) as Estimate;

/** The bins of equal width. A far tail is gathered in a wider one, which would dwarf them. */
export function evenBins({ histogram: { edges, masses } }: Summary) {
  const bins = masses.map((mass, k) => ({ from: edges[k], to: edges[k + 1], mass }));
  const width = Math.min(...bins.map(({ from, to }) => to - from));
  return bins.filter(({ from, to }) => to - from < 1.5 * width);
}

/** `span` is a range that the axis must include. */
export function histogramChart(summary: Summary, span: number[], { width }: Size): Plot.PlotOptions {
  const marked = [0.05, 0.95].map((p) => ({ text: percent(p), x: quantileAt(summary, p).value }));
  return {
    marginTop: 18,
    marginLeft: 38,
    marginBottom: 26,
    x: { domain: span, label: null, ticks: width / 90, tickFormat: (x) => brief(x, 8) },
    y: { label: null, grid: true, ticks: 4, tickSize: 0, tickFormat: percent },
    marks: [
      Plot.rectY(evenBins(summary), {
        x1: 'from',
        x2: 'to',
        y: 'mass',
        insetRight: 0.5,
        fill: 'var(--auto)',
        className: 'bin',
        title: ({ from, to, mass }) => `${percent(mass)} from ${from} to ${to}`,
      }),
      Plot.ruleX(marked, { x: 'x', strokeDasharray: '3 3', clip: true }),
      Plot.text(
        marked.filter(({ x }) => x >= span[0] && x <= span[1]),
        { x: 'x', text: 'text', frameAnchor: 'top', dy: -14 },
      ),
    ],
  };
}

export function indicesChart(inputs: (Share & { name: string })[]): HTMLElement {
  const bar = { y: 'name', strokeWidth: 14, stroke: 'var(--auto)' };
  return rowChart(
    inputs.map(({ name }) => name),
    'A bar for each input’s share of the variance. The table below gives the figures.',
    {
      marginRight: 36,
      x: { domain: [0, 1], ticks: [0, 0.5, 1], tickFormat: percent },
      marks: [
        Plot.ruleY(inputs, { ...bar, x: 'total', strokeOpacity: 0.4, className: 'bar' }),
        Plot.ruleY(inputs, { ...bar, x: 'first' }),
        Plot.text(inputs, {
          y: 'name',
          x: 'total',
          text: (input) => `${Math.round(100 * input.total)}%`,
          textAnchor: 'start',
          dx: 5,
        }),
      ],
    },
  );
}
