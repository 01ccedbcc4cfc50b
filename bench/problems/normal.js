// The standard normal law, computed without lowvar.
import erfc from '@stdlib/math-base-special-erfc';

export const normalCdf = (z) => erfc(-z / Math.SQRT2) / 2;
export const normalDensity = (z) => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
