// Cuts ml-matrix down to its symmetric eigenvalue solver, and @assemblyscript/loader to instantiation. A bundler cannot do
// that alone: it keeps every method of a class, and both sides of a test on an option. test/api/bundled.test.js and
// test/linalg/eigen.test.js check the results against the whole libraries.
import { readFileSync } from 'node:fs';
import { transformSync } from 'esbuild';

/** All that the solver uses of matrix.js. */
const BARE_MATRICES = `
  export class AbstractMatrix {
    static checkMatrix(matrix) { return matrix; }
    isSquare() { return this.rows === this.columns; }
    isEmpty() { return this.rows === 0; }
  }
  export default class Matrix {
    constructor(rows, columns) {
      this.rows = rows;
      this.data = Array.from({ length: rows }, () => new Float64Array(columns));
    }
    get(i, j) { return this.data[i][j]; }
    set(i, j, value) { this.data[i][j] = value; }
  }`;

const ENTRY = `
  export { default as EigenvalueDecomposition } from './dc/evd.js';
  export { default as WrapperMatrix1D } from './wrap/WrapperMatrix1D.js';`;

const symmetricOnly = (path) =>
  transformSync(readFileSync(path, 'utf8').replace('if (isSymmetric)', 'if (true)'), { minifySyntax: true }).code;

/** The loader's own `instantiateSync`. The core imports nothing and its exports take only numbers, so nothing is added to either. */
function plainInstantiation(path) {
  const functions = readFileSync(path, 'utf8').match(/^(function isModule|export function instantiateSync)\(.*?^}/gms);
  if (functions?.length !== 2) throw new Error(`${path} has changed, so scripts/trim-dependencies.js must too.`);
  return `
    const preInstantiate = () => {};
    const postInstantiate = (_, instance) => instance.exports;
    ${functions.join('\n')}`;
}

/** The settings for esbuild. The entry that ml-matrix exports is CommonJS, so its sources take its place. */
export const TRIMMED = {
  alias: { 'ml-matrix': './node_modules/ml-matrix/src/index.js' },
  plugins: [
    {
      name: 'trim-dependencies',
      setup({ onLoad }) {
        onLoad({ filter: /ml-matrix.src.index\.js$/ }, () => ({ contents: ENTRY }));
        onLoad({ filter: /ml-matrix.src.matrix\.js$/ }, () => ({ contents: BARE_MATRICES }));
        onLoad({ filter: /ml-matrix.src.dc.evd\.js$/ }, ({ path }) => ({ contents: symmetricOnly(path) }));
        onLoad({ filter: /@assemblyscript.loader.index\.js$/ }, ({ path }) => ({ contents: plainInstantiation(path) }));
      },
    },
  ],
};
