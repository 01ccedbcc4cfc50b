export type { FileInput } from './bytes.js';
export { type ColumnEstimate, estimateColumns } from './estimate-columns.js';
export { compileExpression } from './expression/compile.js';
export { type FileDraws, type ReadOptions, readDraws } from './read-draws.js';
export { roundToError } from './round.js';
