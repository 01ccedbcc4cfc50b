// From bytes to lines, whatever the encoding and the line ends.
import { checkLimit, LIMITS } from '../core/limits.js';
import { joinBytes, type OpenFile, startsWith } from './bytes.js';

/** By the byte-order mark or, without one, by the zero half of each ASCII character. */
function utf16Label(head: Uint8Array): string | undefined {
  if (startsWith(head, '\xff\xfe')) return 'utf-16le';
  if (startsWith(head, '\xfe\xff')) return 'utf-16be';
  const zerosAt = (parity: number) => head.filter((byte, i) => byte === 0 && i % 2 === parity).length / head.length;
  if (zerosAt(1) > 0.4 && zerosAt(0) < 0.1) return 'utf-16le';
  return zerosAt(0) > 0.4 && zerosAt(1) < 0.1 ? 'utf-16be' : undefined;
}

function strictUtf8(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Without `stream`, some versions of Node decode this code page as Latin-1. */
const windows1252 = (bytes: Uint8Array) => new TextDecoder('windows-1252').decode(bytes, { stream: true });

/** UTF-8, except that each run of bytes that is not valid there is Windows-1252. Only names can depend on this guess. */
function decodeBytes(bytes: Uint8Array): string {
  const decodeRun = (run: string, start: number) => strictUtf8(bytes.subarray(start, start + run.length)) ?? run;
  return strictUtf8(bytes) ?? windows1252(bytes).replace(/\P{ASCII}+/gu, decodeRun);
}

export function headText({ head }: OpenFile): string {
  const label = utf16Label(head);
  return label ? new TextDecoder(label).decode(head) : decodeBytes(head);
}

async function* decode({ head, chunks }: OpenFile): AsyncIterable<string> {
  const label = utf16Label(head);
  if (label) {
    const decoder = new TextDecoder(label);
    for await (const chunk of chunks) yield decoder.decode(chunk, { stream: true });
    yield decoder.decode();
    return;
  }
  let carried: Uint8Array[] = [];
  for await (const chunk of chunks) {
    // Cutting after an ASCII byte never splits a character.
    const end = chunk.findLastIndex((byte) => byte < 0x80) + 1;
    if (end > 0) {
      yield decodeBytes(joinBytes([...carried, chunk.subarray(0, end)]));
      carried = [];
    }
    if (end < chunk.length) carried.push(Uint8Array.from(chunk.subarray(end)));
  }
  yield decodeBytes(joinBytes(carried));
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
