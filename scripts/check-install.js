// Installs the package outside the checkout, from a packed tarball and from a git URL, and uses it as a user would.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const root = resolve('.');
const run = (cwd, command, ...parameters) => execFileSync(command, parameters, { cwd, stdio: 'inherit' });

function check(name, specifierIn) {
  const project = mkdtempSync(join(tmpdir(), 'lowvar-user-'));
  try {
    writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
    run(project, 'npm', 'install', specifierIn(project));
    cpSync(join(root, 'test/consumer'), project, { recursive: true });
    run(project, process.execPath, 'use.js');
    cpSync(join(root, 'examples/stan'), join(project, 'stan'), { recursive: true });
    cpSync(join(root, 'test/fixtures/samplers/netcdf4.nc'), join(project, 'netcdf4.nc'));
    run(project, process.execPath, 'cli.js');
    run(project, process.execPath, join(root, 'node_modules/typescript/bin/tsc'), '--project', '.');
    console.log(`Installed and used from ${name}.`);
  } finally {
    rmSync(project, { recursive: true, force: true });
  }
}

check('a tarball', (project) => {
  run(root, 'npm', 'pack', '--silent', '--pack-destination', project);
  return `./${readdirSync(project).find((file) => file.endsWith('.tgz'))}`;
});
check('a git URL', () => {
  const commit = execFileSync('git', ['rev-parse', 'HEAD'], { encoding: 'utf8' }).trim();
  return `git+${pathToFileURL(root)}#${commit}`;
});
