// Gzip, by the platform's own decompressor.
import { BlockfitError, messageOf } from "../errors.js";
import { checkFileSize, joinBytes, startsWith } from "./bytes.js";
import { FREE_EXPANSION_BYTES, MAX_EXPANSION } from "./limits.js";
import type { Source } from "./source.js";

const PIECE_BYTES = 16384;
/** A member's signature occurs by chance once in 128 MiB of compressed data. */
const MOST_FALSE_STARTS = 24;

/** What has been expanded so far. Each byte read earns some output, and little can be saved up, so a bomb is caught early. */
interface Output {
  pieces: Uint8Array[];
  size: number;
  allowance: number;
}

async function expand(source: Source, bytes: Uint8Array, output: Output): Promise<void> {
  const stream = new DecompressionStream("gzip");
  const writer = stream.writable.getWriter();
  const reader = stream.readable.getReader();
  // Small pieces, because a browser expands a whole piece before it can be stopped. The reader reports any failure.
  const feed = async (): Promise<void> => {
    for (let from = 0; from < bytes.length; from += PIECE_BYTES) {
      const piece = Uint8Array.from(bytes.subarray(from, from + PIECE_BYTES));
      output.allowance = Math.min(FREE_EXPANSION_BYTES, output.allowance + MAX_EXPANSION * piece.length);
      await writer.write(piece);
    }
    await writer.close();
  };
  feed().catch(() => {});
  const { size, allowance } = output;
  const kept = output.pieces.length;
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      source.options.signal?.throwIfAborted();
      output.size += piece.value.length;
      checkFileSize(source, output.size);
      output.allowance -= piece.value.length;
      if (output.allowance < 0)
        throw source.error(
          `The gzip file expands more than ${MAX_EXPANSION} times. If it is genuine, decompress it first.`,
          undefined,
          "too-large",
        );
      output.pieces.push(piece.value);
    }
  } catch (error) {
    reader.cancel().catch(() => {});
    Object.assign(output, { size, allowance }).pieces.length = kept;
    throw error;
  }
}

/** Where a member may next begin after `from`, or else the end. */
function nextSignature(bytes: Uint8Array, from: number): number {
  for (let at = bytes.indexOf(0x1f, from + 1); at >= 0; at = bytes.indexOf(0x1f, at + 1))
    if (bytes[at + 1] === 0x8b && bytes[at + 2] === 8 && bytes[at + 3] < 32) return at;
  return bytes.length;
}

/** Browsers take one member at a time, and do not say where it ended. A member's checksum proves a guess right. */
async function gunzip(source: Source, bytes: Uint8Array): Promise<Uint8Array> {
  const output: Output = { pieces: [], size: 0, allowance: FREE_EXPANSION_BYTES };
  let reason: unknown;
  const expands = (from: number, to: number): Promise<boolean> =>
    expand(source, bytes.subarray(from, to), output).then(
      () => true,
      (error) => {
        if (error instanceof BlockfitError || source.options.signal?.aborted) throw error;
        reason = error;
        return false;
      },
    );
  let falseStarts = 0;
  for (let from = (await expands(0, bytes.length)) ? bytes.length : 0, to = 0; from < bytes.length; ) {
    to = nextSignature(bytes, to);
    if (await expands(from, to)) from = to;
    else if (to === bytes.length || ++falseStarts > MOST_FALSE_STARTS)
      throw source.error(`The gzip data is damaged or cut short (${messageOf(reason)}).`);
  }
  return joinBytes(output.pieces, output.size);
}

export async function gunzipIfNeeded(source: Source, bytes: Uint8Array): Promise<Uint8Array> {
  checkFileSize(source, bytes.length);
  if (!startsWith(bytes, 0x1f, 0x8b)) return bytes;
  source.notes.push("compressed with gzip");
  return gunzip(source, bytes);
}
