const ESCAPES: Record<string, string> = { '\\"': '"', "'": "\\'" };

const quoted = (text: string) =>
  `'${JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (match) => ESCAPES[match] ?? match)}'`;

/** Plain data as JavaScript source. Any text, whatever it holds, becomes one string. Keys must be identifiers. */
export function literal(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  const fields = Object.entries(value).map(([key, field]) => `${key}: ${literal(field)}`);
  return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}';
}
