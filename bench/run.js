// Runs the suites named on the command line, or all of them: each in a fresh process, or with --browser in a fresh page.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const { values: flags, positionals } = parseArgs({ options: { browser: { type: 'boolean' } }, allowPositionals: true });
const folder = fileURLToPath(new URL('suites/', import.meta.url));
const available = readdirSync(folder).map((file) => file.replace(/\.js$/, ''));
const chosen = positionals.length > 0 ? positionals : available;
const unknown = chosen.find((name) => !available.includes(name));
if (unknown) {
  console.error(`There is no suite '${unknown}'. The suites are: ${available.join(', ')}.`);
  process.exit(2);
}

const nodeRunner = {
  engine: `Node ${process.version}`,
  run(name) {
    const { status } = spawnSync(process.execPath, [`${folder}${name}.js`], { stdio: 'inherit' });
    if (status !== 0) throw new Error(`The suite '${name}' failed.`);
  },
};
const runner = flags.browser ? await (await import('./browser/run.js')).chromiumRunner() : nodeRunner;

console.log(`${cpus()[0].model}, ${runner.engine}`);
for (const name of chosen) {
  console.log(`\n== ${name} ==`);
  try {
    await runner.run(name);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
await runner.close?.();
