// Edge records to sorted, symmetric compressed rows. Records go first to buckets of 1,024 rows, so that the sorting
// happens in cache. A record is 64 bits: row in bucket (10), column (26), edge number (27), reversed (1).
import { add, at, clear, get, put, threadSlot } from "../memory";

const BUCKET_SHIFT = 10;
const BUCKET_ROWS = 1 << BUCKET_SHIFT;
const COLUMN_AT = 28;
const ROW_AT = 54;
const DIGITS = 2048;

@unmanaged
class CsrBuild {
  nodes: i32;
  edges: i32;
  /** Source and target of each edge, interleaved. */
  ends: usize;
  weights: usize;
  chunkEdges: i32;
  chunks: i32;
  buckets: i32;
  /** chunks by buckets */
  cursors: usize;
  bucketStarts: usize;
  records: usize;
  /** Per thread: 2,048 counters, then room for the largest bucket. */
  scratch: usize;
  scratchBytes: usize;
  /** Per bucket: distinct entries, repeats, pairs given both ways, pairs whose two ways differ. */
  tallies: usize;
  indptr: usize;
  indices: usize;
  mergedWeights: usize;
}

function isKept(build: CsrBuild, edge: i32, source: i32, target: i32): bool {
  return source !== target && (!build.weights || get<f64>(build.weights, edge) !== 0);
}

export function countRecords(chunk: i32, build: CsrBuild): void {
  const counts = at<i32>(build.cursors, chunk * build.buckets);
  const ends = build.ends;
  const end = min(build.edges, (chunk + 1) * build.chunkEdges);
  for (let edge = chunk * build.chunkEdges; edge < end; edge++) {
    const source = get<i32>(ends, 2 * edge);
    const target = get<i32>(ends, 2 * edge + 1);
    if (!isKept(build, edge, source, target)) continue;
    add<i32>(counts, source >> BUCKET_SHIFT, 1);
    add<i32>(counts, target >> BUCKET_SHIFT, 1);
  }
}

/** Turns counts into write positions, and returns the size of the largest bucket. */
export function placeRecords(build: CsrBuild): i32 {
  let total = 0;
  let largest = 0;
  for (let bucket = 0; bucket < build.buckets; bucket++) {
    const start = total;
    for (let chunk = 0; chunk < build.chunks; chunk++) {
      const count = get<i32>(build.cursors, chunk * build.buckets + bucket);
      put<i32>(build.cursors, chunk * build.buckets + bucket, total);
      total += count;
    }
    put<i32>(build.bucketStarts, bucket + 1, total);
    largest = max(largest, total - start);
  }
  return largest;
}

function emit(records: usize, cursors: usize, row: i32, column: i32, origin: i32): void {
  const place = get<i32>(cursors, row >> BUCKET_SHIFT);
  put<i32>(cursors, row >> BUCKET_SHIFT, place + 1);
  put<u64>(records, place, ((<u64>row) << ROW_AT) | ((<u64>column) << COLUMN_AT) | <u64>origin);
}

export function scatterRecords(chunk: i32, build: CsrBuild): void {
  const cursors = at<i32>(build.cursors, chunk * build.buckets);
  const ends = build.ends;
  const records = build.records;
  const end = min(build.edges, (chunk + 1) * build.chunkEdges);
  for (let edge = chunk * build.chunkEdges; edge < end; edge++) {
    const source = get<i32>(ends, 2 * edge);
    const target = get<i32>(ends, 2 * edge + 1);
    if (!isKept(build, edge, source, target)) continue;
    emit(records, cursors, source, target, 2 * edge);
    emit(records, cursors, target, source, 2 * edge + 1);
  }
}

