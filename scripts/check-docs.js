// Runs the manual's samples, and checks that links lead somewhere and that all codes are explained.
//
//   ```js               is run as a module; a ```text output block after it must hold what it prints
//   ```console          each `$ ` line is run in the page's own folder, and must print the lines below it
//   ```any file=NAME    is saved in that folder
//
// Name pages to check only those. `--update` rewrites the outputs: read the text around any that changed.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';

const BLOCK = /^```(.*)\n([\s\S]*?)^```/gm;
const TIMEOUT = 120_000;
/** Stands in for npx, which would install this package in the user's cache. */
const NPX = 'exec 2>&1; npx() { shift; "$NODE" "$LOWVAR" "$@"; }';

const { values: flags, positionals } = parseArgs({ options: { update: { type: 'boolean' } }, allowPositionals: true });
const read = (path) => readFileSync(path, 'utf8');
const manual = readdirSync('docs', { recursive: true }).flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : []));
const pages = positionals.length > 0 ? positionals : ['README.md', ...manual];
const problems = [];
let samples = 0;

function run(page, source, command, args, options) {
  samples++;
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8', timeout: TIMEOUT, ...options });
  if (status === 0) return stdout;
  problems.push(`${page}: this sample failed:\n${source}\n${stdout}${stderr}`);
}

/** The transcript as it would read today, or nothing if a command failed. */
function replay(page, transcript, cwd) {
  const env = { ...process.env, NODE: process.execPath, LOWVAR: resolve('dist/cli.js') };
  let today = '';
  for (const [line, command] of transcript.matchAll(/^\$ (.*)/gm)) {
    const printed = run(page, command, 'sh', ['-c', `${NPX}; ${command}`], { cwd, env });
    if (printed === undefined) return;
    today += `${line}\n${printed}`;
  }
  return today;
}

function checkSamples(page, folder) {
  const text = read(page);
  let printed;
  const updated = text.replace(BLOCK, (block, info, body) => {
    const file = info.match(/ file=([\w.]+)$/)?.[1];
    if (file) writeFileSync(join(folder, file), body);
    if (info === 'js') printed = run(page, body, process.execPath, ['--input-type=module'], { input: body });
    const today = info === 'console' ? replay(page, body, folder) : info === 'text output' ? printed : body;
    if (today === undefined || today === body) return block;
    if (flags.update) return `\`\`\`${info}\n${today}\`\`\``;
    problems.push(`${page} shows\n${body}but the sample prints\n${today}If that is right, run this with --update.`);
    return block;
  });
  if (updated !== text) writeFileSync(page, updated);
}

const prose = (page) => read(page).replace(BLOCK, '');

function anchorsOf(page) {
  return Array.from(prose(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function checkLinks(page) {
  for (const [, file, anchor] of prose(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(target)) problems.push(`${page}: ${file} does not exist`);
    else if (anchor && !anchorsOf(target).includes(anchor)) problems.push(`${page}: ${target} has no #${anchor}`);
  }
}

for (const page of pages) {
  const folder = mkdtempSync(join(tmpdir(), 'lowvar-docs-'));
  try {
    symlinkSync(resolve('examples'), join(folder, 'examples'));
    checkSamples(page, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
  checkLinks(page);
}

for (const [, code] of (read('src/core/errors.ts') + read('src/core/result.ts')).matchAll(/\| '([A-Z_]+)'/g)) {
  if (!read('docs/errors.md').includes(`\`${code}\``)) problems.push(`docs/errors.md does not explain ${code}`);
}

console.log(`${samples} samples on ${pages.length} pages, ${problems.length} problems.`);
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
