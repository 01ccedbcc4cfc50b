// The direction of imports in src/. A folder imports only from rows below its own, so folders in one row are independent.
const LAYERS = [
  ['cli'],
  ['io', 'parallel', 'stan'],
  ['api'],
  ['scattered', 'summary'],
  ['evidence', 'rare', 'sensitivity'],
  ['pipeline'],
  ['samplers', 'methods'],
  ['proposals', 'surrogates'],
  ['optimize', 'uncertainty'],
  ['models', 'spatial'],
  ['distributions'],
  ['tape'],
  ['linalg', 'random'],
  ['wasm'],
  ['core'],
];

const inFolders = (folders) => `^src/(${folders.join('|')})/`;

const directions = LAYERS.flatMap((row, depth) =>
  row.map((folder) => ({
    name: `${folder}-imports-only-from-below`,
    from: { path: inFolders([folder]) },
    to: { path: '^src/', pathNot: inFolders([folder, ...LAYERS.slice(depth + 1).flat()]) },
  })),
);

export default {
  forbidden: [
    ...directions,
    { name: 'every-file-has-a-layer', from: { pathNot: [inFolders(LAYERS.flat()), '^src/index.ts$'] }, to: {} },
    {
      name: 'only-the-command-imports-node',
      from: { pathNot: inFolders(['cli']) },
      to: { dependencyTypes: ['core'], dependencyTypesNot: ['type-only', 'type-import'] },
    },
    { name: 'imports-resolve', from: {}, to: { couldNotResolve: true, path: '^\\.' } },
  ].map((rule) => ({ ...rule, severity: 'error' })),
  // The TypeScript compiler's own parser is not available as a library.
  options: { parser: 'swc', doNotFollow: { path: 'node_modules' } },
};
