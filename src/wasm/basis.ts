// Builds the features of a block of rows inside the core, from a recipe that is plain data.
import type { Matrix } from '../core/matrix.js';
import type { Arena, Pointer } from './core.js';
import { bindKernelFeatures, type KernelRecipe } from './kernel.js';
import { BLOCK_ROWS, padded } from './layout.js';

/**
 * Products of one-dimensional polynomials. Term 0 is the constant; term t is term `parents[t]` times the polynomial
 * `factors[t]`, numbered coordinate · (degree + 1) + its own degree.
 */
export interface Terms {
  dimension: number;
  degree: number;
  parents: Int32Array;
  factors: Int32Array;
}

export type Recipe =
  /** (input − shift) · scale, after a leading 1 if `constant`. */
  | { kind: 'columns'; shifts: Float64Array; scales: Float64Array; constant: boolean }
  /** The terms themselves. An input column beyond the coordinates multiplies all but the constant. */
  | { kind: 'orthogonal'; terms: Terms; recurrences: Float64Array }
  /** A leading 1, then the Stein operator applied to each other term. Inputs are coordinates, then gradients. */
  | { kind: 'stein'; terms: Terms; recurrence: Float64Array; kappas: Float64Array }
  | KernelRecipe;

export function widthOf(recipe: Recipe): number {
  if (recipe.kind === 'kernel') return recipe.centres.rows + recipe.extra;
  return recipe.kind === 'columns' ? recipe.shifts.length + Number(recipe.constant) : recipe.terms.parents.length;
}

function bindKernel(arena: Arena, recipe: Recipe, columns: number, inputs: Pointer, features: Pointer) {
  if (recipe.kind === 'kernel') return bindKernelFeatures(arena, recipe, inputs, features);
  const { kernels } = arena;
  if (recipe.kind === 'columns') {
    const shifts = arena.put(recipe.shifts);
    const scales = arena.put(recipe.scales);
    return (rows: number) => kernels.columnFeatures(inputs, rows, columns, shifts, scales, recipe.constant, features);
  }
  const { dimension: d, degree } = recipe.terms;
  const width = widthOf(recipe);
  const parents = arena.put(recipe.terms.parents);
  const factors = arena.put(recipe.terms.factors);
  const scratch = arena.doubles(4 * (2 * d * (degree + 1) + width));
  if (recipe.kind === 'orthogonal') {
    const steps = arena.put(recipe.recurrences);
    return (rows: number) =>
      kernels.orthogonalFeatures(inputs, rows, columns, d, degree, steps, parents, factors, width, scratch, features);
  }
  const steps = arena.put(recipe.recurrence);
  const kappas = arena.put(recipe.kappas);
  return (rows: number) =>
    kernels.steinFeatures(inputs, rows, d, degree, steps, kappas, parents, factors, width, scratch, features);
}

/** Returns a function that leaves the features of up to `BLOCK_ROWS` rows, as packed rows, at the pointer it returns. */
export function featureBuilder(arena: Arena, recipe: Recipe, columns: number): (block: Matrix) => Pointer {
  const inputs = arena.doubles(BLOCK_ROWS * columns);
  const features = arena.doubles(BLOCK_ROWS * padded(widthOf(recipe)));
  const build = bindKernel(arena, recipe, columns, inputs, features);
  return ({ data, rows }) => {
    const view = arena.viewDoubles(inputs, BLOCK_ROWS * columns);
    view.set(data);
    // Kernels take four rows at a time. Repeating a real row keeps the spare features finite, so a zero weight cancels them.
    for (let i = rows; i < padded(rows); i++) view.copyWithin(i * columns, 0, columns);
    build(rows);
    return features;
  };
}
