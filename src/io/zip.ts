// Zip archives, within the limits on expansion. The library is loaded only for them.
import { BlockfitError, messageOf } from "../errors.js";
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

/** No member is ever expanded past its declared size, so checking those is enough. */
export async function openZip(source: Source, bytes: Uint8Array): Promise<Archive> {
  const { unzipSync } = await import("fflate");
  const unzip = (wanted: (name: string, size: number) => boolean): Record<string, Uint8Array> => {
    try {
      return unzipSync(bytes, { filter: ({ name, originalSize }) => wanted(name, originalSize) });
    } catch (error) {
      throw error instanceof BlockfitError
        ? error
        : source.error(`The zip archive is damaged or cut short (${messageOf(error)}).`);
    }
  };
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
  return {
    names: names.filter((name) => !/\/$|^__MACOSX\/|(^|\/)\./.test(name)),
    read: (name) => Object.values(unzip((other) => other === name))[0] ?? new Uint8Array(0),
  };
}
