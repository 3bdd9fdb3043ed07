// The table in which the kernels number text ids, as they read one window of a file at a time.
import type { Arena, Pointer } from "../../engine/arena.js";
import { IdTable } from "../../engine/generated/structs.js";

export const WINDOW_BYTES = 1 << 17;
const LINE_FEED = 10;
/** What the ids may take, well inside the memory that the edges leave. */
const MOST_NAME_BYTES = 1 << 30;
/** An offset of 0 marks a free slot, so the first name lies further on. */
const FIRST_NAME = 8;

export class IdNumbers {
  readonly table: Pointer;
  private capacity = 16 * WINDOW_BYTES;
  private decoded = FIRST_NAME;

  /** `ends` receives the numbers of each edge's two ids. */
  constructor(
    private readonly arena: Arena,
    ends: Pointer,
  ) {
    this.table = arena.struct(IdTable, {
      ends,
      mask: WINDOW_BYTES - 1,
      names: arena.reserve(this.capacity),
      namesEnd: FIRST_NAME,
      cells: arena.reserve(1024),
    });
  }

  get edges(): number {
    return this.field("edges");
  }

  get count(): number {
    return this.field("count");
  }

  get loops(): number {
    return this.field("loops");
  }

  /** Makes room for a window of which every second byte begins a new id. False if the ids take too much. */
  makeRoom(): boolean {
    const { arena, table } = this;
    const mask = this.field("mask");
    if (2 * this.count + WINDOW_BYTES > mask)
      arena.kernels.growSlots(table, arena.reserve(16 * (mask + 1)), 2 * mask + 1);
    const [names, used] = [this.field("names"), this.field("namesEnd")];
    if (used + 8 * WINDOW_BYTES < this.capacity) return true;
    if (2 * this.capacity > MOST_NAME_BYTES) return false;
    this.capacity *= 2;
    const moved = arena.reserve(this.capacity);
    new Uint8Array(arena.memory.buffer).copyWithin(moved, names, names + used);
    arena.setFields(IdTable, table, { names: moved });
    return true;
  }

  /** The ids met since the last call, in order, with line feeds between them. */
  newIds(): string {
    const names = this.arena.view(
      Uint8Array,
      this.field("names") + this.decoded,
      this.field("namesEnd") - this.decoded,
    );
    const lengths = new Int32Array(names.buffer, names.byteOffset, names.length / 4);
    const joined = new Uint8Array(names.length);
    let size = 0;
    for (let at = 0; at < names.length; at += 8 + ((lengths[at / 4 + 1] + 7) & ~7)) {
      for (let byte = at + 8, end = byte + lengths[at / 4 + 1]; byte < end; byte++) joined[size++] = names[byte];
      joined[size++] = LINE_FEED;
    }
    this.decoded += names.length;
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(joined.subarray(0, size - 1));
  }

  private field(name: keyof typeof IdTable): number {
    return this.arena.field(IdTable[name], this.table);
  }
}
