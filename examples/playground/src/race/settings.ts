// The settings of a race, and their form in the URL.
import { CONTENDER_IDS, type ContenderId, recipeOf } from './contenders.ts';
import { PRESETS, type Preset, presetOf } from './presets.ts';
import { DOMAINS, fieldsInUse, type ProblemText } from './problem-text.ts';

export interface Settings extends ProblemText {
  methods: ContenderId[];
  /** The largest sample size. */
  n: number;
  replications: number;
  /** Of the first replication. The others count up from it. */
  seed: number;
}

export const LARGEST_SIZES = [256, 1024, 4096, 16384, 65536];
export const REPLICATIONS = [5, 10, 20, 50, 100];
const SMALLEST_SIZE = 64;

export const QUERY_KEYS = [
  ...['preset', 'integrand', 'variables', 'over', 'bounds', 'logDensity'],
  ...['methods', 'n', 'replications', 'seed'],
];

export function settingsOf({ problem, methods, n, replications }: Preset): Settings {
  return { ...problem, methods, n, replications, seed: 1 };
}

export const sizesOf = ({ n }: Settings) =>
  Array.from({ length: Math.log2(n / SMALLEST_SIZE) + 1 }, (_, i) => SMALLEST_SIZE * 2 ** i);

/** The chosen methods that apply to the problem. */
export const entrantsOf = ({ methods, over }: Settings) => methods.filter((id) => recipeOf(id, over));

export function toQuery(settings: Settings): Record<string, string> {
  const preset = presetOf(settings);
  const { n, replications, seed } = settings;
  return {
    ...(preset ? { preset: preset.id } : fieldsInUse(settings)),
    methods: entrantsOf(settings).join(' '),
    n: String(n),
    replications: String(replications),
    seed: String(seed),
  };
}

/** A link may hold anything. A value that the form does not offer gives way to the default, and is listed. */
export function fromQuery(query: URLSearchParams): { settings: Settings; ignored: string[] } {
  const ignored: string[] = [];
  function read<T>(key: string, fallback: T, parse: (text: string) => T | undefined): T {
    const text = query.get(key);
    const value = text === null ? fallback : parse(text);
    if (value === undefined) ignored.push(key);
    return value ?? fallback;
  }
  const among =
    <T>(choices: readonly T[]) =>
    (text: string) =>
      choices.find((choice) => String(choice) === text);
  const readMethods = (text: string) => {
    const names = text.split(/[ ,]/);
    return names.every(among(CONTENDER_IDS)) ? CONTENDER_IDS.filter((id) => names.includes(id)) : undefined;
  };
  const base = settingsOf(read('preset', PRESETS[0], (text) => PRESETS.find(({ id }) => id === text)));
  const settings = {
    integrand: query.get('integrand') ?? base.integrand,
    variables: query.get('variables') ?? base.variables,
    over: read('over', base.over, among(DOMAINS)),
    bounds: query.get('bounds') ?? base.bounds,
    logDensity: query.get('logDensity') ?? base.logDensity,
    methods: read('methods', base.methods, readMethods),
    n: read('n', base.n, among(LARGEST_SIZES)),
    replications: read('replications', base.replications, among(REPLICATIONS)),
    seed: read('seed', base.seed, (text) => (/^\d{1,9}$/.test(text) ? Number(text) : undefined)),
  };
  return { settings, ignored };
}
