// NumPy's .npy format, versions 1 to 3, for arrays of numbers.
import { show } from "../../errors.js";
import { startsWith } from "../bytes.js";
import type { Source } from "../source.js";

export interface NumberArray {
  shape: number[];
  /** In row-major order. */
  values: ArrayLike<number>;
}

const MAGIC = [0x93, 0x4e, 0x55, 0x4d, 0x50, 0x59];

function halfPrecision(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const size =
    exponent === 31 ? (fraction ? NaN : Infinity) : (exponent ? 1024 + fraction : 2 * fraction) * 2 ** (exponent - 25);
  return bits >> 15 ? -size : size;
}

const READERS: Record<string, (data: DataView, at: number, little: boolean) => number> = {
  b1: (data, at) => data.getUint8(at),
  u1: (data, at) => data.getUint8(at),
  i1: (data, at) => data.getInt8(at),
  u2: (data, at, little) => data.getUint16(at, little),
  i2: (data, at, little) => data.getInt16(at, little),
  u4: (data, at, little) => data.getUint32(at, little),
  i4: (data, at, little) => data.getInt32(at, little),
  u8: (data, at, little) => Number(data.getBigUint64(at, little)),
  i8: (data, at, little) => Number(data.getBigInt64(at, little)),
  f2: (data, at, little) => halfPrecision(data.getUint16(at, little)),
  f4: (data, at, little) => data.getFloat32(at, little),
  f8: (data, at, little) => data.getFloat64(at, little),
};

export function isNpy(bytes: Uint8Array): boolean {
  return startsWith(bytes, ...MAGIC);
}

export function readNpy(source: Source, bytes: Uint8Array): NumberArray {
  const data = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < 16) throw source.error("The .npy file is cut short.");
  const start = bytes[6] === 1 ? 10 + data.getUint16(8, true) : 12 + data.getUint32(8, true);
  const header = new TextDecoder().decode(bytes.subarray(10, Math.min(start, 4096)));
  const [, order, type = ""] = header.match(/'descr':\s*'([<>|=])(\w+)'/) ?? [];
  const shape = header
    .match(/'shape':\s*\(([\d,\sL]*)\)/)?.[1]
    .match(/\d+/g)
    ?.map(Number);
  if (!Object.hasOwn(READERS, type) || !shape)
    throw source.error(`The .npy file must hold an array of plain numbers, but its header is ${show(header.trim())}.`);
  const count = shape.reduce((a, b) => a * b, 1);
  const size = Number(type[1]);
  if (start + count * size > bytes.length)
    throw source.error(`The .npy file declares ${shape.join(" by ")} values, but is cut short.`);
  const fortran = /'fortran_order':\s*True/.test(header);
  const direct = { f4: Float32Array, f8: Float64Array, u1: Uint8Array, b1: Uint8Array }[type];
  if (direct && order !== ">" && !fortran && (bytes.byteOffset + start) % size === 0)
    return { shape, values: new direct(bytes.buffer as ArrayBuffer, bytes.byteOffset + start, count) };

  const values = size < 4 || type === "f4" ? new Float32Array(count) : new Float64Array(count);
  for (let i = 0; i < count; i++) {
    let position = fortran ? 0 : i;
    for (let axis = shape.length - 1, rest = i; fortran && axis >= 0; rest = Math.floor(rest / shape[axis--]))
      position = position * shape[axis] + (rest % shape[axis]);
    values[i] = READERS[type](data, start + position * size, order !== ">");
  }
  return { shape, values };
}

export function npyPieces(shape: readonly number[], values: Float32Array | Float64Array): Uint8Array[] {
  const fields = `{'descr': '<f${values.BYTES_PER_ELEMENT}', 'fortran_order': False, 'shape': (${shape.join(", ")},), }`;
  const header = `${fields.padEnd(117)}\n`;
  return [
    Uint8Array.of(...MAGIC, 1, 0, header.length, 0),
    new TextEncoder().encode(header),
    new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
  ];
}
