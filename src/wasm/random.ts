import { type Matrix, zeros } from '../core/matrix.js';
import { withArena } from './core.js';

/** The generator's 256 bits. */
export type GeneratorState = Int32Array;

const STATE_WORDS = 8;
const BLOCK = 8192;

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

/** Fills `points` from index `start` of the Sobol sequence. `table` has 32 direction numbers for each coordinate. */
export function fillSobol({ data, rows, columns }: Matrix, table: Int32Array, start: number, seed?: number): void {
  const levels = 32 - Math.clz32(start + rows);
  const blockRows = Math.min(rows, Math.ceil(BLOCK / columns));
  // Scrambled points move to the centres of their cells of width 2⁻⁵², away from 0.
  const offset = seed === undefined ? 1 : 1 - Number.EPSILON / 2;
  withArena((arena, kernels) => {
    const directions = arena.doubles(levels * columns);
    const state = arena.doubles(columns);
    const block = arena.doubles(blockRows * columns);
    kernels.startSobol(arena.put(table), table.length / 32, columns, levels, seed ?? -1, start, directions, state);
    for (let row = 0; row < rows; row += blockRows) {
      const count = Math.min(blockRows, rows - row);
      kernels.fillSobol(directions, state, columns, start + row, count, offset, block);
      data.set(arena.viewDoubles(block, count * columns), row * columns);
    }
  });
}
