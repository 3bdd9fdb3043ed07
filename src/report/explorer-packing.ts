// Data with typed arrays as compressed base64, which no user's text can break out of.
import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";

const KINDS = { Int32Array, Float32Array };
const WIDTH = 4;

/** The first bytes of all numbers, then their second bytes and so on, compress far better. This also undoes itself. */
function transposed(bytes: Uint8Array, columns: number): Uint8Array<ArrayBuffer> {
  const [result, rows] = [new Uint8Array(bytes.length), bytes.length / columns];
  for (let row = 0; row < rows; row++)
    for (let column = 0; column < columns; column++) result[column * rows + row] = bytes[row * columns + column];
  return result;
}

function toText(bytes: Uint8Array): string {
  return btoa(strFromU8(deflateSync(bytes, { level: 3 }), true));
}

function toBytes(text: string): Uint8Array {
  return inflateSync(strToU8(atob(text), true));
}

/** Words apart by spaces: the JSON, and then each typed array that it refers to. */
export function pack(data: unknown): string {
  const places = new Map<Int32Array | Float32Array, number>();
  const json = JSON.stringify(data, (_, value: unknown) => {
    if (!(value instanceof Int32Array || value instanceof Float32Array)) return value;
    if (!places.has(value)) places.set(value, places.size);
    return { packedAs: value instanceof Int32Array ? "Int32Array" : "Float32Array", place: places.get(value) };
  });
  const arrays = [...places.keys()].map(({ buffer, byteOffset, byteLength }) =>
    transposed(new Uint8Array(buffer, byteOffset, byteLength), WIDTH),
  );
  return [strToU8(json), ...arrays].map(toText).join(" ");
}

export function unpack<Data>(text: string): Data {
  const [json, ...arrays] = text.split(" ").map(toBytes);
  return JSON.parse(strFromU8(json), (_, value: { packedAs?: keyof typeof KINDS; place: number } | null) => {
    if (!value?.packedAs) return value;
    const bytes = arrays[value.place];
    return new KINDS[value.packedAs](transposed(bytes, bytes.length / WIDTH || 1).buffer);
  });
}
