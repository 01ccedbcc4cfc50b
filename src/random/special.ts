// One value at a time. For many, call `mapSpecial` once.
import { mapSpecial } from '../wasm/special.js';

export const normalQuantile = (p: number): number => mapSpecial('normalQuantile', [p])[0];
export const normalCdf = (x: number): number => mapSpecial('normalCdf', [x])[0];
/** `df` is any positive number, Infinity included. */
export const studentQuantile = (p: number, df: number): number => mapSpecial('studentQuantile', [p], df)[0];
/** For x > 0. */
export const logGamma = (x: number): number => mapSpecial('logGamma', [x])[0];
