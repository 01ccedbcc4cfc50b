import type { PolynomialFamily } from '../../core/law.js';
import type { Matrix } from '../../core/matrix.js';
import { sobolPoints } from '../../random/sobol.js';
import { mapSpecial } from '../../wasm/special.js';

/** Scrambled Sobol points in standard coordinates. */
export function standardNet(families: PolynomialFamily[], size: number, seed: number): Matrix {
  const net = sobolPoints(size, families.length, { seed });
  const { data, columns } = net;
  const normals = families.includes('hermite') ? mapSpecial('normalQuantile', data) : data;
  for (let k = 0; k < data.length; k++) data[k] = families[k % columns] === 'hermite' ? normals[k] : 2 * data[k] - 1;
  return net;
}
