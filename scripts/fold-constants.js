// A bundler's minifier leaves most of a module's named constants as variables, and gzip does badly on their names.
import swc from '@swc/core';

/** The module with its private constants and one-line helpers written where they are used. It stays readable. */
export function foldConstants(code) {
  const minify = {
    // Otherwise SWC nests a function in its only caller, which gzips worse.
    compress: { keep_fnames: true, keep_classnames: true },
    mangle: false,
    // Only licences and marks of purity are left by now.
    format: { comments: 'all' },
  };
  return swc.transformSync(code, { swcrc: false, isModule: true, jsc: { target: 'es2022', minify } }).code;
}
