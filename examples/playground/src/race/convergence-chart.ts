// Error against n on log axes.
import * as Plot from '@observablehq/plot';
import { decades, type Size } from '../chart.ts';
import { count } from '../format.ts';
import { CONTENDERS, colorOf } from './contenders.ts';
import type { Standing } from './standings.ts';

const SLOPES = [
  { power: 0.5, label: '1/√n' },
  { power: 1, label: '1/n' },
  { power: 1.5, label: '1/n√n' },
];

/** They fan out from the worst method's first point, and stop at the foot of the chart. */
function slopeMarks(sizes: number[], start: number, foot: number): Plot.Markish[] {
  const [first, last] = [sizes[0], sizes[sizes.length - 1]];
  const ends = SLOPES.map(({ power, label }) => {
    const n = Math.min(last, first * (start / foot) ** (1 / power));
    return { label, n, error: start * (first / n) ** power };
  });
  const labelled = ends.filter(({ n }) => n > 2 * first);
  return [
    Plot.link(labelled, {
      x1: first,
      y1: start,
      x2: 'n',
      y2: 'error',
      stroke: 'var(--muted)',
      strokeWidth: 1,
      strokeDasharray: '2 4',
    }),
    Plot.text(labelled, {
      x: 'n',
      y: 'error',
      text: 'label',
      textAnchor: 'start',
      dx: 10,
      dy: -5,
      fill: 'var(--muted)',
    }),
  ];
}

/** Errors below the reference's own are not resolved. */
function blurMarks(blur: number, [foot, top]: number[]): Plot.Markish[] {
  if (!(blur > foot)) return [];
  return [
    Plot.rect([0], { y1: foot, y2: Math.min(blur, top), fill: 'var(--muted)', fillOpacity: 0.14 }),
    Plot.text(['within the reference’s own error'], {
      frameAnchor: 'bottom-left',
      dx: 6,
      dy: -5,
      fill: 'var(--muted)',
    }),
  ];
}

export function convergenceChart(standings: Standing[], sizes: number[], blur: number, size: Size): Plot.PlotOptions {
  const errors = standings.flatMap(({ results }) => results.map(({ rmsError }) => rmsError));
  const y = decades(errors, 9);
  const starts = standings.flatMap(({ results: [first] }) => (first?.size === sizes[0] ? [first.rmsError] : []));
  const crowded = size.width / sizes.length < 60;
  const ticks = sizes.filter((_, i) => !crowded || i % 2 === 0);
  return {
    marginLeft: 42,
    marginRight: 48,
    marginBottom: 40,
    marginTop: 10,
    x: { type: 'log', domain: [sizes[0], sizes[sizes.length - 1]], insetLeft: 10 },
    y: { ...y, label: null, grid: true },
    marks: [
      Plot.axisX(ticks, {
        text: count,
        tickSize: 0,
        label: 'evaluations of the integrand, n',
        labelAnchor: 'center',
        labelArrow: 'none',
      }),
      blurMarks(blur, y.domain),
      starts.length > 0 ? slopeMarks(sizes, Math.max(...starts), y.domain[0]) : [],
      standings.map(({ id, results }) => {
        const at = { x: 'size', y: 'rmsError' };
        const { name, symbol } = CONTENDERS[id];
        return [
          Plot.line(results, { ...at, stroke: colorOf(id), strokeWidth: 2, className: 'curve' }),
          Plot.dot(results, {
            ...at,
            symbol,
            r: 4.5,
            fill: colorOf(id),
            stroke: 'var(--surface)',
            strokeWidth: 1,
            title: (result) => `${name}: ${result.rmsError.toExponential(1)} at n = ${count(result.size)}`,
          }),
        ];
      }),
    ],
  };
}
