import { type ErrorCode, LowvarError } from '../core/errors.js';

const USAGE_CODES: ErrorCode[] = [
  'INVALID_INPUT',
  'UNKNOWN_OPTION',
  'MISSING_INPUT',
  'BAD_EXPRESSION',
  'TUNED_METHOD',
  'UNSUPPORTED',
  'NOT_POSITIVE_DEFINITE',
];

export const usage = (message: string) => new LowvarError('INVALID_INPUT', message);

export const isUsageFault = (error: unknown) => error instanceof LowvarError && USAGE_CODES.includes(error.code);
