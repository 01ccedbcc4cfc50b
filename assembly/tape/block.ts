// One function at a block of points.
import { expBlock, logBlock } from './exp-log';
import { Operation } from './operations';
import { scalar } from './scalar';

const ONE = memory.data<f64>([1]);

function one(): v128 {
  return v128.load64_splat(ONE);
}

function zero(): v128 {
  return f64x2.splat(0);
}

function timesUnlessZero(a: v128, b: v128): v128 {
  return v128.and(f64x2.mul(a, b), f64x2.ne(a, zero()));
}

// A lane with all its bits set is a NaN.
function truth(holds: v128, a: v128, b: v128): v128 {
  return v128.or(v128.and(holds, one()), v128.or(f64x2.ne(a, a), f64x2.ne(b, b)));
}

function choose(condition: v128, a: v128, b: v128): v128 {
  return v128.or(v128.bitselect(b, a, f64x2.eq(condition, zero())), f64x2.ne(condition, condition));
}

/** Given e = exp(−|x|). */
function logistic(x: v128, e: v128): v128 {
  return f64x2.div(v128.bitselect(e, one(), f64x2.lt(x, zero())), f64x2.add(one(), e));
}

/** Writes the function of the `points` numbers at `a`, `b` and `c` to `to`, which is none of them. All hold whole pairs. */
export function applyToBlock(operation: i32, to: usize, a: usize, b: usize, c: usize, points: i32): void {
  const bytes = (<usize>points) << 3;
  switch (operation) {
    case Operation.Divide:
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, f64x2.div(v128.load(a + i), v128.load(b + i)));
      return;
    case Operation.TimesUnlessZero:
      for (let i: usize = 0; i < bytes; i += 16)
        v128.store(to + i, timesUnlessZero(v128.load(a + i), v128.load(b + i)));
      return;
    case Operation.Select:
      for (let i: usize = 0; i < bytes; i += 16)
        v128.store(to + i, choose(v128.load(a + i), v128.load(b + i), v128.load(c + i)));
      return;
    case Operation.Less:
      for (let i: usize = 0; i < bytes; i += 16)
        v128.store(to + i, truth(f64x2.lt(v128.load(a + i), v128.load(b + i)), v128.load(a + i), v128.load(b + i)));
      return;
    case Operation.LessOrEqual:
      for (let i: usize = 0; i < bytes; i += 16)
        v128.store(to + i, truth(f64x2.le(v128.load(a + i), v128.load(b + i)), v128.load(a + i), v128.load(b + i)));
      return;
    case Operation.Equal:
      for (let i: usize = 0; i < bytes; i += 16)
        v128.store(to + i, truth(f64x2.eq(v128.load(a + i), v128.load(b + i)), v128.load(a + i), v128.load(b + i)));
      return;
    case Operation.IsNaN:
      for (let i: usize = 0; i < bytes; i += 16)
        v128.store(to + i, v128.and(f64x2.ne(v128.load(a + i), v128.load(a + i)), one()));
      return;
    case Operation.Min:
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, f64x2.min(v128.load(a + i), v128.load(b + i)));
      return;
    case Operation.Max:
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, f64x2.max(v128.load(a + i), v128.load(b + i)));
      return;
    case Operation.Abs:
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, f64x2.abs(v128.load(a + i)));
      return;
    case Operation.Floor:
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, f64x2.floor(v128.load(a + i)));
      return;
    case Operation.Ceil:
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, f64x2.ceil(v128.load(a + i)));
      return;
    case Operation.Trunc:
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, f64x2.trunc(v128.load(a + i)));
      return;
    case Operation.Sqrt:
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, f64x2.sqrt(v128.load(a + i)));
      return;
    case Operation.InvLogit:
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, logistic(v128.load(a + i), v128.load(b + i)));
      return;
    case Operation.Exp:
      expBlock(to, a, bytes);
      return;
    case Operation.ExpOfMinusAbs:
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, f64x2.neg(f64x2.abs(v128.load(a + i))));
      expBlock(to, to, bytes);
      return;
    case Operation.Log:
    case Operation.Log1p:
      logBlock(to, a, bytes, operation === Operation.Log1p);
      return;
    case Operation.Log1pExp:
      logBlock(to, b, bytes, true);
      for (let i: usize = 0; i < bytes; i += 16)
        v128.store(to + i, f64x2.add(v128.load(to + i), f64x2.pmax(v128.load(a + i), zero())));
      return;
    case Operation.LogSumExp:
      // Equal infinities have no difference. This takes their NaN to 1.
      for (let i: usize = 0; i < bytes; i += 16) v128.store(to + i, f64x2.pmin(one(), v128.load(c + i)));
      logBlock(to, to, bytes, true);
      for (let i: usize = 0; i < bytes; i += 16)
        v128.store(to + i, f64x2.add(v128.load(to + i), f64x2.max(v128.load(a + i), v128.load(b + i))));
      return;
  }
  let value: f64 = 0;
  for (let i: usize = 0; i < bytes; i += 8) {
    value = scalar(operation, load<f64>(a + i), load<f64>(b + i), load<f64>(c + i));
    store<f64>(to + i, value);
  }
  if (points & 1) store<f64>(to + bytes, value);
}
