import { at, get, set } from '../memory';

const MAX_SWEEPS = 50;

function subtractScaled(target: usize, source: usize, factor: f64, size: i32): void {
  const pair = f64x2.splat(factor);
  let j = 0;
  for (; j + 2 <= size; j += 2) {
    v128.store(at(target, j), f64x2.sub(v128.load(at(target, j)), f64x2.mul(pair, v128.load(at(source, j)))));
  }
  if (j < size) set(target, j, get(target, j) - factor * get(source, j));
}

/**
 * Coordinate descent on ½βᵀCβ − cᵀβ + penalty · ‖β‖₁, for a correlation matrix C. It starts from `beta`, and keeps
 * `slopes` equal to c − Cβ. It ends when a sweep moves no coefficient by more than `tolerance`.
 */
export function descendLasso(
  correlations: usize,
  size: i32,
  penalty: f64,
  tolerance: f64,
  beta: usize,
  slopes: usize,
): void {
  for (let sweep = 0, moved = true; moved && sweep < MAX_SWEEPS; sweep++) {
    moved = false;
    for (let j = 0; j < size; j++) {
      const free = get(beta, j) + get(slopes, j);
      const change = copysign(max(abs(free) - penalty, 0), free) - get(beta, j);
      if (change === 0) continue;
      set(beta, j, get(beta, j) + change);
      subtractScaled(slopes, at(correlations, j * size), change, size);
      if (abs(change) > tolerance) moved = true;
    }
  }
}
