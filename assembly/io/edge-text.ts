// The fast path for large edge lists: lines of two whole numbers and, optionally, a plain decimal weight.
// It gives up on anything else, and the general reader takes over.
import { at, get, put } from "../memory";

@unmanaged
class EdgeText {
  /** Where each chunk begins; every chunk ends with a line feed. */
  bounds: usize;
  /** Per chunk: its line count, then its first edge's number. */
  firstEdges: usize;
  /** Per chunk: its largest id (-1 if it gave up) and its self-loops. */
  reports: usize;
  /** The byte between cells; a space stands for any run of spaces and tabs. */
  delimiter: i32;
  ends: usize;
  weights: usize;
}

const LINE_FEED = 10;

export function countLines(chunk: i32, text: EdgeText): void {
  const end = get<usize>(text.bounds, chunk + 1);
  const feeds = i8x16.splat(<i8>LINE_FEED);
  let lines = 0;
  let byte = get<usize>(text.bounds, chunk);
  for (; byte + 16 <= end; byte += 16) lines += popcnt(i8x16.bitmask(i8x16.eq(v128.load(byte), feeds)));
  for (; byte < end; byte++) lines += i32(load<u8>(byte) === LINE_FEED);
  put<i32>(text.firstEdges, chunk, lines);
}

let cursor: usize = 0;

function digitAt(byte: usize): u32 {
  return <u32>load<u8>(byte) - 48;
}

/** Up to nine digits without a leading zero ("007" is text), or -1. The first eight are read in one word. */
function readId(): i32 {
  const word = load<u64>(cursor) ^ 0x3030303030303030;
  const length = <i32>(ctz(((word + 0x7676767676767676) | word) & 0x8080808080808080) >> 3);
  if (length === 0 || (length > 1 && (word & 0xff) === 0)) return -1;
  let packed = word << (<u64>(64 - 8 * length));
  packed = (packed * 10 + (packed >> 8)) & 0x00ff00ff00ff00ff;
  packed = (packed * 100 + (packed >> 16)) & 0x0000ffff0000ffff;
  const id = <i32>(packed * 10000 + (packed >> 32));
  cursor += length;
  return length === 8 && digitAt(cursor) < 10 ? 10 * id + digitAt(cursor++) : id;
}

/** Up to 15 digits, which one division rounds correctly, or 0. */
function readWeight(): f64 {
  let digits = 0;
  let value: f64 = 0;
  let divisor: f64 = 1;
  for (; digitAt(cursor) < 10; digits++) value = 10 * value + digitAt(cursor++);
  if (load<u8>(cursor) === 46) {
    for (cursor++; digitAt(cursor) < 10; digits++, divisor *= 10) value = 10 * value + digitAt(cursor++);
  }
  return digits > 15 ? 0 : value / divisor;
}

function skipBlanks(): bool {
  const start = cursor;
  while (load<u8>(cursor) === 32 || load<u8>(cursor) === 9) cursor++;
  return cursor > start;
}

function skipDelimiter(delimiter: i32): bool {
  if (delimiter === 32) return skipBlanks();
  if (<i32>load<u8>(cursor++) !== delimiter) return false;
  while (load<u8>(cursor) === 32) cursor++;
  return true;
}

export function parseLines(chunk: i32, text: EdgeText): void {
  const end = get<usize>(text.bounds, chunk + 1);
  const delimiter = text.delimiter;
  const weights = text.weights;
  const ends = text.ends;
  let largest = 0;
  let loops = 0;
  put<i32>(text.reports, 2 * chunk, -1);
  cursor = get<usize>(text.bounds, chunk);
  for (let edge = get<i32>(text.firstEdges, chunk); cursor < end; edge++) {
    const source = readId();
    if (source < 0 || !skipDelimiter(delimiter)) return;
    const target = readId();
    if (target < 0) return;
    if (weights) {
      const weight = skipDelimiter(delimiter) ? readWeight() : 0;
      if (weight === 0) return;
      put<f64>(weights, edge, weight);
    }
    if (load<u8>(cursor) !== LINE_FEED) {
      skipBlanks();
      if (load<u8>(cursor) === 13) cursor++;
      if (load<u8>(cursor) !== LINE_FEED) return;
    }
    cursor++;
    put<i32>(ends, 2 * edge, source);
    put<i32>(ends, 2 * edge + 1, target);
    largest = max(largest, max(source, target));
    loops += i32(source === target);
  }
  put<i32>(text.reports, 2 * chunk, largest);
  put<i32>(text.reports, 2 * chunk + 1, loops);
}

/** Threads may mark the same id at once; they write the same byte. Reading first keeps its cache line shared. */
export function markIds(chunk: i32, text: EdgeText, seen: usize): void {
  const end = at<i32>(text.ends, 2 * get<i32>(text.firstEdges, chunk + 1));
  for (let id = at<i32>(text.ends, 2 * get<i32>(text.firstEdges, chunk)); id < end; id += 4) {
    if (!load<u8>(seen + load<usize>(id))) store<u8>(seen + load<usize>(id), 1);
  }
}

export function renumberIds(chunk: i32, text: EdgeText, ranks: usize): void {
  const end = at<i32>(text.ends, 2 * get<i32>(text.firstEdges, chunk + 1));
  for (let id = at<i32>(text.ends, 2 * get<i32>(text.firstEdges, chunk)); id < end; id += 4) {
    store<i32>(id, get<i32>(ranks, load<i32>(id)));
  }
}
