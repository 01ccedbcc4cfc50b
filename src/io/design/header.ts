// The comment at the top of a design file, which describes the design. docs/files.md specifies it.
import { requireKnownVersion, show } from '../../core/errors.js';
import { isRecord } from '../../core/input/arrays.js';
import { SAMPLE_VERSION } from '../../pipeline/sample.js';
import { badFile } from '../bytes.js';

export const ID_COLUMN = 'id__';

const FORMAT = 2;
/** A cell of a spreadsheet holds 32,767 characters. */
const LONGEST_LINE = 30_000;
/** A spreadsheet may quote the line, split it at its spaces and pad it with separators. */
const MARKER = /^\ufeff?"?#[\s",;]+lowvar[\s",;]+draw[\s",;]+(?=\{|format=)/;

export interface DesignHeader {
  rows: number;
  points: string[];
  columns: string[];
  /** The checksum of each column. Version 1 has none. */
  sums?: number[];
  sample: Record<string, unknown>;
}

export function checkVersion(file: string, version: unknown, newest = SAMPLE_VERSION): void {
  if (!Number.isInteger(version) || (version as number) < 1) {
    throw badFile(`${file} has the format version ${show(version)}; expected a whole number.`);
  }
  requireKnownVersion(file, version as number, newest);
}

/** The JSON is percent-encoded, so that it holds no quotation mark or separator for a spreadsheet to act on. */
export function* headerLines(header: DesignHeader): Iterable<string> {
  const text = JSON.stringify(header).replace(/[^\w{}[\]:.+-]/gu, (sign) =>
    encodeURIComponent(sign).replace("'", '%27'),
  );
  for (let start = 0; start < text.length; start += LONGEST_LINE) {
    yield `# lowvar draw format=${FORMAT} ${text.slice(start, start + LONGEST_LINE)}`;
  }
}

export const isHeaderLine = (text: string) => MARKER.test(text);

/**
 * Version 1 was plain JSON. A spreadsheet splits that at its commas and drops or doubles quotation marks, so they are
 * all removed and put back. Of its strings, only a warning's message can hold punctuation.
 */
function mendQuotes(text: string): string {
  const bare = text.replaceAll('"', '').replace(/[\s,;]+$/, '');
  return bare.replace(/message:([^}]*)|[;\t]|[^{}[\]:,;\t]+/g, (token, message?: string) => {
    if (message !== undefined) return `"message":${JSON.stringify(message)}`;
    if (/^[;\t]$/.test(token)) return ',';
    return /^(?:true|false|null|-?\d.*)$/.test(token) ? token : JSON.stringify(token);
  });
}

function tryJson(makeText: () => string): unknown {
  try {
    return JSON.parse(makeText());
  } catch {
    return undefined;
  }
}

/** Nothing if the lines are damaged past repair: the file can then still serve as results beside the original. */
export function readDesignHeader(file: string, lines: string[]): DesignHeader | undefined {
  const parts = lines.map((line) => line.replace(MARKER, ''));
  const version = /^format=(\d+)/.exec(parts[0])?.[1];
  if (version) checkVersion(file, Number(version), FORMAT);
  const header = version
    ? tryJson(() => decodeURIComponent(parts.map((part) => part.replace(/^format=\d+|[\s",;]/g, '')).join('')))
    : (tryJson(() => parts[0]) ?? tryJson(() => mendQuotes(parts[0])));
  if (!isRecord(header)) return undefined;
  if (!version) checkVersion(file, header.format, 1);
  const isNames = (list: unknown) => Array.isArray(list) && list.every((name) => typeof name === 'string');
  const { rows, points, columns, sums, sample } = header;
  const sound =
    Number.isInteger(rows) &&
    isNames(points) &&
    isNames(columns) &&
    isRecord(sample) &&
    (sums === undefined || Array.isArray(sums));
  return sound ? ({ rows, points, columns, sums, sample } as DesignHeader) : undefined;
}
