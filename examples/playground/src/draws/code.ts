import { literal } from '../literal.ts';
import type { DrawsRequest } from './read.ts';

/** A Node module to run in the files' folder. It mirrors compare.ts. */
export function drawsCode({ files, columns }: DrawsRequest): string {
  return `import { createReadStream } from 'node:fs';
import { estimateColumns, readDraws } from 'lowvar/io';

const names = ${literal(files.map(({ name }) => name))};
const files = names.map((name) => ({ name, data: createReadStream(name) }));
const draws = await readDraws(files${Object.keys(columns).length > 0 ? `, ${literal(columns)}` : ''});

for (const { name, value, stdError, warnings } of estimateColumns(draws)) {
  console.log('%s', name, value, '±', stdError, ...warnings);
}
`;
}
