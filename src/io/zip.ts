// The members of a zip archive. zip.js reads it, and is loaded only here, when first needed.
import { badFile, type Chunks, inSlices } from './bytes.js';

export const ZIP_SIGNATURES = ['PK\x03\x04', 'PK\x05\x06'];

export interface ZipMember {
  name: string;
  /** Unpacked. */
  size: number;
  open(): Chunks;
}

export async function zipMembers(file: string, bytes: Uint8Array): Promise<ZipMember[]> {
  const { Uint8ArrayReader, Uint8ArrayWriter, ZipReader } = await import('@zip.js/zip.js/lib/zip-core-native.js');
  const reader = new ZipReader(new Uint8ArrayReader(bytes), { checkCrc32: true, useWebWorkers: false });
  const entries = await reader.getEntries().catch((cause) => {
    throw badFile(`${file} is a zip archive that is cut short or damaged: its list of contents cannot be read.`, cause);
  });
  return entries
    .filter((entry) => !entry.directory)
    .map((entry) => ({
      name: entry.filename,
      size: entry.uncompressedSize,
      async *open() {
        yield* inSlices(await entry.getData(new Uint8ArrayWriter()));
      },
    }));
}
