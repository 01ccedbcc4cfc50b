// The README and the manual as pages under manual/, so that the playground's links to them work on any host.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { Marked } from 'marked';
import { gfmHeadingId } from 'marked-gfm-heading-id';

const ROOT = new URL('../../', import.meta.url);
const read = (path) => readFileSync(new URL(path, ROOT));
const publishedAs = (path) => `manual/${path.replace(/\.md$/, '.html')}`;

function sources() {
  const docs = readdirSync(new URL('docs', ROOT), { recursive: true }).map(
    (path) => `docs/${path.replaceAll('\\', '/')}`,
  );
  return ['README.md', 'CHANGELOG.md', ...docs.filter((path) => /\.(md|png|svg)$/.test(path))];
}

function pageOf(path) {
  const folder = posix.dirname(path);
  const published = sources();
  function link({ href, tokens }) {
    if (/^(https?:|#)/.test(href)) return false;
    const text = this.parser.parseInline(tokens);
    // A link to the source tree becomes plain text.
    if (!published.includes(posix.join(folder, href.split('#')[0]))) return text;
    return `<a href="${href.replace(/\.md(?=#|$)/, '.html')}">${text}</a>`;
  }
  const body = new Marked(gfmHeadingId(), { renderer: { link } }).parse(String(read(path)));
  const styles = ['theme', 'manual'].map((name) => read(`examples/playground/styles/${name}.css`)).join('');
  const home = posix.relative(`manual/${folder}`, '.');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${/<h1.*?>(.*)<\/h1>/.exec(body)?.[1].replace(/<.*?>/g, '')}</title>
<link rel="icon" href="data:,">
<style>${styles}</style>
<nav><a href="${home}/">Playground</a> <a href="${home}/manual/README.html">README</a></nav>
${body}`;
}

const contentOf = (path) => (path.endsWith('.md') ? pageOf(path) : read(path));
const TYPES = { '.md': 'text/html', '.png': 'image/png', '.svg': 'image/svg+xml' };

export const manual = {
  name: 'manual',
  generateBundle() {
    for (const path of sources())
      this.emitFile({ type: 'asset', fileName: publishedAs(path), source: contentOf(path) });
  },
  configureServer({ middlewares }) {
    middlewares.use(({ url }, response, next) => {
      const path = url.startsWith('/manual/') && sources().find((source) => url === `/${publishedAs(source)}`);
      if (!path) return next();
      response.writeHead(200, { 'content-type': TYPES[posix.extname(path)] }).end(contentOf(path));
    });
  },
};
