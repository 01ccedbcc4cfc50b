// Made-up data for tests and benchmarks. The generator is not lowvar's, so the data does not depend on the code under test.

/** A Weyl sequence through an integer hash. */
export function generator(seed) {
  let state = Math.imul(seed + 1, 0x2c1b3c6d);
  const uniform = () => {
    state = (state + 0x9e3779b9) | 0;
    let x = Math.imul(state ^ (state >>> 16), 0x7feb352d);
    x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
    return (((x ^ (x >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

export const list = (length, entry) => Array.from({ length }, (_, i) => entry(i));
export const table = (rows, columns, entry) => list(rows, (i) => list(columns, (j) => entry(i, j)));
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);

/** A stationary AR(1) chain of standard normal states. */
export function autoregression(length, correlation, normal) {
  let state = normal();
  return list(length, () => {
    state = correlation * state + Math.sqrt(1 - correlation * correlation) * normal();
    return state;
  });
}
