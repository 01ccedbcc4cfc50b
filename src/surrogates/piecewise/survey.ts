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

/** More than the width of one part after a first split. */
const LOCAL_WIDTH = 2 / 3;

function errorWidthOf(pieces: Piece[], sizes: number[], segments: number): number {
  const errors = pieces.map(({ figures }) =>
    figures.reduce((most, { error }, j) => Math.max(most, error && error / sizes[j]), 0),
  );
  const least = errors.reduce((total, error) => total + error) / segments / TUNING.line.negligible;
  return pieces.reduce((total, { width }, p) => total + (errors[p] >= least * width ? width : 0), 0) / segments;
}

export function surveyOf(pieces: Piece[], segments: number): Survey {
  const survey: Survey = { means: [], sizes: [], errors: [], relativeError: 0, errorWidth: 1, isErrorLocal: false };
  for (let j = 0; j < pieces[0].figures.length; j++) {
    let mean = 0;
    let size = 0;
    let error = 0;
    for (let p = 0; p < pieces.length; p++) {
      const own = pieces[p].figures[j];
      mean += own.mean;
      size += Math.max(Math.abs(own.mean), own.mass);
      error += own.error;
    }
    survey.means.push(mean);
    survey.sizes.push(size);
    survey.errors.push(error);
    survey.relativeError = Math.max(survey.relativeError, error && error / size);
  }
  if (pieces.length > 1) survey.errorWidth = errorWidthOf(pieces, survey.sizes, segments);
  survey.isErrorLocal = survey.errorWidth < LOCAL_WIDTH;
  return survey;
}
