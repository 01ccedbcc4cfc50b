// The URL decides what is on show. Settings are written to its fragment, which a browser never sends to the server.
import { byId } from './dom.ts';
import type { Kind } from './worker.ts';

export interface View {
  /** The names of its settings. A link that names no view goes to the first that has all of the link's. */
  keys: string[];
  /** Fills the form from a link, and computes. */
  open(settings: URLSearchParams): void;
  cancel(): void;
}

let views: Record<Kind, View>;
let current: Kind;
/** The fragment of what each view shows. */
const shown = new Map<Kind, string>();

const tabOf = (name: Kind) => byId<HTMLAnchorElement>(`${name}-tab`);

function remember(name: Kind, settings: Iterable<[string, string]>): string {
  const fragment = `#${new URLSearchParams([['view', name], ...settings])}`;
  shown.set(name, fragment);
  tabOf(name).href = fragment;
  return fragment;
}

function route(): void {
  const settings = new URLSearchParams(location.hash.includes('=') ? location.hash.slice(1) : location.search);
  const names = Object.keys(views) as Kind[];
  const given = [...settings.keys()].filter((key) => names.some((name) => views[name].keys.includes(key)));
  current =
    names.find((name) => name === settings.get('view')) ??
    names.find((name) => given.every((key) => views[name].keys.includes(key))) ??
    'race';
  settings.delete('view');
  for (const name of names) {
    byId(name).hidden = name !== current;
    tabOf(name).ariaCurrent = name === current ? 'page' : null;
  }
  document.title = `${tabOf(current).textContent} · lowvar playground`;
  if (shown.get(current) !== remember(current, settings)) views[current].open(settings);
}

/** Makes the URL repeat what a view shows. Back then returns to what it showed before. */
export function saveLink(name: Kind, settings: Record<string, string>): void {
  const fragment = remember(name, Object.entries(settings));
  if (name === current && fragment !== location.hash) history.pushState(null, '', location.pathname + fragment);
}

export const currentView = () => current;

export function showView(name: Kind): void {
  if (name === current) return;
  history.pushState(null, '', tabOf(name).href);
  route();
}

export function startRouter(all: Record<Kind, View>): void {
  views = all;
  addEventListener('popstate', route);
  document.addEventListener('keydown', ({ key }) => key === 'Escape' && views[current].cancel());
  route();
}
