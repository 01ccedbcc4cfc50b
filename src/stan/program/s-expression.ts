// OCaml's S-expressions, in which Stan's compiler prints a checked program.

export type SExpression = string | SExpression[];

const TOKEN = /[()]|"(?:[^"\\]|\\.)*"|[^\s()]+/gs;
const ESCAPE = /\\(?:(\d{3})|\n[ \t]*|(.))/g;
const LETTERS: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b' };

/** A quoted atom spells each byte of UTF-8 beyond ASCII as a decimal escape. */
function unquoted(token: string): string {
  const bytes = token
    .slice(1, -1)
    .replace(ESCAPE, (_, code, letter = '') => (code ? String.fromCharCode(+code) : (LETTERS[letter] ?? letter)));
  return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
}

export function readSExpression(text: string): SExpression {
  const open: SExpression[][] = [[]];
  for (const token of text.match(TOKEN) ?? []) {
    if (token === '(') open.push([]);
    else {
      const item = token === ')' ? (open.pop() as SExpression[]) : token[0] === '"' ? unquoted(token) : token;
      open[open.length - 1].push(item);
    }
  }
  return open[0][0];
}

/** A variant is its tag, or a list of the tag and its parts. */
export const variantOf = (item: SExpression) =>
  (typeof item === 'string' ? [item] : item) as [string, ...SExpression[]];

/** A record is a list of (name value) pairs. */
export const recordOf = (item: SExpression): Record<string, SExpression> =>
  Object.fromEntries(item as [string, SExpression][]);

export const listOf = (item: SExpression) => item as SExpression[];
