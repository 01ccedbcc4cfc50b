// Reruns the experiments named on the command line, or all of them, and writes our figures beside the published ones.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { figure } from './report/figure.js';
import { markdownTable } from './report/markdown.js';

const { values: flags, positionals } = parseArgs({
  options: {
    quick: { type: 'boolean', default: false },
    out: { type: 'string', default: 'build/reproduce' },
  },
  allowPositionals: true,
});
const folder = new URL('experiments/', import.meta.url);
const available = readdirSync(folder).flatMap((file) => (file.endsWith('.js') ? file.slice(0, -3) : []));
const unknown = positionals.find((name) => !available.includes(name));
if (unknown) {
  console.error(`There is no experiment '${unknown}'. The experiments are: ${available.join(', ')}.`);
  process.exit(2);
}

mkdirSync(flags.out, { recursive: true });
const sections = [];
const shortfalls = [];
function add(text) {
  console.log(`${text}\n`);
  sections.push(text);
}

for (const name of positionals.length > 0 ? positionals : available) {
  const { default: experiment } = await import(new URL(`${name}.js`, folder));
  add(`## ${experiment.title}\n\nSource: ${experiment.source}`);
  const tables = await experiment.run({ quick: flags.quick, data: process.env.LOWVAR_DATA });
  tables.forEach((table, i) => {
    add(`### ${table.title}\n\n${markdownTable(table.rows)}`);
    const missed = table.rows.filter(({ met }) => met === false).length;
    if (missed > 0) shortfalls.push(`- ${name}, ${table.title}: ${missed} of ${table.rows.length} rows`);
    if (!table.plot) return;
    writeFileSync(join(flags.out, `${name}-${i + 1}.svg`), figure(table));
    sections.push(`![${table.title}](${name}-${i + 1}.svg)`);
  });
}

const verdict = [
  shortfalls.length > 0
    ? `Short of the published figures or of their targets:\n\n${shortfalls.join('\n')}`
    : 'No row fell short.',
  ...(flags.quick ? ['This is the quick mode: with so few seeds a row can fall short, or pass, by chance.'] : []),
].join('\n\n');
const path = join(flags.out, 'README.md');
writeFileSync(path, `${['# The papers, rerun', verdict, ...sections].join('\n\n')}\n`);
console.log(`${verdict}\n\nTables and figures: ${path}`);
