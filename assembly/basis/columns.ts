import { ENTRY_BYTES, padded, panelAt } from '../linalg/pack';
import { at } from '../memory';
import { clearPadding, setEntry } from './entries';

/**
 * Packed rows of features (xⱼ − shiftⱼ) · scaleⱼ, after a leading 1 if `constant`. `inputs` is row-major, `columns` wide,
 * with readable finite rows up to the next multiple of four.
 */
export function columnFeatures(
  inputs: usize,
  rows: i32,
  columns: i32,
  shifts: usize,
  scales: usize,
  constant: bool,
  features: usize,
): void {
  const width = columns + <i32>constant;
  const across = (<usize>columns) << 3;
  for (let i = 0; i < rows; i += 4) {
    const panel = panelAt(features, i, padded(width));
    if (constant) setEntry(panel, f64x2.splat(1));
    let to = panel + <usize>constant * ENTRY_BYTES;
    let from = at(inputs, i * columns);
    for (let j = 0; j < columns; j++) {
      const shift = v128.load64_splat(at(shifts, j));
      const scale = v128.load64_splat(at(scales, j));
      const low = v128.load_lane<u64>(from + across, v128.load64_zero(from), 1);
      const high = v128.load_lane<u64>(from + 3 * across, v128.load64_zero(from + 2 * across), 1);
      v128.store(to, f64x2.mul(f64x2.sub(low, shift), scale));
      v128.store(to, f64x2.mul(f64x2.sub(high, shift), scale), 16);
      to += ENTRY_BYTES;
      from += 8;
    }
    clearPadding(panel, width);
  }
}