function sortByDigit(from: usize, to: usize, count: i32, shift: u64, bits: i32, counters: usize): void {
  const mask = (1 << bits) - 1;
  clear<i32>(counters, mask + 1);
  for (let i = 0; i < count; i++) add<i32>(counters, <i32>(get<u64>(from, i) >> shift) & mask, 1);
  for (let digit = 0, total = 0; digit <= mask; digit++) {
    const size = get<i32>(counters, digit);
    put<i32>(counters, digit, total);
    total += size;
  }
  for (let i = 0; i < count; i++) {
    const record = get<u64>(from, i);
    const counter = at<i32>(counters, <i32>(record >> shift) & mask);
    const place = load<i32>(counter);
    store<i32>(counter, place + 1);
    put<u64>(to, place, record);
  }
}

function recordWeight(weights: usize, record: u64): f64 {
  return get<f64>(weights, (<i32>record & ((1 << COLUMN_AT) - 1)) >> 1);
}

function tally(build: CsrBuild, bucket: i32, records: usize, count: i32): void {
  const weights = build.weights;
  let distinct = 0;
  let mutual = 0;
  let uneven = 0;
  for (let i = 0; i < count; distinct++) {
    const pair = get<u64>(records, i) >> COLUMN_AT;
    let directions = 0;
    let sum: f64 = 0;
    let balance: f64 = 0;
    do {
      const record = get<u64>(records, i++);
      directions |= 1 << (<i32>record & 1);
      if (!weights) continue;
      const weight = recordWeight(weights, record);
      sum += weight;
      balance += record & 1 ? weight : -weight;
    } while (i < count && get<u64>(records, i) >> COLUMN_AT === pair);
    mutual += i32(directions === 3);
    uneven += i32(directions !== 3 || abs(balance) > 1e-9 * abs(sum));
  }
  v128.store(at<v128>(build.tallies, bucket), i32x4(distinct, count - distinct - mutual, mutual, uneven));
}

/** A stable radix sort by row and column, so that both copies of an edge add their repeats in the same order. */
export function sortRecords(bucket: i32, build: CsrBuild): void {
  const start = get<i32>(build.bucketStarts, bucket);
  const count = get<i32>(build.bucketStarts, bucket + 1) - start;
  const records = at<u64>(build.records, start);
  const counters = build.scratch + <usize>threadSlot * build.scratchBytes;
  let from = records;
  let to = at<i32>(counters, DIGITS);
  const columnBits = 32 - clz(build.nodes);
  const passes = (columnBits + 10) / 11;
  const bits = min(11, (columnBits + passes - 1) / passes);
  for (let pass = 0; pass <= passes; pass++) {
    if (pass < passes) sortByDigit(from, to, count, COLUMN_AT + pass * bits, bits, counters);
    else sortByDigit(from, to, count, ROW_AT, BUCKET_SHIFT, counters);
    const sorted = to;
    to = from;
    from = sorted;
  }
  if (from !== records) memory.copy(records, from, <usize>count * 8);
  tally(build, bucket, records, count);
}

/** Writes a bucket's rows from the entry that its first tally now holds, each weight times `factor`. */
export function writeRows(bucket: i32, build: CsrBuild, factor: f64): void {
  const records = build.records;
  const weights = build.weights;
  const indices = build.indices;
  const end = get<i32>(build.bucketStarts, bucket + 1);
  const rows = min(BUCKET_ROWS, build.nodes - (bucket << BUCKET_SHIFT));
  let entry = get<i32>(build.tallies, 4 * bucket);
  let i = get<i32>(build.bucketStarts, bucket);
  for (let row = 0; row < rows; row++) {
    while (i < end && <i32>(get<u64>(records, i) >> ROW_AT) === row) {
      const pair = get<u64>(records, i) >> COLUMN_AT;
      let sum: f64 = 0;
      do {
        if (weights) sum += recordWeight(weights, get<u64>(records, i));
        i++;
      } while (i < end && get<u64>(records, i) >> COLUMN_AT === pair);
      if (weights) put<f64>(build.mergedWeights, entry, sum * factor);
      put<i32>(indices, entry++, <i32>pair & ((1 << (ROW_AT - COLUMN_AT)) - 1));
    }
    put<i32>(build.indptr, (bucket << BUCKET_SHIFT) + row + 1, entry);
  }
}
