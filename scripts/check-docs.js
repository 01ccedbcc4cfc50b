// Runs every `js` block of the manual as a module, and checks that links lead somewhere and that all codes are explained.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const read = (path) => readFileSync(path, 'utf8');
const pages = ['README.md', ...readdirSync('docs').flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : []))];
const problems = [];
let samples = 0;

const prose = (page) => read(page).replace(/^```[\s\S]*?^```/gm, '');

function anchorsOf(page) {
  return Array.from(prose(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

for (const page of pages) {
  for (const [, input] of read(page).matchAll(/^```js\n([\s\S]*?)^```/gm)) {
    samples++;
    const { status, stderr } = spawnSync(process.execPath, ['--input-type=module'], { input, timeout: 120_000 });
    if (status !== 0) problems.push(`${page}: this sample failed:\n${input}\n${stderr}`);
  }
  for (const [, file, anchor] of prose(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(target)) problems.push(`${page}: ${file} does not exist`);
    else if (anchor && !anchorsOf(target).includes(anchor)) problems.push(`${page}: ${target} has no #${anchor}`);
  }
}

for (const [, code] of (read('src/core/errors.ts') + read('src/core/result.ts')).matchAll(/\| '([A-Z_]+)'/g)) {
  if (!read('docs/errors.md').includes(`\`${code}\``)) problems.push(`docs/errors.md does not explain ${code}`);
}

console.log(`${samples} samples on ${pages.length} pages, ${problems.length} problems.`);
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
