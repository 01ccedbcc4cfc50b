export * from './distributions/index.js';
export { type ErrorCode, LowvarError } from './errors.js';
export type { MatrixInput, TableInput } from './input/arrays.js';
export { type LeastSquaresFit, weightedLeastSquares } from './linalg/least-squares.js';
export type { Matrix } from './matrix.js';
export * from './models/index.js';
export type { Diagnostics, Estimate, Warning, WarningCode } from './result.js';
export * from './spatial/index.js';
