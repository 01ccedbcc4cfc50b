// Error against n on log axes.
import * as Plot from '@observablehq/plot';
import { decades, type Size } from '../chart.ts';
import { count } from '../format.ts';
import { CONTENDERS, colorOf } from './contenders.ts';
import type { Standing } from './standings.ts';

const SLOPES = [
  { power: 0.5, label: '1/√n' },
  { power: 1, label: '1/n' },
  { power: 1.5, label: '1/√n³' },
];

const LABEL_HEIGHT = 13;

/** They fan out from the error `start`. Those that would leave the chart, or have no room for a label, are left out. */
function slopeMarks(sizes: number[], start: number, [foot, top]: number[], height: number): Plot.Markish[] {
  const [x1, x2] = [sizes[0], sizes[sizes.length - 1]];
  const spacing = (height * Math.log(x2 / x1)) / 2 / Math.log(top / foot);
  const ends = SLOPES.slice(0, spacing < LABEL_HEIGHT ? 1 : undefined)
    .map(({ power, label }) => ({ label, error: start * (x1 / x2) ** power }))
    .filter(({ error }) => error >= foot);
  return [
    Plot.link(ends, { x1, y1: start, x2, y2: 'error', stroke: 'var(--muted)', strokeWidth: 1, strokeDasharray: '2 4' }),
    Plot.text(ends, { x: x2, y: 'error', text: 'label', textAnchor: 'start', dx: 10, fill: 'var(--muted)' }),
  ];
}

/** Errors below the reference's own are not resolved. */
function blurMarks(blur: number, [foot, top]: number[]): Plot.Markish[] {
  if (!(blur > foot)) return [];
  return [
    Plot.rect([0], { y1: foot, y2: Math.min(blur, top), fill: 'var(--muted)', fillOpacity: 0.14 }),
    Plot.text(['the long run’s own error'], {
      frameAnchor: 'right',
      y: Math.min(blur, top),
      dx: -6,
      dy: -9,
      fill: 'var(--muted)',
    }),
  ];
}

export function convergenceChart(standings: Standing[], sizes: number[], blur: number, size: Size): Plot.PlotOptions {
  const errors = standings.flatMap(({ results }) => results.map(({ rmsError }) => rmsError));
  const start = Math.max(
    0,
    ...standings.flatMap(({ results: [first] }) => (first?.size === sizes[0] ? [first.rmsError] : [])),
  );
  // With room for the slope 1/n from the start, the axis changes little as the lines grow.
  const y = decades(start > 0 ? [...errors, (start * sizes[0]) / sizes[sizes.length - 1]] : errors, 9);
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
      start > 0 ? slopeMarks(sizes, start, y.domain, size.height) : [],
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
