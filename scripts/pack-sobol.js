// Packs Joe and Kuo's direction numbers into src/random/sobol-table.ts.
// Usage: node scripts/pack-sobol.js FILE, where FILE is new-joe-kuo-6.21201 or its first lines.
//
// Each dimension from the second takes one bit, set if its degree s exceeds the last one's; the s − 1 inner
// coefficients of its polynomial; and each initial number m_k in k − 1 bits, since it is odd and below 2^k.
import { readFileSync, writeFileSync } from 'node:fs';

const DIMENSIONS = 1024;

const lines = readFileSync(process.argv[2], 'utf8').trim().split('\n').slice(1, DIMENSIONS);
const binary = (value, width) => (width === 0 ? '' : value.toString(2).padStart(width, '0'));
let bits = '';
let lastDegree = 0;
for (const line of lines) {
  const [, degree, polynomial, ...initial] = line.trim().split(/\s+/).map(Number);
  bits += binary(degree - lastDegree, 1) + binary(polynomial, degree - 1);
  bits += initial.map((m, k) => binary(m >> 1, k)).join('');
  lastDegree = degree;
}
const bytes = Buffer.from(bits.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2)));
writeFileSync(
  'src/random/sobol-table.ts',
  `// Written by scripts/pack-sobol.js.
/*! Sobol direction numbers: Copyright (c) 2008, Frances Y. Kuo and Stephen Joe. BSD-style licence; see NOTICE. */
export const TABULATED_DIMENSIONS = ${lines.length + 1};
export const PACKED_DIRECTIONS: string =
  '${bytes.toString('base64')}';
`,
);
