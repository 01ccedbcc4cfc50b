// The members of a zip archive. The platform unpacks them.
import { badFile, type Chunks, gunzip, inSlices, viewOf } from './bytes.js';

export const ZIP_SIGNATURES = ['PK\x03\x04', 'PK\x05\x06'];

export interface ZipMember {
  name: string;
  /** Unpacked. */
  size: number;
  open(): Chunks;
}

const DIRECTORY_END = 0x06054b50;
const DIRECTORY_ENTRY = 0x02014b50;
/** A field with this value is given in 64 bits elsewhere. */
const OVERFLOW = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;
const LONGEST_BLOCK = 0xffff;

/** Gzip wraps the same compressed data and the same checksum, so the platform verifies a member in that form. */
async function* asGzip(data: Uint8Array, method: number, checksum: number, size: number): Chunks {
  yield Uint8Array.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0);
  if (method === DEFLATED) yield* inSlices(data);
  for (let start = 0; method === STORED && start <= data.length; start += LONGEST_BLOCK) {
    const block = data.subarray(start, start + LONGEST_BLOCK);
    const { length } = block;
    yield Uint8Array.of(length < LONGEST_BLOCK ? 1 : 0, length, length >> 8, ~length, ~length >> 8);
    if (length > 0) yield block;
  }
  yield new Uint8Array(Uint32Array.of(checksum, size).buffer);
}

function readDirectory(file: string, bytes: Uint8Array): ZipMember[] {
  const view = viewOf(bytes);
  const u16 = (at: number) => view.getUint16(at, true);
  const u32 = (at: number) => view.getUint32(at, true);
  const u64 = (at: number) => Number(view.getBigUint64(at, true));
  let end = bytes.length - 22;
  while (u32(end) !== DIRECTORY_END) end--;
  const isLarge = u32(end + 16) === OVERFLOW || u16(end + 10) === 0xffff;
  const count = isLarge ? u64(u64(end - 12) + 32) : u16(end + 10);
  let at = isLarge ? u64(u64(end - 12) + 48) : u32(end + 16);
  const members: ZipMember[] = [];
  while (members.length < count) {
    if (u32(at) !== DIRECTORY_ENTRY) throw new RangeError('no entry of the directory');
    const [isEncrypted, method, checksum] = [u16(at + 8) & 1, u16(at + 10), u32(at + 16)];
    let extra = at + 46 + u16(at + 28);
    const name = new TextDecoder().decode(bytes.subarray(at + 46, extra));
    const next = extra + u16(at + 30) + u16(at + 32);
    const fields = [u32(at + 24), u32(at + 20), u32(at + 42)];
    if (fields.includes(OVERFLOW)) while (u16(extra) !== 1) extra += 4 + u16(extra + 2);
    let wide = 0;
    const [size, packed, header] = fields.map((field) => (field === OVERFLOW ? u64(extra + 4 + 8 * wide++) : field));
    const start = header + 30 + u16(header + 26) + u16(header + 28);
    const open = () => {
      if (isEncrypted || ![STORED, DEFLATED].includes(method)) {
        throw badFile(`${file} is encrypted, or packed by a method other than deflate. Save it with numpy.savez.`);
      }
      return gunzip(asGzip(bytes.subarray(start, start + packed), method, checksum, size));
    };
    members.push({ name, size, open });
    at = next;
  }
  return members;
}

export function zipMembers(file: string, bytes: Uint8Array): ZipMember[] {
  try {
    return readDirectory(file, bytes);
  } catch (cause) {
    throw badFile(`${file} is a zip archive that is cut short or damaged: its list of contents cannot be read.`, cause);
  }
}
