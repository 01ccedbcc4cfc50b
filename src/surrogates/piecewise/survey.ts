// The figures of all the pieces together.
import { TUNING } from '../../core/tuning.js';
import type { Piece } from './piece.js';

export interface Survey {
  /** For each output: its integral, about that of its absolute value, and the sum of the pieces' errors. */
  means: number[];
  sizes: number[];
  errors: number[];
  /** The largest error of an output, relative to its size. */
  relativeError: number;
  /** The share of the line on which the error is not negligible beside its mean. */
  errorWidth: number;
  /** The error lies in a part of the line, as that of a jump or a peak does and that of noise seldom does. */
  isErrorLocal: boolean;
}

/** A stretch at an end that no piece covers. For each output, its part of the integral and the error of that. */
export type Tail = { mean: number; error: number }[];

/** More than the width of one part after a first split. */
const LOCAL_WIDTH = 2 / 3;

function errorWidthOf(pieces: Piece[], sizes: number[], segments: number): number {
  const errors = pieces.map(({ figures }) =>
    figures.reduce((most, { error }, j) => Math.max(most, error && error / sizes[j]), 0),
  );
  const least = errors.reduce((total, error) => total + error) / segments / TUNING.line.negligible;
  return pieces.reduce((total, { width }, p) => total + (errors[p] >= least * width ? width : 0), 0) / segments;
}

export function surveyOf(pieces: Piece[], tails: Tail[], segments: number): Survey {
  const means = pieces[0].figures.map(() => 0);
  const sizes = means.slice();
  const errors = means.slice();
  for (const { figures } of pieces) {
    for (let j = 0; j < figures.length; j++) {
      const { mean, mass, error } = figures[j];
      means[j] += mean;
      sizes[j] += Math.max(Math.abs(mean), mass);
      errors[j] += error;
    }
  }
  for (const tail of tails) {
    tail.forEach(({ mean }, j) => {
      means[j] += mean;
      sizes[j] += Math.abs(mean);
    });
  }
  const relativeError = errors.reduce((most, error, j) => Math.max(most, error && error / sizes[j]), 0);
  const errorWidth = pieces.length > 1 ? errorWidthOf(pieces, sizes, segments) : 1;
  return { means, sizes, errors, relativeError, errorWidth, isErrorLocal: errorWidth < LOCAL_WIDTH };
}
