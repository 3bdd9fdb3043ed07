// What the readers of text ids share: short weights, and a table that numbers the ids as it meets them.
import { at, clear, get, put } from "../memory";

/** Edges whose cells are found, and whose slots are fetched, before any is looked up, so that the cache misses overlap. */
export const BATCH = 32;

@unmanaged
export class IdTable {
  edges: i32;
  loops: i32;
  /** The numbers of each edge's two ids. */
  ends: usize;
  /** Pairs of a hash and an offset into `names`, in a table of `mask + 1`. An offset of 0 is a free slot. */
  slots: usize;
  mask: i32;
  /** For each id: its number and its length, four bytes each, then its bytes padded with zeros to a multiple of 8. */
  names: usize;
  namesEnd: i32;
  count: i32;
  /** For 2 * BATCH cells: address, length, hash. */
  cells: usize;
  sink: i32;
}

/** Up to 15 digits, which one division rounds correctly, or 0. */
export function plainWeight(cellStart: usize, cellEnd: usize): f64 {
  let value: f64 = 0;
  let divisor: f64 = 0;
  for (let byte = cellStart; byte < cellEnd; byte++) {
    const digit = <u32>load<u8>(byte) - 48;
    if (load<u8>(byte) === 46 && divisor === 0) {
      divisor = 1;
      continue;
    }
    if (digit > 9) return 0;
    value = 10 * value + digit;
    divisor *= 10;
  }
  return cellEnd - cellStart > 15 ? 0 : value / max(1.0, divisor);
}

/** Eight bytes of a cell, with zeros past its end. */
function wordAt(start: usize, left: i32): u64 {
  return left >= 8 ? load<u64>(start) : load<u64>(start) & (((<u64>1) << (<u64>(8 * left))) - 1);
}

/** Notes the id of an end of the batch. Sources are even and targets odd. */
export function noteEnd(table: IdTable, end: i32, cellStart: usize, cellEnd: usize): void {
  const cell = at<i32>(table.cells, 3 * end);
  const length = <i32>(cellEnd - cellStart);
  let hash = <u64>length;
  for (let done = 0; done < length; done += 8) {
    hash = (hash ^ wordAt(cellStart + done, length - done)) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 29;
  }
  put<usize>(cell, 0, cellStart);
  put<i32>(cell, 1, length);
  put<u32>(cell, 2, <u32>((hash * 0xbf58476d1ce4e5b9) >> 32));
}

function numberOf(table: IdTable, cell: usize): i32 {
  const start = get<usize>(cell, 0);
  const length = get<i32>(cell, 1);
  const hash = get<i32>(cell, 2);
  let slot = hash & table.mask;
  for (; get<i32>(table.slots, 2 * slot + 1); slot = (slot + 1) & table.mask) {
    if (get<i32>(table.slots, 2 * slot) !== hash) continue;
    const name = table.names + get<usize>(table.slots, 2 * slot + 1);
    let same = load<i32>(name, 4) === length;
    for (let done = 0; same && done < length; done += 8)
      same = load<u64>(name + done, 8) === wordAt(start + done, length - done);
    if (same) return load<i32>(name);
  }
  const name = table.names + <usize>table.namesEnd;
  put<i32>(table.slots, 2 * slot, hash);
  put<i32>(table.slots, 2 * slot + 1, table.namesEnd);
  store<i32>(name, table.count);
  store<i32>(name, length, 4);
  for (let done = 0; done < length; done += 8) store<u64>(name + done, wordAt(start + done, length - done), 8);
  table.namesEnd += 8 + ((length + 7) & ~7);
  return table.count++;
}

export function numberBatch(table: IdTable, edges: i32): void {
  let bits = 0;
  for (let i = 0; i < 2 * edges; i++)
    bits |= load<i32>(table.names + get<usize>(table.slots, 2 * (get<i32>(table.cells, 3 * i + 2) & table.mask) + 1));
  table.sink = bits;
  for (let edge = 0; edge < edges; edge++, table.edges++) {
    const source = numberOf(table, at<i32>(table.cells, 6 * edge));
    const target = numberOf(table, at<i32>(table.cells, 6 * edge + 3));
    put<i32>(table.ends, 2 * table.edges, source);
    put<i32>(table.ends, 2 * table.edges + 1, target);
    table.loops += i32(source === target);
  }
}

/** Moves the ids to a larger table. */
export function growSlots(table: IdTable, slots: usize, mask: i32): void {
  clear<i64>(slots, mask + 1);
  for (let old = 0; table.slots && old <= table.mask; old++) {
    if (!get<i32>(table.slots, 2 * old + 1)) continue;
    let slot = get<i32>(table.slots, 2 * old) & mask;
    while (get<i32>(slots, 2 * slot + 1)) slot = (slot + 1) & mask;
    put<i64>(slots, slot, get<i64>(table.slots, old));
  }
  table.slots = slots;
  table.mask = mask;
}
