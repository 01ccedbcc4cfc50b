// Compiles assembly/ and embeds the binary, with the types of its exports, in src/wasm/generated/.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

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

const folder = 'src/wasm/generated';
mkdirSync(folder, { recursive: true });
const base64 = readFileSync('build/core.wasm').toString('base64');
writeFileSync(`${folder}/binary.ts`, `export const CORE_BASE64: string = '${base64}';\n`);
writeFileSync(`${folder}/exports.ts`, readFileSync('build/core.d.ts'));
