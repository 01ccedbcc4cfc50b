// Compiles assembly/ into build/core.wasm, and embeds it in src/wasm/generated/, with the types of its exports. It is
// embedded in two parts, so that only programs with formulas or Stan carry the tape.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

// The standard library then computes exp and log without its tables, 6 kB that do not compress. The flag --shrinkLevel
// would do that too, but it also stops the inlining that the kernels rely on.
class WithoutMathTables {
  afterParse() {
    this.program.options.shrinkLevelHint = 1;
  }
}

const { stdout, stderr } = process;
const { error } = await asc.main([], { stdout, stderr, transforms: [WithoutMathTables] });
if (error) process.exit(1);

// A custom section names the build, so that `useCore` can refuse any other. Its lengths fit in one byte each.
const code = readFileSync('build/core.wasm');
const digest = createHash('sha256').update(code).digest('hex').slice(0, 16);
const sized = (bytes) => Buffer.concat([Buffer.of(bytes.length), bytes]);
const section = sized(Buffer.concat([sized(Buffer.from('lowvar')), Buffer.from(digest)]));
const binary = Buffer.concat([code, Buffer.of(0), section]);
writeFileSync('build/core.wasm', binary);

/** In base64, the binary with no other kernels than those whose names `keeps` accepts. */
function part(keeps) {
  const module = binaryen.readBinary(code);
  module.setFeatures(binaryen.Features.All);
  for (const { name } of WebAssembly.Module.exports(new WebAssembly.Module(code)))
    if (!keeps(name) && name !== 'memory' && name !== 'heapBase') module.removeExport(name);
  module.runPasses(['remove-unused-module-elements']);
  return Buffer.from(module.emitBinary()).toString('base64');
}

const isOfTape = (name) => name.includes('Tape');
const core = part((name) => !isOfTape(name));
writeFileSync('build/embedded-core.txt', core);

const folder = 'src/wasm/generated';
mkdirSync(folder, { recursive: true });
writeFileSync(`${folder}/binary.ts`, `export const CORE_BASE64: string = '${core}';\n`);
writeFileSync(`${folder}/tape.ts`, `export const TAPE_BASE64: string = '${part(isOfTape)}';\n`);
writeFileSync(`${folder}/digest.ts`, `export const CORE_DIGEST: string = '${digest}';\n`);
writeFileSync(`${folder}/exports.ts`, readFileSync('build/core.d.ts'));
