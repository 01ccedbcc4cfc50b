/** Stable names for what went wrong. docs/errors.md says what to do about each. */
export type ErrorCode =
  | 'INVALID_INPUT'
  | 'UNKNOWN_OPTION'
  | 'MISSING_INPUT'
  | 'NOT_FINITE'
  | 'SHAPE_MISMATCH'
  | 'NOT_POSITIVE_DEFINITE'
  | 'OUTSIDE_SUPPORT'
  | 'ZERO_WEIGHTS'
  | 'TOO_FEW_POINTS'
  | 'UNDEFINED_ESTIMATE'
  | 'UNSUPPORTED'
  | 'TUNED_METHOD'
  | 'CALLBACK_FAILED'
  | 'BAD_CALLBACK_RESULT'
  | 'ENVELOPE_VIOLATED'
  | 'SAMPLER_FAILED'
  | 'BAD_FILE'
  | 'BAD_EXPRESSION'
  | 'BAD_PROGRAM'
  | 'UNKNOWN_VERSION'
  | 'SAVED_RUN_MISMATCH'
  | 'ABORTED'
  | 'WORKER_FAILED'
  | 'LIMIT_EXCEEDED'
  | 'OUT_OF_MEMORY'
  | 'WASM_UNAVAILABLE';

/** The only error that lowvar throws. `code` is stable; the message names the argument, the row and the value. */
export class LowvarError extends Error {
  override readonly name = 'LowvarError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

const SHOWN_ENTRIES = 8;

/** A short rendering of any value, for messages. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return String(value);
  if ('then' in value) return 'a promise';
  if (!('length' in value)) return 'an object';
  const entries = value as ArrayLike<unknown>;
  const head = Array.from({ length: Math.min(entries.length, SHOWN_ENTRIES) }, (_, i) =>
    typeof entries[i] === 'object' && entries[i] !== null ? '…' : show(entries[i]),
  );
  return `[${head.join(', ')}${entries.length > SHOWN_ENTRIES ? ', …' : ''}]`;
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : show(thrown);
}

/** Refuses what a later release has stored. */
export function requireKnownVersion(owner: string, version: number, newest: number): number {
  if (version <= newest) return version;
  throw new LowvarError('UNKNOWN_VERSION', `${owner} has format version ${version}; update lowvar to read it.`);
}
