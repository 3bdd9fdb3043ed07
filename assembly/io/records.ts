// The fast path for the edges of XML and JSON: it reads records for as long as each fits one of the caller's templates.
// A template is literal text with holes in it. The text is valid UTF-8, and a zero byte ends it.
import { get, put } from "../memory";
import { BATCH, IdTable, noteEnd, numberBatch, plainWeight } from "./edge-cells";

// What may fill a hole, and what is done with it, numbered as in src/io/formats/record-scanner.ts.
const XML_TEXT = 0;
const JSON_STRING = 1;
const NUMBER = 2;
const JSON_BARE = 3;
const NO_HOLE = 4;
const SOURCE = 1;
const TARGET = 2;
const WEIGHT = 3;

const QUOTE = 34;
const BACKSLASH = 92;
/** A part of a template has its literal's length, its hole's syntax and its hole's role, and then the literal. */
const PART_HEAD = 12;

@unmanaged
class RecordScan {
  /** The address of each template's first part. */
  templates: usize;
  templateCount: i32;
  /** The next byte, and its place in the caller's string, which counts UTF-16 units. */
  cursor: usize;
  position: i32;
  ids: usize;
  /** For each record: its template, where it ends in the caller's string, and its weight. */
  fitted: usize;
  positions: usize;
  weights: usize;
  /** The weights that are not short plain decimals, each followed by a comma. They are NaN in `weights`. */
  deferred: usize;
  deferredBytes: i32;
}

let weightStart: usize = 0;
let weightEnd: usize = 0;

// @inline
function equal(bytes: v128, byte: i32): v128 {
  return i8x16.eq(bytes, i8x16.splat(<i8>byte));
}

/** The length of a character past ASCII, or 0 for one that XML forbids or may change, or that replaced a faulty one. */
function characterLength(at: usize): i32 {
  const lead = <i32>load<u8>(at);
  const second = <i32>load<u8>(at, 1);
  if (lead < 0xc2 || (lead === 0xc2 && second < 0xa0)) return 0;
  if (lead === 0xe2 && second === 0x80 && load<u8>(at, 2) === 0xa8) return 0;
  if (lead === 0xef && second === 0xbf && load<u8>(at, 2) >= 0xbd) return 0;
  return 2 + i32(lead >= 0xe0) + i32(lead >= 0xf0);
}

/** The length of one of JSON's escapes, or 0. */
function escapeLength(at: usize): i32 {
  const letter = <i32>load<u8>(at, 1);
  // The eight letters are "\/bfnrt, and 117 is u.
  if (v128.any_true(equal(i64x2.splat(0x225c2f62666e7274), letter))) return 2;
  if (letter !== 117) return 0;
  for (let digit = at + 2; digit < at + 6; digit++)
    if (<u32>load<u8>(digit) - 48 > 9 && (<u32>load<u8>(digit) | 32) - 97 > 5) return 0;
  return 6;
}

/** Where text ends: at `closer`, or at anything that the general reader must see. */
function textEnd(start: usize, closer: i32, isXml: bool): usize {
  let at = start;
  let step = 1;
  while (step > 0) {
    const bytes = v128.load(at);
    // Setting a bit makes < and > alike. Bytes past ASCII are negative.
    const markup = isXml
      ? v128.or(v128.or(equal(v128.or(bytes, i8x16.splat(2)), 62), equal(bytes, 38)), equal(bytes, 127))
      : equal(bytes, BACKSLASH);
    const found = i8x16.bitmask(v128.or(v128.or(markup, equal(bytes, closer)), i8x16.lt_s(bytes, i8x16.splat(32))));
    if (found) at += ctz(found);
    const byte = <i32>load<u8>(at);
    step = !found ? 16 : byte > 127 ? characterLength(at) : byte === BACKSLASH ? escapeLength(at) : 0;
    at += step;
  }
  return at;
}

/** Past one digit or more, or 0. */
// @inline
function digitsEnd(start: usize): usize {
  let at = start;
  while (<u32>load<u8>(at) - 48 < 10) at++;
  return at > start ? at : 0;
}

/** Past a number as JSON writes it, or 0. */
function numberEnd(start: usize): usize {
  let at = start + usize(load<u8>(start) === 45);
  at = load<u8>(at) === 48 ? at + 1 : digitsEnd(at);
  if (at && load<u8>(at) === 46) at = digitsEnd(at + 1);
  if (at && (load<u8>(at) | 32) === 101)
    at = digitsEnd(at + 1 + usize(load<u8>(at, 1) === 43 || load<u8>(at, 1) === 45));
  return at;
}

