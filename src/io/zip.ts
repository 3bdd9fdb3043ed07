// Zip archives, within the limits on expansion. The library is loaded only for them.
import { BlockfitError, messageOf, show } from "../errors.js";
import { checkFileSize, startsWith } from "./bytes.js";
import { FREE_EXPANSION_BYTES, MAX_EXPANSION } from "./limits.js";
import type { Source } from "./source.js";

export function isZip(bytes: Uint8Array): boolean {
  return startsWith(bytes, 0x50, 0x4b, 3, 4);
}

export interface Archive {
  /** The members, without folders or a Mac's extra files. */
  names: string[];
  read(name: string): Uint8Array;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
  return remainder;
});

function crc32(bytes: Uint8Array): number {
  let remainder = -1;
  for (let at = 0; at < bytes.length; at++) remainder = CRC_TABLE[(remainder ^ bytes[at]) & 255] ^ (remainder >>> 8);
  return ~remainder >>> 0;
}

/** What the library leaves unread in the central directory, for each member in order. */
function directoryOf(bytes: Uint8Array, count: number): { checksum: number; encrypted: boolean }[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const short = (at: number) => view.getUint16(at, true);
  const long = (at: number) => view.getUint32(at, true);
  let end = bytes.length - 22;
  while (long(end) !== 0x06054b50) end--;
  const isZip64 = end >= 20 && long(end - 20) === 0x07064b50;
  let next = isZip64 ? long(long(end - 12) + 48) : long(end + 16);
  return Array.from({ length: count }, () => {
    const at = next;
    if (long(at) !== 0x02014b50) throw new Error("its directory is broken");
    next += 46 + short(at + 28) + short(at + 30) + short(at + 32);
    return { checksum: long(at + 16), encrypted: (short(at + 8) & 1) === 1 };
  });
}

/** No member is ever expanded past its declared size, so checking those is enough. */
export async function openZip(source: Source, bytes: Uint8Array): Promise<Archive> {
  const { unzipSync } = await import("fflate");
  const guarded = <Result>(step: () => Result): Result => {
    try {
      return step();
    } catch (error) {
      throw error instanceof BlockfitError
        ? error
        : source.error(`The zip archive is damaged or cut short (${messageOf(error)}).`);
    }
  };
  const unzip = (wanted: (name: string, size: number) => boolean): Record<string, Uint8Array> =>
    guarded(() => unzipSync(bytes, { filter: ({ name, originalSize }) => wanted(name, originalSize) }));
  const names: string[] = [];
  let total = 0;
  unzip((name, size) => {
    total += size;
    checkFileSize(source, total);
    if (total > FREE_EXPANSION_BYTES + MAX_EXPANSION * bytes.length || names.length > bytes.length / 46)
      throw source.error(
        `The zip archive expands more than ${MAX_EXPANSION} times. If it is genuine, save it uncompressed.`,
        undefined,
        "too-large",
      );
    names.push(name);
    return false;
  });
  const directory = guarded(() => directoryOf(bytes, names.length));
  const read = (name: string): Uint8Array => {
    const entry = directory[names.lastIndexOf(name)];
    if (!entry) return new Uint8Array(0);
    if (entry.encrypted) throw source.error("The zip archive has a password. Unpack it first.");
    const [member = new Uint8Array(0)] = Object.values(unzip((other) => other === name));
    if (crc32(member) !== entry.checksum)
      throw source.error(`The zip archive is damaged: the checksum of ${show(name)} is wrong.`);
    return member;
  };
  return { names: names.filter((name) => !/\/$|^__MACOSX\/|(^|\/)\.[^/]/.test(name)), read };
}
