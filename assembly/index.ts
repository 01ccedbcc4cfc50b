// Kernels over raw pointers. They keep no state and never allocate: the host owns all memory above `heapBase`.

export * from './basis';
export * from './emulator';
export * from './interpolant';
export * from './kernel';
export * from './linalg';
export * from './mixture';
export * from './piecewise';
export * from './random';
export * from './spatial';
export * from './tape';

export function heapBase(): usize {
  return __heap_base;
}
