import type { Value } from '../values/containers.js';

/** Stan's compiler has checked the arguments, so each function in a table states the types that it can be given. */
export type LibraryFunction = { call(...values: Value[]): Value }['call'];
