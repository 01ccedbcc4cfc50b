// Which known name, if any, an unknown one was meant to be. The nearest is often another quantity, as mu is for mean.
import { distance } from 'fastest-levenshtein';

/** What to give in place of names that are in common use, but are not known here. */
export type Conversions = Record<string, string>;

const plain = (name: string) => name.toLowerCase().replace(/[-_ ]/g, '');
const sorted = (name: string) => [...name].sort().join('');

/** A short form, or a slip of one letter, of two that are swapped, or of two past the first three. */
function isSlip(given: string, known: string): boolean {
  const [a, b] = [plain(given), plain(known)];
  // Another first letter makes another word, as in dnorm and pnorm.
  if (a.length < 3 || a[0] !== b[0]) return false;
  if (b === known && b.startsWith(a)) return true;
  const edits = distance(a, b);
  return edits === 1 || (edits === 2 && (sorted(a) === sorted(b) || (a.length > 5 && b.startsWith(a.slice(0, 3)))));
}

export function intendedName(given: string, known: readonly string[]): string | undefined {
  const same = known.find((name) => [plain(name), `${plain(name)}s`].includes(plain(given)));
  // Any other ending makes another word, as in sigma2 and sinc.
  if (same || known.some((name) => plain(given).startsWith(plain(name)))) return same;
  const slips = known.filter((name) => isSlip(given, name));
  return slips.length === 1 ? slips[0] : undefined;
}

/** The known name for the logarithm of what was given, as logWeights is for weights. */
export function logarithmName(given: string, known: readonly string[]): string | undefined {
  const logarithms = known.filter((name) => /^log[A-Z]/.test(name));
  const name = intendedName(
    given,
    logarithms.map((own) => own.slice(3)),
  );
  return name && `log${name}`;
}
