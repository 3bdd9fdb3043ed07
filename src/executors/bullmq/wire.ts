// Plain data as bytes: the length of a JSON outline, the outline, then the typed arrays that it points to.
// Equal values give equal bytes, which hashing needs, and every number keeps its bits, which JSON alone does not do.
import { createHash } from "node:crypto";
import { BlockfitError } from "../../errors.js";

const ARRAY_TYPES = { Uint8Array, Int32Array, Float32Array, Float64Array };
const HASH_BYTES = 1 << 26;

type Placeholder = { number: string } | { array: keyof typeof ARRAY_TYPES; at: number; length: number };

function padded(bytes: number): number {
  return 8 * Math.ceil(bytes / 8);
}

export function encode(value: unknown): Buffer {
  const arrays: [at: number, bytes: Uint8Array][] = [];
  let end = 0;
  const outline = JSON.stringify(value, (_, field: unknown) => {
    if (Object.is(field, -0)) return { $: { number: "-0" } };
    if (typeof field === "number" && !Number.isFinite(field)) return { $: { number: String(field) } };
    if (!ArrayBuffer.isView(field)) return field;
    const at = end;
    arrays.push([at, new Uint8Array(field.buffer, field.byteOffset, field.byteLength)]);
    end += padded(field.byteLength);
    return { $: { array: field.constructor.name, at, length: (field as Uint8Array).length } };
  });
  const outlineBytes = Buffer.byteLength(outline);
  const start = padded(4 + outlineBytes);
  const bytes = Buffer.alloc(start + end);
  bytes.writeUInt32LE(outlineBytes);
  bytes.write(outline, 4, outlineBytes);
  for (const [at, array] of arrays) bytes.set(array, start + at);
  return bytes;
}

/** The arrays of the result are views of `encoded`, unless it is out of alignment. */
export function decode(encoded: Uint8Array): unknown {
  const { buffer, byteOffset, length } = encoded.byteOffset % 8 ? new Uint8Array(encoded) : encoded;
  try {
    const bytes = Buffer.from(buffer, byteOffset, length);
    const outlineEnd = 4 + bytes.readUInt32LE();
    return JSON.parse(bytes.toString("utf8", 4, outlineEnd), (_, field: { $?: Placeholder } | null) => {
      if (!field?.$) return field;
      if ("number" in field.$) return Number(field.$.number);
      const { array, at, length: count } = field.$;
      if (!Object.hasOwn(ARRAY_TYPES, array)) throw new TypeError("unknown array type");
      const [type, from] = [ARRAY_TYPES[array], padded(outlineEnd) + at];
      if (!(at >= 0 && from + count * type.BYTES_PER_ELEMENT <= length)) throw new RangeError("array out of bounds");
      return new type(buffer as ArrayBuffer, byteOffset + from, count);
    });
  } catch (cause) {
    throw new BlockfitError("invalid-data", "The bytes in Redis are not blockfit's data.", { cause });
  }
}

export function contentHash(bytes: Uint8Array): string {
  const hash = createHash("sha256");
  for (let from = 0; from < bytes.length; from += HASH_BYTES) hash.update(bytes.subarray(from, from + HASH_BYTES));
  return hash.digest("hex");
}
