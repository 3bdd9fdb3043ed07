import { BlockfitError } from "../errors.js";
import {
  type Core,
  instantiate,
  MAX_PAGES,
  type Memory,
  type Module,
  moduleOf,
  newMemory,
  PAGE_BYTES,
} from "./core.js";
import { HEAP_BASE, type Kernels } from "./generated/kernels.js";

/** A byte offset into an arena. 0 is null. */
export type Pointer = number;

export type TypedArray = Uint8Array | Int8Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export interface ArrayType<Values extends TypedArray> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Values;
  readonly BYTES_PER_ELEMENT: number;
}

/** Each field's offset and size, generated from an `@unmanaged` class in assembly/. */
export type Layout = Readonly<Record<string, readonly [number, number]>>;

const ALIGNMENT = 64;
const CAPACITY = (MAX_PAGES - 1) * PAGE_BYTES;

/** A WebAssembly memory handed out as a stack. Growth detaches views, so take them after allocating. */
export class Arena {
  readonly memory: Memory;
  /** Only those of the core in use are there. */
  kernels: Kernels;
  /** The first free byte. Setting it back frees everything allocated since. */
  top: Pointer = HEAP_BASE;
  /** Memory above this has never been handed out, and so is still zero. */
  private touched = 0;

  private readonly instances = new Map<Module, Partial<Kernels>>();
  private readonly merged = new Map<Core, Kernels>();

  constructor(
    core: Core,
    private readonly shared = false,
  ) {
    this.memory = newMemory(shared);
    this.kernels = this.kernelsOf(core);
  }

  kernelsOf(core: Core): Kernels {
    const parts = core.map((binary) => {
      const module = moduleOf(binary, this.shared);
      if (!this.instances.has(module)) this.instances.set(module, instantiate(module, this.memory));
      return this.instances.get(module);
    });
    const kernels = this.merged.get(core) ?? Object.assign({}, ...parts);
    this.merged.set(core, kernels);
    return kernels;
  }

  /** Frees everything, for other work. */
  reset(core: Core): Arena {
    this.kernels = this.kernelsOf(core);
    this.top = HEAP_BASE;
    return this;
  }

  /** Refuses, before any work is done, a job that would need `bytes` more. */
  ensureRoom(bytes: number): void {
    if (this.top + bytes <= CAPACITY) return;
    const gibibytes = ((this.top + bytes) / 2 ** 30).toFixed(1);
    throw new BlockfitError(
      "too-large",
      `This needs at least ${gibibytes} GiB, and WebAssembly offers 4. Use a smaller input or fewer communities.`,
    );
  }

  /** Uninitialised bytes. */
  reserve(bytes: number): Pointer {
    this.ensureRoom(bytes + 2 * ALIGNMENT);
    const start = Math.ceil(this.top / ALIGNMENT) * ALIGNMENT;
    this.top = start + Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    this.touched = Math.max(this.touched, this.top);
    const pages = this.memory.buffer.byteLength / PAGE_BYTES;
    const needed = Math.ceil(this.top / PAGE_BYTES);
    if (needed > pages) this.grow(Math.min(MAX_PAGES - 1, Math.ceil(needed * 1.25) + 16) - pages);
    return start;
  }

  /** Zeroed bytes. */
  allocate(bytes: number): Pointer {
    const dirtyEnd = this.touched;
    const start = this.reserve(bytes);
    if (start < dirtyEnd) this.view(Uint8Array, start, Math.min(this.top, dirtyEnd) - start).fill(0);
    return start;
  }

  view<Values extends TypedArray>(type: ArrayType<Values>, pointer: Pointer, length: number): Values {
    return new type(this.memory.buffer, pointer, length);
  }

  /** A copy that outlives the arena. */
  read<Values extends TypedArray>(type: ArrayType<Values>, pointer: Pointer, length: number): Values {
    return this.view(type, pointer, length).slice() as Values;
  }

  write<Values extends TypedArray>(type: ArrayType<Values>, values: ArrayLike<number>): Pointer {
    const pointer = this.reserve(values.length * type.BYTES_PER_ELEMENT);
    this.view(type, pointer, values.length).set(values);
    return pointer;
  }

  /** A new struct; fields left out are zero. */
  struct<Fields extends Layout>(layout: Fields, values: { [Name in keyof Fields]?: number }): Pointer {
    const pointer = this.allocate(8 * Object.keys(layout).length);
    this.setFields(layout, pointer, values);
    return pointer;
  }

  setFields<Fields extends Layout>(
    layout: Fields,
    pointer: Pointer,
    values: { [Name in keyof Fields]?: number },
  ): void {
    const data = new DataView(this.memory.buffer, pointer);
    for (const [name, value = 0] of Object.entries<number | undefined>(values)) {
      const [offset, bytes] = layout[name];
      if (bytes === 8) data.setFloat64(offset, value, true);
      else data.setUint32(offset, value, true);
    }
  }

  /** Reads a double, or an unsigned 32-bit field. */
  field([offset, bytes]: readonly [number, number], pointer: Pointer): number {
    const data = new DataView(this.memory.buffer, pointer);
    return bytes === 8 ? data.getFloat64(offset, true) : data.getUint32(offset, true);
  }

  private grow(pages: number): void {
    try {
      this.memory.grow(pages);
    } catch (cause) {
      const message = `This needs ${Math.ceil(this.top / 2 ** 20)} MiB, which the system refused. Use a smaller input.`;
      throw new BlockfitError("too-large", message, { cause });
    }
  }
}
