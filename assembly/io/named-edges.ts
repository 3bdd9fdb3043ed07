// The fast path for edge lists with text ids: it numbers the ids as it meets them, one window of lines at a time.
// It gives up on anything unusual, and the general reader takes over.
import { put } from "../memory";
import { BATCH, IdTable, noteEnd, numberBatch, plainWeight } from "./edge-cells";

const LINE_FEED = 10;
const QUOTE = 34;

@unmanaged
class NamedEdges {
  /** The byte between cells; a space stands for any run of spaces and tabs. */
  delimiter: i32;
  width: i32;
  sourceColumn: i32;
  targetColumn: i32;
  /** -1 for none. */
  weightColumn: i32;
  /** A weight that is not a short plain decimal is left to the caller, as minus its address. */
  weights: usize;
  deferred: i32;
  ids: usize;
}

let cursor: usize = 0;
let cellStart: usize = 0;
let cellEnd: usize = 0;

function isBlank(byte: i32, delimiter: i32): bool {
  return byte === 32 || byte === 13 || (byte === 9 && delimiter !== 9);
}

/** The next delimiter, quotation mark or control character, which ends every line. */
function nextStop(from: usize, delimiter: i32): usize {
  let block = from - 16;
  let found = 0;
  while (!found) {
    block += 16;
    const bytes = v128.load(block);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>delimiter)), i8x16.eq(bytes, i8x16.splat(<i8>QUOTE)));
    found = i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(32))));
  }
  return block + ctz(found);
}

/** Finds a cell and steps past what ends it. Returns that byte, a delimiter or a line feed, or 0 to give up. */
function readCell(delimiter: i32): i32 {
  while (load<u8>(cursor) === 32) cursor++;
  const quoted = load<u8>(cursor) === QUOTE;
  cellStart = cursor + usize(quoted);
  cellEnd = nextStop(cellStart, quoted ? QUOTE : delimiter);
  if (quoted && (load<u8>(cellEnd) !== QUOTE || load<u8>(cellEnd - 1) === 92)) return 0;
  cursor = cellEnd + usize(quoted);
  const gap = cursor;
  while (!quoted && cellEnd > cellStart && load<u8>(cellEnd - 1) === 32) cellEnd--;
  for (; isBlank(load<u8>(cursor), delimiter); cursor++)
    if (load<u8>(cursor) === 13 && load<u8>(cursor, 1) !== LINE_FEED) return 0;
  const next = <i32>load<u8>(cursor);
  if (next === LINE_FEED || next === delimiter) {
    cursor++;
    return next;
  }
  return delimiter === 32 && cursor > gap ? delimiter : 0;
}

function readLine(list: NamedEdges, line: i32): bool {
  const ids = changetype<IdTable>(list.ids);
  for (let column = 0; column < list.width; column++) {
    if (readCell(list.delimiter) !== (column + 1 === list.width ? LINE_FEED : list.delimiter)) return false;
    if (column === 0 && (load<u8>(cellStart) === 35 || load<u8>(cellStart) === 37)) return false;
    const isEnd = column === list.sourceColumn || column === list.targetColumn;
    if ((isEnd || column === list.weightColumn) && cellEnd === cellStart) return false;
    if (column === list.sourceColumn) noteEnd(ids, 2 * line, cellStart, cellEnd);
    if (column === list.targetColumn) noteEnd(ids, 2 * line + 1, cellStart, cellEnd);
    if (column !== list.weightColumn) continue;
    const weight = plainWeight(cellStart, cellEnd);
    put<f64>(list.weights, ids.edges + line, weight > 0 ? weight : -(<f64>cellStart));
    list.deferred += i32(weight === 0);
  }
  return true;
}

/** Reads the lines from start to end, for all of which the table and `names` have room. False if it gave up. */
export function readNamedEdges(list: NamedEdges, start: usize, end: usize): bool {
  cursor = start;
  while (cursor < end) {
    let lines = 0;
    while (lines < BATCH && cursor < end) {
      if (load<u8>(cursor) === LINE_FEED) cursor++;
      else if (load<u16>(cursor) === 0x0a0d) cursor += 2;
      else if (!readLine(list, lines++)) return false;
    }
    numberBatch(changetype<IdTable>(list.ids), lines);
  }
  return true;
}
