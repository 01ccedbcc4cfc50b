import { withArena } from './core.js';

/** Σ series[i] · series[i + k] for each lag k up to `lastLag`, which is below the length. */
export function laggedProducts(series: Float64Array, lastLag: number): Float64Array {
  const size = 2 ** Math.ceil(Math.log2(series.length + lastLag));
  return withArena((arena, kernels) => {
    const products = arena.put(series);
    kernels.laggedProducts(products, series.length, size, arena.doubles(3 * size));
    return arena.viewDoubles(products, lastLag + 1).slice();
  });
}
