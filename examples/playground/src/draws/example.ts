const TEXTS = import.meta.glob<string>('../../../stan/*.csv', { query: '?raw', import: 'default', eager: true });

/** The short RStan run in examples/stan. */
export const exampleFiles = () =>
  Object.entries(TEXTS).map(([path, text]) => new File([text], path.slice(path.lastIndexOf('/') + 1)));
