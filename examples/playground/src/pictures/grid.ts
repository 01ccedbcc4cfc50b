// The ideal density on a grid over the window.
import { type Axis, across, type Plane } from './plane.ts';

/** At fractions `at` of the way across the window. The highest has height 1. */
export interface Node {
  at: [number, number];
  height: number;
}

export const GRID_SIDE = 72;
const VISIBLE_HEIGHT = 0.002;
const MARGIN = 0.15;

/** Row by row from the bottom. */
export function gridOf({ axes, logIdeal }: Plane): Node[] {
  const middle = (cell: number) => (cell + 0.5) / GRID_SIDE;
  const places = Array.from({ length: GRID_SIDE ** 2 }, (_, i): Node['at'] => [
    middle(i % GRID_SIDE),
    middle(Math.floor(i / GRID_SIDE)),
  ]);
  const logs = places.map(([u, v]) => logIdeal([across(axes[0], u), across(axes[1], v)]));
  const peak = Math.max(...logs.filter(Number.isFinite));
  if (peak === -Infinity) throw new Error('There is no mass to be seen in this plane.');
  return places.map((at, i) => ({ at, height: Number.isFinite(logs[i]) ? Math.exp(logs[i] - peak) : 0 }));
}

/** The same plane, with its window shrunk to where the mass is. */
export function zoomed(plane: Plane): Plane {
  const visible = gridOf(plane).filter(({ height }) => height > VISIBLE_HEIGHT);
  const narrow = (axis: Axis, j: number): Axis => {
    const fractions = visible.map(({ at }) => at[j]);
    const [low, high] = [Math.min(...fractions), Math.max(...fractions)];
    const margin = MARGIN * (high - low) + 1 / GRID_SIDE;
    return { ...axis, window: [across(axis, Math.max(0, low - margin)), across(axis, Math.min(1, high + margin))] };
  };
  return { ...plane, axes: [narrow(plane.axes[0], 0), narrow(plane.axes[1], 1)] };
}
