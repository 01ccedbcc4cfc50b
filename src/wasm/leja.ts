import { withArena } from './core.js';

/** Multiplies `values` by `scale` and by (place − root), and returns where that times the weight is largest in size. */
export function nextLeja(
  values: Float64Array,
  places: Float64Array,
  weights: Float64Array,
  scale: number,
  root: number,
): number {
  return withArena((arena, kernels) => {
    const own = arena.put(values);
    const best = kernels.nextLeja(own, arena.put(places), arena.put(weights), values.length, scale, root);
    values.set(arena.viewDoubles(own, values.length));
    return best;
  });
}

/** The quantiles of a beta(2, 2) law. */
export function smoothstepQuantiles(uniforms: Float64Array): Float64Array {
  return withArena((arena, kernels) => {
    const values = arena.put(uniforms);
    kernels.smoothstepQuantiles(values, uniforms.length);
    return arena.viewDoubles(values, uniforms.length).slice();
  });
}
