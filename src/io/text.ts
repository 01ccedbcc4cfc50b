// From bytes to lines, whatever the encoding and the line ends.
import { analyse } from 'chardet';
import { checkLimit, LIMITS } from '../core/limits.js';
import { HEAD_BYTES, type OpenFile } from './bytes.js';

/** A table has too few words to tell code pages apart, so chardet's choice is only among those that the manual names. */
const decoderFor = (bytes: Uint8Array) =>
  new TextDecoder(analyse(bytes).find(({ name }) => /^UTF-(?:8|16)/.test(name))?.name ?? 'windows-1252');

/** Without `stream`, some versions of Node decode Windows-1252 as Latin-1. */
const STREAM = { stream: true };

export const headText = ({ head }: OpenFile) => decoderFor(head).decode(head, STREAM);

async function* decode({ chunks }: OpenFile): AsyncIterable<string> {
  const ascii = new TextDecoder();
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for await (const chunk of chunks) {
    // ASCII says nothing of the encoding, so chardet is shown the first bytes that are something else.
    const first = decoder ? -1 : chunk.findIndex((byte) => byte === 0 || byte > 0x7f);
    if (first >= 0) decoder = decoderFor(chunk.subarray(first - (first % 2), first + HEAD_BYTES));
    yield (decoder ?? ascii).decode(chunk, STREAM);
  }
  if (decoder) yield decoder.decode();
}

export async function readText(file: OpenFile): Promise<string> {
  let whole = '';
  for await (const text of decode(file)) {
    const remedy = 'Save it as CSV, which is read a line at a time.';
    checkLimit(`The length of ${file.name}`, whole.length + text.length, LIMITS.textLength, remedy);
    whole += text;
  }
  return whole;
}

/** `number` counts from 1. `ended` is false for a last line that has no line end. */
export type LineHandler = (text: string, number: number, ended: boolean) => void;

export async function readLines(file: OpenFile, handle: LineHandler): Promise<void> {
  let open = '';
  let count = 0;
  let afterReturn = false;
  for await (const text of decode(file)) {
    if (text === '') continue;
    const fresh = afterReturn && text[0] === '\n' ? text.slice(1) : text;
    afterReturn = text.endsWith('\r');
    const lines = fresh.includes('\r') ? fresh.split(/\r\n?|\n/) : fresh.split('\n');
    const what = `The length of line ${count + 1} of ${file.name}`;
    checkLimit(what, open.length + lines[0].length, LIMITS.textLength, 'Write one row to a line.');
    lines[0] = open + lines[0];
    open = lines.pop() as string;
    for (const line of lines) handle(line, ++count, true);
  }
  if (open !== '') handle(open, count + 1, false);
}
