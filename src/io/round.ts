import { finite, nonNegative } from '../core/input/options.js';

const ERROR_DIGITS = 2;
/** The decimal digits that a double always keeps. */
const MOST_DIGITS = 15;

/** The power of ten of the first digit, after rounding to `digits` digits. */
const magnitude = (x: number, digits: number) => Number(x.toExponential(digits - 1).split('e')[1]);

/** `x` rounded to a multiple of 10^place, with an exponent only where zeros would be hard to count. */
function toPlace(x: number, place: number): string {
  const digits = magnitude(x, 17) - place + 1;
  if (place <= 0 && place >= -20 && (place >= -8 || Math.abs(x) >= 1e-4))
    return x.toFixed(-place).replace(/^-(?=[0.]+$)/, '');
  if (x === 0 || digits < 1) return Math.abs(x) > 10 ** place / 2 ? `${Math.sign(x)}e${place}` : '0';
  const text = x.toExponential(digits - 1);
  return place > 0 && Math.abs(x) < 1e9 ? String(Number(text)) : text.replace('e+', 'e');
}

/** The error to two significant digits, and the value to the same decimal place: 6.220 and 0.038. */
export function roundToError(value: number, stdError: number): { value: string; stdError: string } {
  finite(value, 'value');
  nonNegative(stdError, 'stdError');
  const exact = String(Number(value.toPrecision(MOST_DIGITS)));
  if (stdError === 0) return { value: exact, stdError: '0' };
  const place = magnitude(stdError, ERROR_DIGITS) - ERROR_DIGITS + 1;
  const beyondPrecision = value !== 0 && magnitude(value, MOST_DIGITS) - place >= MOST_DIGITS;
  const error = toPlace(Number(stdError.toPrecision(ERROR_DIGITS)), place);
  return { value: beyondPrecision ? exact : toPlace(value, place), stdError: error };
}
