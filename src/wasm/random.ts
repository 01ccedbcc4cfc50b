import { type Matrix, zeros } from '../core/matrix.js';
import { withArena } from './core.js';

/** The generator's 256 bits. */
export type GeneratorState = Int32Array;

const STATE_WORDS = 8;
/** Numbers that stay in the fastest cache. */
const BLOCK = 2048;

export function seededState(seed: number): GeneratorState {
  return withArena((arena, kernels) => {
    const state = arena.integers(STATE_WORDS);
    kernels.seedGenerator(state, seed);
    return arena.viewIntegers(state, STATE_WORDS).slice();
  });
}

/** The state of a new stream. Advances `state`. */
export function forkedState(state: GeneratorState): GeneratorState {
  return withArena((arena, kernels) => {
    const parent = arena.put(state);
    const child = arena.integers(STATE_WORDS);
    kernels.forkGenerator(parent, child);
    state.set(arena.viewIntegers(parent, STATE_WORDS));
    return arena.viewIntegers(child, STATE_WORDS).slice();
  });
}

/** Uniform variates, or gamma variates if there is a `shape`. Advances `state`. */
export function drawVariates(state: GeneratorState, n: number, shape?: number): Float64Array {
  const { data } = zeros(n, 1);
  withArena((arena, kernels) => {
    const words = arena.put(state);
    const block = arena.doubles(Math.min(BLOCK, n));
    for (let start = 0; start < n; start += BLOCK) {
      const count = Math.min(BLOCK, n - start);
      if (shape === undefined) kernels.fillUniforms(words, block, count);
      else kernels.fillGammas(words, block, count, shape);
      data.set(arena.viewDoubles(block, count), start);
    }
    state.set(arena.viewIntegers(words, STATE_WORDS));
  });
  return data;
}

/** For each axis in turn: the low end, the width, and the least and the most that a point may be. */
export type BoxSides = Float64Array;

/** A part of a randomised sequence. */
export interface SequenceRange {
  /** Picks the randomisation, as from `random.drawSeed()`. Without one, Sobol points are unscrambled and the first is 0. */
  seed?: number;
  /** The index of the first point. Calls with one seed are pieces of one sequence. */
  start?: number;
  /** Where the points go, if not in the unit cube. */
  box?: BoxSides;
}

/** Fills `points` from the Sobol sequence. `table` has 32 direction numbers for each coordinate. */
export function fillSobol(
  { data, rows, columns }: Matrix,
  table: Int32Array,
  { seed, start = 0, box }: SequenceRange,
): void {
  const levels = 32 - Math.clz32(start + rows);
  const blockRows = Math.min(rows, Math.ceil(BLOCK / columns));
  // Scrambled points move to the centres of their cells of width 2⁻⁵², away from 0.
  const offset = seed === undefined ? 1 : 1 - Number.EPSILON / 2;
  withArena((arena, kernels) => {
    const directions = arena.doubles(levels * columns + 1);
    const state = arena.doubles(columns + 1);
    const block = arena.doubles(blockRows * columns + 1);
    const sides = arena.put(box);
    kernels.startSobol(arena.put(table), table.length / 32, columns, levels, seed ?? -1, start, directions, state);
    for (let row = 0; row < rows; row += blockRows) {
      const count = Math.min(blockRows, rows - row);
      kernels.fillSobol(directions, state, columns, start + row, count, offset, block);
      if (box) kernels.scaleToBox(block, count, columns, sides);
      data.set(arena.viewDoubles(block, count * columns), row * columns);
    }
  });
}

/** Maps uniforms to a box in place. */
export function scaleToBox({ data, rows, columns }: Matrix, sides: BoxSides): void {
  const blockRows = Math.min(rows, Math.ceil(BLOCK / columns));
  withArena((arena, kernels) => {
    const [box, block] = [arena.put(sides), arena.doubles(blockRows * columns + 1)];
    for (let row = 0; row < rows; row += blockRows) {
      const count = Math.min(blockRows, rows - row);
      const view = arena.viewDoubles(block, count * columns);
      view.set(data.subarray(row * columns, (row + count) * columns));
      kernels.scaleToBox(block, count, columns, box);
      data.set(view, row * columns);
    }
  });
}