/** Past true, null, false, Python's NaN or a number, or 0. */
function bareEnd(start: usize): usize {
  const word = load<u32>(start);
  if (word === 0x65757274 || word === 0x6c6c756e) return start + 4;
  if ((word & 0xffffff) === 0x4e614e) return start + 3;
  return word === 0x736c6166 && load<u8>(start, 4) === 101 ? start + 5 : numberEnd(start);
}

// @inline
function startsWith(at: usize, literal: usize, length: i32): bool {
  for (let done = 0; done < length; done += 16) {
    const differing = ~i8x16.bitmask(i8x16.eq(v128.load(at + done), v128.load(literal + done)));
    if (ctz(differing) < min(16, length - done)) return false;
  }
  return true;
}

/** Where the record ends, or 0 if it does not fit. A template's last byte is the first of the next record. */
function fit(template: usize, start: usize, ids: IdTable, edge: i32): usize {
  let at = start;
  let part = template;
  weightStart = 0;
  while (at && startsWith(at, part + PART_HEAD, get<i32>(part, 0))) {
    const syntax = get<i32>(part, 1);
    const role = get<i32>(part, 2);
    const from = at + get<usize>(part, 0);
    if (syntax === NO_HOLE) return from - 1;
    part += PART_HEAD + ((get<i32>(part, 0) + 3) & ~3);
    if (syntax === NUMBER) at = numberEnd(from);
    else if (syntax === JSON_BARE) at = bareEnd(from);
    else at = textEnd(from, syntax === XML_TEXT ? load<u8>(part, PART_HEAD) : QUOTE, syntax === XML_TEXT);
    // A string keeps its opening quotation mark, which tells "7" from 7.
    if (at && (role === SOURCE || role === TARGET))
      noteEnd(ids, 2 * edge + role - SOURCE, from - usize(syntax === JSON_STRING), at);
    if (role !== WEIGHT) continue;
    weightStart = from;
    weightEnd = at;
  }
  return 0;
}

/** A character's first byte counts for one UTF-16 unit, or for two if it has four bytes. */
function unitsBetween(start: usize, end: usize): i32 {
  let units = 0;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const inside = (1 << min(16, <i32>(end - at))) - 1;
    units += popcnt(inside & i8x16.bitmask(i8x16.gt_s(bytes, i8x16.splat(-65))));
    units += popcnt(inside & i8x16.bitmask(i8x16.ge_u(bytes, i8x16.splat(-16))));
  }
  return units;
}

function takeWeight(scan: RecordScan): f64 {
  const weight = plainWeight(weightStart, weightEnd);
  if (weight > 0) return weight;
  const length = weightEnd - weightStart;
  memory.copy(scan.deferred + scan.deferredBytes, weightStart, length);
  store<u8>(scan.deferred + scan.deferredBytes + length, 44);
  scan.deferredBytes += <i32>length + 1;
  return NaN;
}

/** Reads the records from `position`, which is not before the last call's end, and returns their count. */
export function scanRecords(scan: RecordScan, position: i32): i32 {
  const ids = changetype<IdTable>(scan.ids);
  for (; scan.position < position || (load<u8>(scan.cursor) & 0xc0) === 0x80; scan.cursor++)
    scan.position += unitsBetween(scan.cursor, scan.cursor + 1);
  ids.edges = 0;
  scan.deferredBytes = 0;
  let count = 0;
  let template = 0;
  for (let misses = 0; misses < scan.templateCount; ) {
    const end = fit(get<usize>(scan.templates, template), scan.cursor, ids, count - ids.edges);
    if (!end) {
      misses++;
      template = (template + 1) % scan.templateCount;
      continue;
    }
    misses = 0;
    scan.position += unitsBetween(scan.cursor, end);
    scan.cursor = end;
    put<i32>(scan.fitted, count, template);
    put<i32>(scan.positions, count, scan.position);
    put<f64>(scan.weights, count, weightStart ? takeWeight(scan) : 1);
    if (++count - ids.edges === BATCH) numberBatch(ids, BATCH);
  }
  numberBatch(ids, count - ids.edges);
  return count;
}
