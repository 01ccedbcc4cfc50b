// Counts and names as they appear in notes and messages.

export const plural = (count: number, noun: string) =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

export function listNames(names: string[], most = 6): string {
  const rest = names.length - most;
  return rest > 1 ? `${names.slice(0, most).join(', ')} and ${rest} more` : names.join(', ');
}

/** Names are printed on terminals, so they lose their control characters. */
export const cleanName = (name: string) =>
  name
    .normalize()
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim();
