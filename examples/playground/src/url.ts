export const readQuery = () => new URLSearchParams(location.search);

/** Replaces the parameters named in `keys`, and leaves those of the page's other part alone. */
export function writeQuery(keys: readonly string[], values: Record<string, string>): void {
  const url = new URL(location.href);
  for (const key of keys) url.searchParams.delete(key);
  for (const [key, value] of Object.entries(values)) url.searchParams.set(key, value);
  history.replaceState(null, '', url);
}
