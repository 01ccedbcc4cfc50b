// Gives short names to properties that only lowvar itself sees. It is opt-in: a name that is not in
// internal-properties.txt is left alone. Never list an option, a diagnostic or a member of a platform's object.
import { readdirSync, readFileSync } from 'node:fs';
import { transform } from 'esbuild';

const listed = readFileSync('scripts/internal-properties.txt', 'utf8').trim().split(/\s+/);
const pages = readdirSync('docs').filter((file) => file.endsWith('.md') && file !== 'architecture.md');
const manual = pages.map((file) => readFileSync(`docs/${file}`, 'utf8')).join('\n');

/** `code` is minified by esbuild, which writes strings in double quotes. */
export async function shortenProperties(code) {
  // A listed name is spared if it has since become public, or might be used as a computed key.
  const spared = (name) => new RegExp(`[\`.]${name}[\`:(]`).test(manual) || code.includes(`"${name}"`);
  const names = listed.filter((name) => !spared(name));
  return (await transform(code, { mangleProps: new RegExp(`^(${names.join('|')})$`), minifyWhitespace: true })).code;
}
