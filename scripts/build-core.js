// Compiles assembly/ and embeds the binary, with the types of its exports, in src/wasm/generated/.
import { createHash } from 'node:crypto';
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

// A custom section names the build, so that `useCore` can refuse any other. Its lengths fit in one byte each.
const code = readFileSync('build/core.wasm');
const digest = createHash('sha256').update(code).digest('hex').slice(0, 16);
const sized = (bytes) => Buffer.concat([Buffer.of(bytes.length), bytes]);
const section = sized(Buffer.concat([sized(Buffer.from('lowvar')), Buffer.from(digest)]));
const binary = Buffer.concat([code, Buffer.of(0), section]);
writeFileSync('build/core.wasm', binary);

const folder = 'src/wasm/generated';
mkdirSync(folder, { recursive: true });
writeFileSync(`${folder}/binary.ts`, `export const CORE_BASE64: string = '${binary.toString('base64')}';\n`);
writeFileSync(`${folder}/digest.ts`, `export const CORE_DIGEST: string = '${digest}';\n`);
writeFileSync(`${folder}/exports.ts`, readFileSync('build/core.d.ts'));
