import { ENTRY_BYTES } from './pack';

function addScaled(to: usize, low: v128, high: v128, alpha: v128): void {
  v128.store(to, f64x2.add(v128.load(to), f64x2.mul(alpha, low)));
  v128.store(to, f64x2.add(v128.load(to, 16), f64x2.mul(alpha, high)), 16);
}

/**
 * c[i][j] += alpha · Σₖ a[k][i] · b[k][j] on one 4 × 4 tile, where `a` and `b` are packed panels, `depth` is a multiple
 * of four and the rows of `c` are `stride` doubles apart. The eight accumulators stay in registers; a wider tile spills.
 */
export function multiplyTile(a: usize, b: usize, depth: i32, alpha: f64, c: usize, stride: i32): void {
  let c0 = f64x2.splat(0);
  let d0 = c0;
  let c1 = c0;
  let d1 = c0;
  let c2 = c0;
  let d2 = c0;
  let c3 = c0;
  let d3 = c0;
  const end = a + <usize>depth * ENTRY_BYTES;
  // Four steps a turn are an eighth faster in Node 20. The exits between them are never taken, since no panel starts
  // at such an address: they keep V8 from moving all the loads to the top, and spilling the sums to make room.
  while (a < end) {
    let low = v128.load(b);
    let high = v128.load(b, 16);
    let x = v128.load64_splat(a);
    c0 = f64x2.add(c0, f64x2.mul(x, low));
    d0 = f64x2.add(d0, f64x2.mul(x, high));
    x = v128.load64_splat(a, 8);
    c1 = f64x2.add(c1, f64x2.mul(x, low));
    d1 = f64x2.add(d1, f64x2.mul(x, high));
    x = v128.load64_splat(a, 16);
    c2 = f64x2.add(c2, f64x2.mul(x, low));
    d2 = f64x2.add(d2, f64x2.mul(x, high));
    x = v128.load64_splat(a, 24);
    c3 = f64x2.add(c3, f64x2.mul(x, low));
    d3 = f64x2.add(d3, f64x2.mul(x, high));
    if (a === 1) break;
    low = v128.load(b, 32);
    high = v128.load(b, 48);
    x = v128.load64_splat(a, 32);
    c0 = f64x2.add(c0, f64x2.mul(x, low));
    d0 = f64x2.add(d0, f64x2.mul(x, high));
    x = v128.load64_splat(a, 40);
    c1 = f64x2.add(c1, f64x2.mul(x, low));
    d1 = f64x2.add(d1, f64x2.mul(x, high));
    x = v128.load64_splat(a, 48);
    c2 = f64x2.add(c2, f64x2.mul(x, low));
    d2 = f64x2.add(d2, f64x2.mul(x, high));
    x = v128.load64_splat(a, 56);
    c3 = f64x2.add(c3, f64x2.mul(x, low));
    d3 = f64x2.add(d3, f64x2.mul(x, high));
    if (a === 2) break;
    low = v128.load(b, 64);
    high = v128.load(b, 80);
    x = v128.load64_splat(a, 64);
    c0 = f64x2.add(c0, f64x2.mul(x, low));
    d0 = f64x2.add(d0, f64x2.mul(x, high));
    x = v128.load64_splat(a, 72);
    c1 = f64x2.add(c1, f64x2.mul(x, low));
    d1 = f64x2.add(d1, f64x2.mul(x, high));
    x = v128.load64_splat(a, 80);
    c2 = f64x2.add(c2, f64x2.mul(x, low));
    d2 = f64x2.add(d2, f64x2.mul(x, high));
    x = v128.load64_splat(a, 88);
    c3 = f64x2.add(c3, f64x2.mul(x, low));
    d3 = f64x2.add(d3, f64x2.mul(x, high));
    if (a === 3) break;
    low = v128.load(b, 96);
    high = v128.load(b, 112);
    x = v128.load64_splat(a, 96);
    c0 = f64x2.add(c0, f64x2.mul(x, low));
    d0 = f64x2.add(d0, f64x2.mul(x, high));
    x = v128.load64_splat(a, 104);
    c1 = f64x2.add(c1, f64x2.mul(x, low));
    d1 = f64x2.add(d1, f64x2.mul(x, high));
    x = v128.load64_splat(a, 112);
    c2 = f64x2.add(c2, f64x2.mul(x, low));
    d2 = f64x2.add(d2, f64x2.mul(x, high));
    x = v128.load64_splat(a, 120);
    c3 = f64x2.add(c3, f64x2.mul(x, low));
    d3 = f64x2.add(d3, f64x2.mul(x, high));
    a += 4 * ENTRY_BYTES;
    b += 4 * ENTRY_BYTES;
  }
  const scale = f64x2.splat(alpha);
  const rowBytes = (<usize>stride) << 3;
  addScaled(c, c0, d0, scale);
  addScaled(c + rowBytes, c1, d1, scale);
  addScaled(c + 2 * rowBytes, c2, d2, scale);
  addScaled(c + 3 * rowBytes, c3, d3, scale);
}
