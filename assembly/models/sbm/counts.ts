// Sparse counts: an open-addressed table for each row, from a pool. A row with a slot for every key never collides.
import { at, get, put } from "../../memory";

const SCATTER: i32 = 0x2c9277b5;
const SMALL_KEYS = 64;

/** A slot is a key plus 1, or 0 if it is free, and then its count. */
@unmanaged
export class Counts {
  /** For each row: its slots, its mask and how many slots are taken, in 16 bytes. */
  heads: usize;
  /** A power of 2 above every key. */
  keys: i32;
  pool: usize;
  poolEnd: usize;
  /** Set when the pool has run out. The counts are then wrong, until they are loaded again. */
  overflowed: i32;
  /** With weights, a double lies this many bytes after each slot: the sum of the scores that it counts. Otherwise 0. */
  sumOffset: usize;
}

export function headOf(counts: Counts, row: i32): usize {
  return at<v128>(counts.heads, row);
}

export function firstSlot(head: usize): usize {
  return load<usize>(head);
}

export function lastSlot(head: usize): usize {
  return at<i64>(load<usize>(head), load<i32>(head, 4));
}

export function keyAt(slot: usize): i32 {
  return load<i32>(slot) - 1;
}

export function countAt(slot: usize): i32 {
  return load<i32>(slot, 4);
}

export function sumAt(counts: Counts, slot: usize): f64 {
  return load<f64>(slot + counts.sumOffset);
}

/** The key's slot, or the free one that it would take. */
// @inline
export function slotOf(slots: usize, mask: i32, key: i32): usize {
  let place = (key * SCATTER) & mask;
  for (
    let found = get<i32>(slots, 2 * place);
    i32(found !== key + 1) & i32(found !== 0);
    found = get<i32>(slots, 2 * place)
  )
    place = (place + 1) & mask;
  return at<i64>(slots, place);
}

// @inline
export function slotIn(head: usize, key: i32): usize {
  return slotOf(load<usize>(head), load<i32>(head, 4), key);
}

// @inline
export function countOf(head: usize, key: i32): i32 {
  return countAt(slotIn(head, key));
}

export function slotsFor(keys: i32, entries: i32): i32 {
  const slots = 2 << (32 - clz(entries + (entries >> 2)));
  return keys <= SMALL_KEYS || 2 * slots >= keys ? keys : slots;
}

/** Gives a row new, empty slots. False if the pool has none. */
export function openRow(counts: Counts, head: usize, entries: i32): bool {
  const slots = slotsFor(counts.keys, entries);
  const bytes = <usize>slots * 8;
  if (bytes > counts.poolEnd - counts.pool) {
    counts.overflowed = 1;
    return false;
  }
  memory.fill(counts.pool, 0, bytes);
  if (counts.sumOffset) memory.fill(counts.pool + counts.sumOffset, 0, bytes);
  put<v128>(head, 0, i32x4(<i32>counts.pool, slots - 1, 0, 0));
  counts.pool += bytes;
  return true;
}

function growRow(counts: Counts, head: usize): bool {
  const first = firstSlot(head);
  const last = lastSlot(head);
  let entries = 1;
  for (let slot = first; slot <= last; slot += 8) entries += i32(countAt(slot) !== 0);
  if (!openRow(counts, head, entries)) return false;
  for (let slot = first; slot <= last; slot += 8) {
    if (countAt(slot) === 0) continue;
    const moved = slotIn(head, keyAt(slot));
    store<i64>(moved, load<i64>(slot));
    if (counts.sumOffset) store<f64>(moved + counts.sumOffset, sumAt(counts, slot));
  }
  store<i32>(head, entries - 1, 8);
  // If the row was only full of keys whose counts fell to 0, it fits its old place again.
  const bytes = counts.pool - firstSlot(head);
  if (bytes > last + 8 - first) return true;
  memory.copy(first, firstSlot(head), bytes);
  if (counts.sumOffset) memory.copy(first + counts.sumOffset, firstSlot(head) + counts.sumOffset, bytes);
  counts.pool -= bytes;
  store<usize>(head, first);
  return true;
}

export function addCount(counts: Counts, row: i32, key: i32, amount: i32): void {
  const head = headOf(counts, row);
  const mask = load<i32>(head, 4);
  let slot = slotOf(load<usize>(head), mask, key);
  if (keyAt(slot) < 0) {
    if (mask + 1 < counts.keys && 8 * load<i32>(head, 8) >= 5 * mask) {
      if (!growRow(counts, head)) return;
      slot = slotIn(head, key);
    }
    store<i32>(slot, key + 1);
    store<i32>(head, load<i32>(head, 8) + 1, 8);
  }
  store<i32>(slot, max(0, countAt(slot) + amount), 4);
}
