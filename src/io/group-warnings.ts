import type { Warning, WarningCode } from '../core/result.js';

export interface WarningGroup {
  code: WarningCode;
  /** The quantities that have this kind of warning. */
  names: string[];
  /** Each different message, with the quantities that it is about: its figures hold for those alone. */
  messages: { message: string; names: string[] }[];
}

/** The warnings of named estimates by kind, in the order in which they first occur. */
export function groupWarnings(estimates: readonly { name: string; warnings: Warning[] }[]): WarningGroup[] {
  const kinds = new Map<WarningCode, { names: string[]; byMessage: Map<string, string[]> }>();
  for (const { name, warnings } of estimates) {
    for (const { code, message } of warnings) {
      const kind = kinds.get(code) ?? { names: [], byMessage: new Map<string, string[]>() };
      const alike = kind.byMessage.get(message) ?? [];
      alike.push(name);
      kind.names.push(name);
      kind.byMessage.set(message, alike);
      kinds.set(code, kind);
    }
  }
  return Array.from(kinds, ([code, { names, byMessage }]) => ({
    code,
    names,
    messages: Array.from(byMessage, ([message, names]) => ({ message, names })),
  }));
}
