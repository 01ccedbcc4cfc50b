export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

export const count = (n: number) => n.toLocaleString('en-US');

export const counted = (n: number, one: string, many = `${one}s`) => `${count(n)} ${n === 1 ? one : many}`;

export const percent = (share: number) => `${Number((100 * share).toPrecision(3))}%`;

export const twoDigits = (x: number) => x.toLocaleString('en-US', { maximumSignificantDigits: 2 });

export function duration(milliseconds: number): string {
  // Browsers blur their clocks to about this.
  if (milliseconds < 0.1) return '< 0.1 ms';
  return milliseconds < 1000 ? `${twoDigits(milliseconds)} ms` : `${twoDigits(milliseconds / 1000)} s`;
}

export function powerOfTen(x: number): string {
  const exponent = Math.round(Math.log10(x));
  if (exponent === 0) return '1';
  return `10${String(exponent).replace(/./g, (digit) => (digit === '-' ? '⁻' : '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)]))}`;
}

/** A ratio of variances. */
export function gain(ratio: number): string {
  if (ratio > 1e15) return 'over 10¹⁵×';
  return ratio >= 1e6 ? `≈ ${powerOfTen(ratio)}×` : `${twoDigits(ratio)}×`;
}

/** For an axis or a sentence: short, with an exponent only where zeros would be hard to count. */
export function brief(x: number, digits = 4): string {
  const size = Math.abs(x);
  if (x !== 0 && (size < 1e-4 || size >= 1e15)) return Number(x.toPrecision(digits)).toExponential();
  const isRound = Number(x.toPrecision(4)) === Number(x.toPrecision(digits));
  return x.toLocaleString('en-US', {
    maximumSignificantDigits: digits,
    notation: size >= 1e6 && isRound ? 'compact' : 'standard',
  });
}
