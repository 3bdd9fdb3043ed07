// The conditions for reading a large table from its bytes.
import { BlockfitError } from "../../errors.js";
import { Source } from "../source.js";
import { HEAD_LENGTH } from "./index.js";

/**
 * Tries `read` on a large UTF-8 file. If it fails or gives up, its notes are discarded and the general reader takes
 * over.
 */
export async function tryFastPath<Result>(
  source: Source,
  bytes: Uint8Array,
  read: (trial: Source, head: string) => Promise<Result | undefined>,
): Promise<Result | undefined> {
  const { decimal, encoding = "utf-8" } = source.options;
  if (bytes.length < 2 * HEAD_LENGTH || decimal === "," || !/^utf-?8$/i.test(encoding)) return undefined;
  const head = bytes.subarray(0, bytes.lastIndexOf(10, HEAD_LENGTH) + 1);
  if (head.some((byte, i) => byte === 0 || (byte === 13 && head[i + 1] !== 10))) return undefined;
  const trial = new Source(source.name, { ...source.options });
  try {
    const result = await read(trial, new TextDecoder().decode(head).replaceAll("\r", ""));
    if (!result) return undefined;
    source.notes.push(...trial.notes);
    source.warnings.push(...trial.warnings);
    return result;
  } catch (error) {
    if (error instanceof BlockfitError && error.code === "invalid-file") return undefined;
    throw error;
  }
}
