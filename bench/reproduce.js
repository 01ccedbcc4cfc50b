// Runs the experiments named on the command line, or all of them, and prints our figures beside the published ones.
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';

const { values: flags, positionals } = parseArgs({ options: { quick: { type: 'boolean' } }, allowPositionals: true });
const folder = new URL('experiments/', import.meta.url);
const available = readdirSync(folder)
  .filter((file) => file.endsWith('.js'))
  .map((file) => file.replace(/\.js$/, ''));
const format = (value) =>
  typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(3)) : value;

for (const name of positionals.length > 0 ? positionals : available) {
  const { default: experiment } = await import(new URL(`${name}.js`, folder));
  console.log(`\n== ${experiment.title} (${experiment.source}) ==`);
  for (const { title, rows } of await experiment.run({ quick: flags.quick ?? false, data: process.env.LOWVAR_DATA })) {
    console.log(title);
    console.table(
      rows.map((row) => Object.fromEntries(Object.entries(row).map(([key, value]) => [key, format(value)]))),
    );
  }
}
