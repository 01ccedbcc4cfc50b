import * as Plot from '@observablehq/plot';
import type { Cells } from './cells.ts';
import type { Axis } from './plane.ts';
import type { Stages } from './stages.ts';

/** A weight this far from 1 gets the full colour. index.html labels the scale. */
const WEIGHT_REACH = 2;
const ELLIPSE_CORNERS = 64;

/** The margins leave a square inside a square frame. */
function square([x, y]: Axis[]): Plot.PlotOptions {
  const axis = ({ name, window }: Axis) =>
    ({ domain: window, label: name, labelAnchor: 'center', labelArrow: 'none', ticks: 4, tickSize: 0 }) as const;
  return { marginLeft: 42, marginRight: 6, marginTop: 10, marginBottom: 38, x: axis(x), y: axis(y), clip: true };
}

function shade(weight: number): string {
  const strength = Math.round(100 * Math.min(1, Math.abs(weight - 1) / WEIGHT_REACH));
  return `color-mix(in oklab, var(${weight > 1 ? '--heavy' : '--light'}) ${strength}%, var(--even))`;
}

export function cellsChart({ axes, sites }: Cells): Plot.PlotOptions {
  const at = { x: 'x', y: 'y' };
  return {
    ...square(axes),
    marks: [
      Plot.voronoi(sites, {
        ...at,
        fill: ({ weight }) => shade(weight),
        stroke: 'var(--surface)',
        title: ({ weight }) => `weight ${weight.toFixed(2)}/n`,
      }),
      Plot.dot(sites, { ...at, r: 1.5, fill: 'currentColor' }),
    ],
  };
}

/** One standard deviation from the mean. */
function ellipse({ mean: [x, y], covariance: [[xx, xy], [, yy]] }: Stages['stages'][number]): number[][] {
  const [a, b, c] = [Math.sqrt(xx), xy / Math.sqrt(xx), Math.sqrt(Math.max(0, yy - xy ** 2 / xx))];
  return Array.from({ length: ELLIPSE_CORNERS + 1 }, (_, i) => {
    const angle = (2 * Math.PI * i) / ELLIPSE_CORNERS;
    const [u, v] = [Math.cos(angle), Math.sin(angle)];
    return [x + a * u, y + b * u + c * v];
  });
}

export function stagesChart({ axes, ideal, stages }: Stages, current: number): Plot.PlotOptions {
  const [[x1, x2], [y1, y2]] = axes.map(({ window }) => window);
  const stroke = 'var(--adaptive)';
  const path = stages.slice(0, current + 1).map(({ mean }) => mean);
  return {
    ...square(axes),
    marks: [
      Plot.contour(ideal.heights, {
        ...{ width: ideal.side, height: ideal.side, x1, x2, y1, y2 },
        thresholds: [0.03, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9],
        fill: 'var(--muted)',
        fillOpacity: 0.08,
      }),
      Plot.frame({ stroke: 'var(--line)', clip: false }),
      stages
        .slice(0, current)
        .map((stage) => Plot.line(ellipse(stage), { stroke, strokeWidth: 1, strokeOpacity: 0.4 })),
      Plot.dot(stages[current].points, { r: 1.8, fill: 'currentColor' }),
      Plot.line(path, { stroke, strokeWidth: 1.5, marker: 'dot' }),
      Plot.line(ellipse(stages[current]), { stroke, strokeWidth: 2.5, className: 'proposal' }),
    ],
  };
}
