// Packs Joe and Kuo's direction numbers into src/random/sobol-table.ts.
// Usage: node scripts/pack-sobol.js FILE, where FILE is new-joe-kuo-6.21201 or its first lines.
//
// Each initial number m_k takes k − 1 bits, since it is odd and below 2^k. The polynomials are left out: they are all the
// primitive ones in ascending order, which the library finds again.
import { readFileSync, writeFileSync } from 'node:fs';

const DIMENSIONS = 1024;

const lines = readFileSync(process.argv[2], 'utf8').trim().split('\n').slice(1, DIMENSIONS);
const binary = (value, width) => (width === 0 ? '' : value.toString(2).padStart(width, '0'));
let bits = '';
for (const line of lines) {
  const initial = line.trim().split(/\s+/).slice(3).map(Number);
  bits += initial.map((m, k) => binary(m >> 1, k)).join('');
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
