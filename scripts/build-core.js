// Compiles assembly/ and embeds the binary, with the types of its exports, in src/wasm/generated/.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

const { error } = await asc.main([], { stdout: process.stdout, stderr: process.stderr });
if (error) process.exit(1);

const folder = 'src/wasm/generated';
mkdirSync(folder, { recursive: true });
const base64 = readFileSync('build/core.wasm').toString('base64');
writeFileSync(`${folder}/binary.ts`, `export const CORE_BASE64: string = '${base64}';\n`);
writeFileSync(`${folder}/exports.ts`, readFileSync('build/core.d.ts'));
