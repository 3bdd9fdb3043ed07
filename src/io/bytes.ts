// From the bytes of a file, however it was saved, to text.
import { setting, show } from "../errors.js";
import { likeliestCodePage } from "./code-page.js";
import { MAX_FILE_BYTES, MAX_TEXT_BYTES, mebibytes } from "./limits.js";
import type { Source } from "./source.js";

export function startsWith(bytes: Uint8Array, ...signature: number[]): boolean {
  return signature.every((byte, i) => bytes[i] === byte);
}

export function checkFileSize(source: Source, size: number): void {
  if (size > MAX_FILE_BYTES)
    throw source.error(`The file is larger than the limit of ${mebibytes(MAX_FILE_BYTES)}.`, undefined, "too-large");
}

export function joinBytes(pieces: readonly Uint8Array[], size: number): Uint8Array {
  const joined = new Uint8Array(size);
  let offset = 0;
  for (const piece of pieces) {
    joined.set(piece, offset);
    offset += piece.length;
  }
  return joined;
}

/** The encoding that a byte-order mark or the pattern of zero bytes shows. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe, 0, 0)) return "utf-32le";
  if (startsWith(bytes, 0, 0, 0xfe, 0xff)) return "utf-32be";
  if (startsWith(bytes, 0xff, 0xfe)) return "utf-16le";
  if (startsWith(bytes, 0xfe, 0xff)) return "utf-16be";
  const zeros = [0, 0];
  const head = bytes.subarray(0, 512);
  for (const [i, byte] of head.entries()) zeros[i & 1] += Number(byte === 0);
  if (Math.max(...zeros) <= head.length / 8 || Math.min(...zeros) > Math.max(...zeros) / 4) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function decodeAs(encoding: string, bytes: Uint8Array): string {
  if (encoding.startsWith("utf-32")) {
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    return Array.from({ length: Math.ceil(bytes.length / 4) }, (_, i) =>
      String.fromCodePoint(words.getUint32(4 * i, encoding !== "utf-32be")),
    ).join("");
  }
  const decoder = new TextDecoder(encoding, { fatal: true });
  // Without `stream`, some Node releases decode windows-1252 as Latin-1.
  return decoder.encoding === "windows-1252" ? decoder.decode(bytes, { stream: true }) : decoder.decode(bytes);
}

function tryDecode(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    return decodeAs(encoding, bytes);
  } catch {
    return undefined;
  }
}

/**
 * Decodes text that is not valid UTF-8 by guessing its code page. UTF-8 with a few damaged bytes is refused instead.
 */
async function decodeLegacy(source: Source, bytes: Uint8Array): Promise<string> {
  const lenient = new TextDecoder().decode(bytes.subarray(0, 1 << 20));
  const [before, ...broken] = lenient.split("\ufffd");
  if (broken.length > 0 && lenient.replace(/[\0-\x7f\ufffd]/g, "").length > 3 * broken.length) {
    throw source.error(
      `The file is UTF-8 but for a damaged character here. Mend it, or set ${setting("encoding")}.`,
      before.split("\n").length,
    );
  }
  const encoding = await likeliestCodePage(bytes);
  const text = encoding && tryDecode(encoding, bytes);
  if (text) {
    const example = text.match(/[^\s,;"]{0,20}[^\0-\x7f][^\s,;"]{0,20}/)?.[0];
    source.warn(
      `The file is not UTF-8 and was read as ${encoding}. If ${show(example)} looks wrong, set ${setting("encoding")}.`,
    );
    return text;
  }
  throw source.error(
    `The file is not UTF-8, and its text does not show what it is. Set ${setting("encoding")}, such as windows-1251, gbk, shift_jis or euc-kr.`,
  );
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const declared = String.fromCharCode(...bytes.subarray(0, 200)).match(/^<\?xml[^>]*encoding=["']([\w-]+)/)?.[1];
  return declared && !/^utf/i.test(declared) ? declared : undefined;
}

/** The file's text, without a byte-order mark and with line feeds between lines. */
export async function decodeText(source: Source, bytes: Uint8Array): Promise<string> {
  if (bytes.length > MAX_TEXT_BYTES)
    throw source.error(`Only plain edge lists may exceed ${mebibytes(MAX_TEXT_BYTES)}.`, undefined, "too-large");
  const known =
    wideEncoding(bytes) ??
    (startsWith(bytes, 0xef, 0xbb, 0xbf) ? "utf-8" : (source.options.encoding ?? declaredEncoding(bytes)));
  let text = tryDecode(known ?? "utf-8", bytes);
  if (known && text === undefined)
    throw source.error(`The file cannot be read as ${show(known)}. Check it, or set ${setting("encoding")}.`);
  if (known) source.notes.push(`encoding ${known}`);
  if (text?.includes("\0") ?? bytes.includes(0)) throw source.error("The file is binary, not text.");
  text ??= await decodeLegacy(source, bytes);
  if (text.startsWith("\ufeff")) text = text.replace(/^\ufeff+/, "");
  if (text.endsWith("\x1a")) text = text.slice(0, -1);
  return text.includes("\r") ? text.replace(/\r\r?\n|\r/g, "\n") : text;
}
