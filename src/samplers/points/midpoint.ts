import { readOptions } from '../../core/input/options.js';
import { zeros } from '../../core/matrix.js';
import type { Warning } from '../../core/result.js';
import { FEWEST_CELLS } from '../../uncertainty/allowances/grid.js';
import type { Sampler } from '../sampler.js';
import { cubeSampler, type PointSet } from './point-set.js';

/** The most cells within `n`, with sides that differ by at most 1. */
function finestGrid(n: number, dimension: number): { grid: number[]; cells: number } {
  const grid: number[] = [];
  let cells = 1;
  for (let left = dimension; left > 0; left--) {
    const side = Math.floor((n / cells) ** (1 / left) * (1 + 1e-12));
    grid.unshift(side);
    cells *= side;
  }
  return { grid, cells };
}

function coarseness(grid: number[]): Warning[] {
  if (grid[grid.length - 1] >= FEWEST_CELLS) return [];
  const message = `A grid needs ${FEWEST_CELLS} cells along each of its ${grid.length} axes to show its own error. Use more points, or the sampler 'sobol'.`;
  return [{ code: 'FEW_EFFECTIVE_POINTS', message }];
}

function centres(dimension: number): PointSet {
  let spent = 0;
  let latest = { grid: [0], cells: 0 };
  return {
    extend(total) {
      // Grids do not nest, so a finer one replaces the last, whose points get no weight.
      const finer = finestGrid(total - spent, dimension);
      const uniforms = zeros(finer.cells > latest.cells ? finer.cells : 0, dimension);
      if (uniforms.rows > 0) latest = finer;
      const { grid, cells } = latest;
      for (let i = 0; i < uniforms.rows; i++) {
        for (let j = dimension - 1, rest = i; j >= 0; rest = Math.floor(rest / grid[j--])) {
          uniforms.data[i * dimension + j] = ((rest % grid[j]) + 0.5) / grid[j];
        }
      }
      spent += uniforms.rows;
      const logWeights = spent > cells ? new Float64Array(spent).fill(-Infinity, 0, spent - cells) : undefined;
      return { uniforms, grid, logWeights, warnings: coarseness(grid) };
    },
  };
}

/** The centres of the cells of a regular grid. */
export function midpoint(options: object = {}): Sampler {
  readOptions(options, {}, 'midpoint');
  return cubeSampler('midpoint', centres);
}
