/**
 * `{ ...base, ...added }`, for code that every run passes through. In Node 20 a literal that starts with a spread and then
 * adds a key gets a new hidden class each time, which is ten times slower to make and slows whatever reads it.
 */
export const extended = <Base extends object | undefined, Added extends object>(base: Base, added: Added) =>
  Object.assign({}, base, added);
