// Compares the public surface with the reports in api/, so that a breaking change shows. `--update` rewrites them.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const update = process.argv.includes('--update');
const silent = { default: { logLevel: 'none' } };

// The tables of methods and samplers are public for their options. What they build is internal, and free to change.
cpSync('dist/types', 'build/api/types', { recursive: true });
for (const path of ['build/api/types/methods/method.d.ts', 'build/api/types/samplers/sampler.d.ts']) {
  const types = readFileSync(path, 'utf8').matchAll(/^export (?:type|interface) (\w+)/gm);
  writeFileSync(path, Array.from(types, ([, name]) => `export type ${name} = unknown;\n`).join(''));
}

function typesMatch(name, entry) {
  const configObject = {
    projectFolder: resolve('.'),
    mainEntryPointFilePath: resolve(entry),
    newlineKind: 'lf',
    compiler: { overrideTsconfig: { compilerOptions: { lib: ['esnext', 'dom'], module: 'nodenext', types: [] } } },
    apiReport: {
      enabled: true,
      reportFileName: name,
      reportFolder: resolve('api'),
      reportTempFolder: resolve('build/api'),
      // The options of methods and samplers are public, though their types have no exported names.
      includeForgottenExports: true,
    },
    messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
  };
  const config = ExtractorConfig.prepare({ configObject, packageJsonFullPath: resolve('package.json') });
  const messageCallback = (message) => {
    message.handled = true;
  };
  return !Extractor.invoke(config, { localBuild: update, messageCallback }).apiReportChanged;
}

function flagsMatch(path) {
  const flags = ['estimate', 'integrate', 'sensitivity', 'summarize', 'draw'].flatMap((command) => {
    const help = execFileSync(process.execPath, ['dist/cli.js', command, '--help'], { encoding: 'utf8' });
    return Array.from(help.matchAll(/^ {2}(-\S+(?: \S+)*)/gm), ([, flag]) => `lowvar ${command} ${flag}\n`).sort();
  });
  if (update) writeFileSync(path, flags.join(''));
  return existsSync(path) && readFileSync(path, 'utf8') === flags.join('');
}

const matches = {
  lowvar: typesMatch('lowvar', 'build/api/types/index.d.ts'),
  'lowvar/io': typesMatch('io', 'build/api/types/io/index.d.ts'),
  'lowvar/stan': typesMatch('stan', 'build/api/types/stan/index.d.ts'),
  'the command line': flagsMatch('api/flags.txt'),
};
const changed = Object.keys(matches).filter((name) => !matches[name]);
if (update || changed.length === 0) console.log('The reports in api/ describe the public surface.');
else {
  console.error(`The surface of ${changed.join(' and ')} changed. Run "npm run api -- --update" and read the diff:`);
  console.error('programs written against the old surface must keep working.');
  process.exitCode = 1;
}
