// A k-d tree in one flat buffer with no pointers inside, so that it can be copied anywhere.
//
// With L leaves the nodes are numbered 1 … 2L − 1 as in a heap: the children of i are 2i and 2i + 1, and the leaves
// are L … 2L − 1. The buffer holds, in order:
//   leaves  16 points each, transposed (16 values an axis), then their 16 row numbers
//   boxes   for each inner node and axis, the low ends of its two children, then their high ends
//   splits  for each inner node, the value (f64) and axis (i32) that part its children
//   firsts  for each node, the lowest row number below it
// Only one leaf is not full; its spare slots hold +Infinity and NO_ROW.

export const LEAF_POINTS = 16;
export const AXIS_BYTES = 128;
export const NO_ROW = i32.MAX_VALUE;

export function leafCount(n: i32): i32 {
  return (n + LEAF_POINTS - 1) >> 4;
}

export function leafAt(tree: usize, d: i32, leaf: i32): usize {
  return tree + <usize>leaf * <usize>(d * AXIS_BYTES + 64);
}

export function rowsOf(leaf: usize, d: i32): usize {
  return leaf + <usize>(d * AXIS_BYTES);
}

export function boxesAt(boxes: usize, d: i32, node: i32): usize {
  return boxes + ((<usize>node * <usize>d) << 5);
}

export function splitAt(splits: usize, node: i32): usize {
  return splits + ((<usize>node) << 4);
}

/** A double, since the size of a tree that is too large must not wrap round. */
export function treeBytes(n: i32, d: i32): f64 {
  return <f64>leafCount(n) * (<f64>d * (AXIS_BYTES + 32) + 64 + 16 + 8);
}

export function depthOf(node: i32): i32 {
  return 31 - clz(node);
}
