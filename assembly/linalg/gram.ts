// Blocked loops around the microkernel. Results have room for whole tiles: rows and columns padded to four.
import { at } from '../memory';
import { multiplyTile } from './microkernel';
import { padded, panelAt } from './pack';

const CACHED_DOUBLES = 24 * 1024;

/** How many packed vectors stay in the second-level cache while others stream past them. */
export function cachedVectors(depth: i32): i32 {
  return max(4, (CACHED_DOUBLES / max(depth, 4)) & ~3);
}

/** c[i][j] += alpha · ⟨aᵢ, bⱼ⟩ for packed vectors. With `upper`, only the tiles on and above the diagonal. */
export function multiplyPacked(
  a: usize,
  aCount: i32,
  b: usize,
  bCount: i32,
  depth: i32,
  alpha: f64,
  upper: bool,
  c: usize,
  stride: i32,
): void {
  const fullDepth = padded(depth);
  const step = cachedVectors(fullDepth);
  for (let first = 0; first < bCount; first += step) {
    const last = min(first + step, bCount);
    for (let i = 0; i < aCount; i += 4) {
      const panel = panelAt(a, i, fullDepth);
      for (let j = upper ? max(i, first) : first; j < last; j += 4) {
        multiplyTile(panel, panelAt(b, j, fullDepth), fullDepth, alpha, at(c, i * stride + j), stride);
      }
    }
  }
}
