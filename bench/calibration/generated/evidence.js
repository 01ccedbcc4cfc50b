// Logarithms of normalising constants.
import { evidence } from 'lowvar';
import { forEachDensity } from './densities.js';

export default forEachDensity((random, { target, logMass, note }) => {
  const options = { target, n: random.count(500, 20_000) };
  return { truth: logMass, options, note, run: (seed) => evidence({ ...options, seed }) };
});
