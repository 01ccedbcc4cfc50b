export type { FileInput } from './bytes.js';
export { toCsv } from './csv/write-csv.js';
export { type ColumnEstimate, estimateColumns } from './estimate-columns.js';
export { compileExpression } from './expression/compile.js';
export { readVariables, type Variables } from './expression/variables.js';
export { groupWarnings, type WarningGroup } from './group-warnings.js';
export { type FileDraws, type ReadOptions, readDraws } from './read-draws.js';
export { roundToError } from './round.js';
