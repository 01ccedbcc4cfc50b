// The two charts of the largest size, with a row for each method: its errors, and its time.
import * as Plot from '@observablehq/plot';
import { decades } from '../chart.ts';
import { duration } from '../format.ts';
import { CONTENDERS, colorOf } from './contenders.ts';
import { quantile, type Standing } from './standings.ts';

function rows(standings: Standing[]): Plot.PlotOptions {
  const domain = standings.map(({ id }) => id);
  const tickFormat = (id: Standing['id']) => CONTENDERS[id].name;
  return {
    marginLeft: 132,
    marginTop: 0,
    marginBottom: 24,
    y: { type: 'point', domain, tickFormat, tickSize: 0, label: null },
  };
}

const finished = (standings: Standing[]) =>
  standings.flatMap(({ id, final }) => (final ? [{ id, color: colorOf(id), ...final }] : []));

export function spreadChart(standings: Standing[]): Plot.PlotOptions {
  const boxes = finished(standings).map(({ id, color, errors }) => {
    const [least, lower, median, upper, most] = [0, 0.25, 0.5, 0.75, 1].map((p) => quantile(errors, p));
    return { id, color, least, lower, median, upper, most };
  });
  const extremes = boxes.flatMap(({ least, most }) => [least, most]);
  return {
    ...rows(standings),
    marginRight: 14,
    x: { ...decades(extremes, 5), label: null, grid: true },
    marks: [
      Plot.ruleY(boxes, { y: 'id', x1: 'least', x2: 'most', stroke: 'color', strokeWidth: 1.5 }),
      Plot.ruleY(boxes, { y: 'id', x1: 'lower', x2: 'upper', stroke: 'color', strokeWidth: 12, className: 'box' }),
      Plot.vector(boxes, {
        y: 'id',
        x: 'median',
        length: 16,
        r: 0,
        stroke: 'currentColor',
        strokeWidth: 2,
        strokeLinecap: 'butt',
      }),
    ],
  };
}

export function timeChart(standings: Standing[]): Plot.PlotOptions {
  const bars = finished(standings);
  const longest = Math.max(0.1, ...bars.map((bar) => bar.medianMilliseconds));
  const at = { y: 'id', x: 'medianMilliseconds' };
  return {
    ...rows(standings),
    marginRight: 52,
    x: { domain: [0, longest], axis: null },
    marks: [
      Plot.ruleY(bars, { ...at, stroke: 'color', strokeWidth: 12, className: 'bar' }),
      Plot.text(bars, { ...at, text: (bar) => duration(bar.medianMilliseconds), textAnchor: 'start', dx: 6 }),
    ],
  };
}
