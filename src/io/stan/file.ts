// One Stan CSV file: one chain's output or diagnostics, with its warm-up dropped.
import { show } from '../../core/errors.js';
import { badFile, type OpenFile } from '../bytes.js';
import { RowCollector } from '../column-builder.js';
import { NumberReader } from '../numbers.js';
import { type Column, sliceRows, type Wanted } from '../table.js';
import { readLines } from '../text.js';
import { cleanName, plural } from '../wording.js';
import { readStanHeader, type StanHeader } from './header.js';

export interface StanFile {
  name: string;
  header: StanHeader;
  rows: number;
  /** Rows of warm-up that were dropped. */
  dropped: number;
  /** lp__ and the others that both files of a chain hold. */
  sampler: Column[];
  /** The model's quantities or, in a diagnostic file, its unconstrained parameters. */
  names: string[];
  columns: Column[];
  /** Of the potential, −log p. Only a diagnostic file has them. */
  gradients?: Column[];
  notes: string[];
}

const OVERWRITTEN = 'Did two runs write to this file? Each chain needs its own output and diagnostic file.';
/** As C++ writes numbers. Every cell is checked, used or not, since a bad one means that the file is damaged. */
const NUMBER = /^\s*[+-]?(?:\d+(?:\.\d*)?(?:e[+-]?\d+)?|inf(?:inity)?|nan(?:\(\w*\))?)\s*$/i;

/** Positions, momenta and gradients are told apart by place, since a parameter may itself be called g_x. */
function diagnosticDimension(names: string[]): number {
  const d = names.length / 3;
  const isTriple = (name: string, j: number) => names[d + j] === `p_${name}` && names[2 * d + j] === `g_${name}`;
  return Number.isInteger(d) && names.slice(0, d).every(isTriple) ? d : 0;
}

interface Body {
  header: StanHeader;
  names: string[];
  /** The number of sampler columns, and of unconstrained parameters (0 in an output file). */
  offset: number;
  dimension: number;
  rows: RowCollector;
}

function startBody(file: string, comments: string[], line: string, wanted: Wanted): Body {
  const header = readStanHeader(file, comments);
  const names = line.split(',').map(cleanName);
  const offset = names.findLastIndex((name) => name.endsWith('__')) + 1;
  const dimension = offset > 0 ? diagnosticDimension(names.slice(offset)) : 0;
  const keep = (name: string, j: number) => {
    if (j < offset) return 'numbers';
    if (dimension === 0) return wanted(name);
    return Math.floor((j - offset) / dimension) === 1 ? undefined : 'numbers';
  };
  return { header, names, offset, dimension, rows: new RowCollector(file, names, keep, new NumberReader('.')) };
}

/** The header's word, unless a finished file has exactly the rows of the other case. Early RStan gave no word. */
function warmupRowsIn({ warmupRows, savedWarmup, drawRows }: StanHeader, rows: number, finished: boolean): number {
  if (finished && rows === drawRows) return 0;
  if (finished && rows - warmupRows === drawRows) return warmupRows;
  return savedWarmup === false ? 0 : warmupRows;
}

export async function readStanFile(file: OpenFile, wanted: Wanted): Promise<StanFile> {
  const { name } = file;
  const comments: string[] = [];
  const strays: number[] = [];
  let body: Body | undefined;
  let finished = false;
  await readLines(file, (text, line, ended) => {
    if (/^[\s,]*$/.test(text)) return;
    if (text[0] === '#') {
      if (!body) comments.push(text);
      else finished ||= text.includes('Elapsed Time');
      return;
    }
    if (!ended && !finished) {
      throw badFile(
        `${name} ends in the middle of line ${line}: the run was killed, or is still going. To use the draws so far, remove that line.`,
      );
    }
    if (!body) {
      body = startBody(name, comments, text, wanted);
      return;
    }
    const cells = text.split(',');
    const fits = cells.length === body.names.length;
    const bad = fits ? cells.findIndex((cell) => !NUMBER.test(cell)) : -1;
    if (!fits || bad >= 0) {
      const fault =
        bad < 0
          ? ` is not a row of ${body.names.length} numbers: it reads ${show(text.trim())}`
          : `, column ${bad + 1} (${body.names[bad]}) is ${show(cells[bad])}, not a number`;
      const since = strays.length > 0 ? ` Rows also follow the end of the run, from line ${strays[0]}.` : '';
      throw badFile(`${name}, line ${line}${fault}.${since} ${OVERWRITTEN}`);
    }
    if (finished) strays.push(line);
    else body.rows.add(cells, line);
  });
  if (!body) throw badFile(`${name} has Stan's settings but no draws: the run stopped before it began sampling.`);

  const { header, names, offset, dimension } = body;
  const total = body.rows.lines.rows;
  const dropped = warmupRowsIn(header, total, finished);
  const rows = total - dropped;
  const expected = header.drawRows ?? rows;
  if (rows < 1) throw badFile(`${name} has no draws after warm-up: it ends after ${plural(total, 'row')}.`);
  if (rows > expected) {
    const line = body.rows.lines.lineOf(dropped + expected);
    throw badFile(
      `${name}, line ${line} is past the ${plural(expected, 'draw')} that its header states. ${OVERWRITTEN}`,
    );
  }
  const notes: string[] = [];
  if (rows < expected) notes.push(`${name} has only ${rows} of its ${expected} draws: the run did not finish.`);
  if (strays.length > 0) {
    notes.push(
      `${name}: left out ${plural(strays.length, 'row')} after the end of the run, from line ${strays[0]}. ${OVERWRITTEN}`,
    );
  }
  const columns = body.rows.finish().map((column) => sliceRows(column, dropped, total));
  const end = dimension > 0 ? offset + dimension : undefined;
  return {
    name,
    header,
    rows,
    dropped,
    sampler: columns.slice(0, offset),
    names: names.slice(offset, end),
    columns: columns.slice(offset, end),
    gradients: end === undefined ? undefined : columns.slice(end),
    notes,
  };
}
