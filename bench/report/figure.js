import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';

const LEGEND_WIDTH = 280;

/** An SVG of the columns `y` against `x`, with a line for each value of `series`. Published figures are dashed. */
export function figure({ title, rows, plot: { x, y, series, log = '' } }) {
  // A published line takes the colour of ours.
  const isPaired = y.length === 2 && y.includes('published') && series;
  const lineOf = (row, key) =>
    !series ? key : isPaired || y.length === 1 ? `${row[series]}` : `${row[series]}: ${key}`;
  const points = rows.flatMap((row) =>
    y
      .filter((key) => Number.isFinite(row[key]) && (row[key] > 0 || !log.includes('y')))
      .map((key) => ({ x: row[x], y: row[key], published: key === 'published', line: lineOf(row, key) })),
  );
  const lines = [...new Set(points.map(({ line }) => line))];
  const along = { x: 'x', y: 'y', stroke: 'line', z: 'line' };
  const note = isPaired ? ['Solid: lowvar. Dashed: published.'] : [];
  const isOrdinal = points.some((point) => typeof point.x === 'string');
  const svg = Plot.plot({
    document: parseHTML('<html></html>').document,
    width: 600 + LEGEND_WIDTH,
    height: Math.max(400, 16 * lines.length + 90),
    margin: 60,
    marginRight: LEGEND_WIDTH,
    style: { background: 'white', color: 'black', fontSize: '11px' },
    x: {
      label: x,
      labelAnchor: 'center',
      labelOffset: 40,
      type: isOrdinal ? 'point' : log.includes('x') ? 'log' : 'linear',
    },
    y: {
      label: y.length === 1 ? y[0] : null,
      labelAnchor: 'center',
      type: log.includes('y') ? 'log' : 'linear',
      grid: true,
      tickFormat: log.includes('y') ? '.0e' : undefined,
    },
    color: { domain: lines, scheme: lines.length > 10 ? 'paired' : 'observable10' },
    marks: [
      Plot.text([title], { frameAnchor: 'top-left', dy: -48, dx: -50, fontSize: 13, lineWidth: 65 }),
      Plot.line(points, { ...along, filter: ({ published }) => !published }),
      Plot.line(points, { ...along, filter: ({ published }) => published, strokeDasharray: '4 3' }),
      Plot.dot(points, { ...along, r: 2.5, fill: 'line', fillOpacity: ({ published }) => (published ? 0 : 1) }),
      Plot.text(note, { frameAnchor: 'bottom-right', textAnchor: 'start', dx: 16 }),
      lines.map((line, i) =>
        Plot.text([line], { frameAnchor: 'top-right', textAnchor: 'start', dx: 16, dy: 16 * i, fill: (d) => d }),
      ),
    ],
  });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  return svg.outerHTML;
}
