// Runs the suites named on the command line, or all of them, each in a fresh process.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('suites/', import.meta.url));
const available = readdirSync(folder).map((file) => file.replace(/\.js$/, ''));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : available;
const unknown = chosen.find((name) => !available.includes(name));
if (unknown) {
  console.error(`There is no suite '${unknown}'. The suites are: ${available.join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, Node ${process.version}`);
for (const name of chosen) {
  console.log(`\n== ${name} ==`);
  const { status } = spawnSync(process.execPath, [`${folder}${name}.js`], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
