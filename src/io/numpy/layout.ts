// Which axes of NumPy arrays hold the chains and the draws. The files do not say.
import { arrayColumns, chainsOf, type DrawArray, joinArrays, type Layout } from '../arrays.js';
import { badFile } from '../bytes.js';
import type { ChainOptions } from '../chains.js';
import type { Table, Wanted } from '../table.js';
import { plural } from '../wording.js';

const ROWS: Layout = { draw: 0 };
/** As ArviZ and NumPyro have them. */
const CHAINS_FIRST: Layout = { chain: 0, draw: 1 };
/** As CmdStanPy and emcee have them. */
const DRAWS_FIRST: Layout = { chain: 1, draw: 0 };

/** A table with more rows than this is not guessed to hold a chain in each. Runs seldom have more. */
const MOST_LIKELY_CHAINS = 16;

function findLayout(file: string, shapes: number[][], { chains, walkers }: ChainOptions, byVariable: boolean): Layout {
  const [first, second] = shapes[0];
  if (shapes.some((shape) => shape.length < 2 || shape[1] !== second)) return ROWS;
  const isTable = shapes.every((shape) => shape.length === 2);
  if (second === walkers) return DRAWS_FIRST;
  const count = chains ?? walkers;
  if (first === count) return CHAINS_FIRST;
  if (isTable && (count || !byVariable || first >= second)) return ROWS;
  if (second === count) return DRAWS_FIRST;
  if (count === 1 || (count && first % count === 0 && first > second)) return ROWS;
  const isLikely = isTable ? first <= MOST_LIKELY_CHAINS && second >= 10 * first : first <= second;
  if (!count && isLikely) return CHAINS_FIRST;
  const shape = shapes.reduce((a, b) => (b.length > a.length ? b : a));
  const question = isTable
    ? `whether it holds ${first} chains, or 1 with a draw in each row`
    : `whether it holds ${first} chains or ${second}, or 1 if the first axis holds all the draws. For emcee, give \`walkers\``;
  throw badFile(`${file} has the shape (${shape.join(', ')}). Say with \`chains\` ${question}.`);
}

/** The first axes of the arrays have one length. `byVariable`: each is likely to be one variable of a model. */
export function arrayTable(
  file: string,
  arrays: DrawArray[],
  wanted: Wanted,
  options: ChainOptions,
  byVariable = false,
): Table {
  const layout = findLayout(
    file,
    arrays.map(({ shape }) => shape),
    options,
    byVariable,
  );
  const parts = arrays.map((array) => arrayColumns(array, layout, wanted));
  const chains = chainsOf(arrays[0], layout);
  const rows = chains.length * chains[0];
  const table = { source: file, rows, ...joinArrays(parts) };
  if (layout.chain !== undefined) {
    if (options.walkers) return { ...table, sample: { chains }, ensembles: [chains.length], notes: [] };
    const axes = [plural(chains.length, 'chain'), plural(chains[0], 'draw')];
    const note = `${file}: read the first two axes as ${axes[layout.chain]} and ${axes[layout.draw]}.`;
    const isGuess = layout === DRAWS_FIRST || !options.chains;
    return { ...table, sample: { chains }, notes: isGuess ? [note] : [] };
  }
  const doubt = `${file}: each of its ${plural(rows, 'row')} is a draw. If they are chains, say so with \`chains\`.`;
  return { ...table, notes: table.names.length > rows ? [doubt] : [] };
}
