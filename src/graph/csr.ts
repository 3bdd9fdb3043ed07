import { Arena, type Pointer } from "../engine/arena.js";
import { BASE_CORE } from "../engine/cores/base.js";
import { CsrBuild } from "../engine/generated/structs.js";
import { runStepsNow, type Steps } from "../engine/run.js";
import { BlockfitError } from "../errors.js";
import type { SparseRows } from "../linalg/matrix.js";

/** Set by the bits of a record in assembly/graph/build.ts, and by 4 GiB of memory. */
export const MAX_NODES = 50_000_000;
export const MAX_EDGES = 100_000_000;
const BUCKET_ROWS = 1024;

export type { SparseRows };

/** Edge records in an arena: interleaved node numbers, and optional weights. */
export interface EdgeRecords {
  nodes: number;
  edges: number;
  ends: Pointer;
  weights: Pointer;
}

export interface BuiltRows {
  rows: SparseRows;
  /** Records that repeated another in the same direction. */
  repeats: number;
  /** Pairs given in both directions. */
  mutual: number;
  /** Whether every pair came in both directions with equal weights. */
  symmetric: boolean;
}

export function checkSize(nodes: number, edges: number): void {
  const [count, limit, what] = nodes > MAX_NODES ? [nodes, MAX_NODES, "nodes"] : [edges, MAX_EDGES, "edges"];
  if (count > limit) throw new BlockfitError("too-large", `The graph has ${count} ${what}; the limit is ${limit}.`);
}

/** Sorts, symmetrises and merges the records, which it overwrites. Loops and zero weights are left out. */
export function* buildRows(arena: Arena, threads: number, records: EdgeRecords): Steps<BuiltRows> {
  const { nodes, edges, ends, weights } = records;
  checkSize(nodes, edges);
  const chunkEdges = Math.max(1 << 16, Math.ceil(edges / 256));
  const chunks = Math.ceil(edges / chunkEdges);
  const buckets = Math.ceil(nodes / BUCKET_ROWS);
  const tallies = arena.allocate(16 * buckets);
  const indptr = arena.allocate(4 * (nodes + 1));
  const build = arena.struct(CsrBuild, {
    ...records,
    chunkEdges,
    chunks,
    buckets,
    tallies,
    indptr,
    indices: ends,
    cursors: arena.allocate(4 * chunks * buckets),
    bucketStarts: arena.allocate(4 * (buckets + 1)),
    records: arena.reserve(16 * edges),
  });
  yield [chunks, "countRecords", build];
  const scratchBytes = 8192 + 8 * arena.kernels.placeRecords(build);
  arena.setFields(CsrBuild, build, { scratch: arena.reserve(threads * scratchBytes), scratchBytes });
  yield [chunks, "scatterRecords", build];
  yield [buckets, "sortRecords", build];

  const totals = [0, 0, 0, 0];
  const perBucket = arena.view(Int32Array, tallies, 4 * buckets);
  for (let bucket = 0; bucket < buckets; bucket++) {
    const firstEntry = totals[0];
    for (let i = 0; i < 4; i++) totals[i] += perBucket[4 * bucket + i];
    perBucket[4 * bucket] = firstEntry;
  }
  const [entries, repeats, mutual, uneven] = totals;
  const mergedWeights = weights && arena.reserve(8 * entries);
  arena.setFields(CsrBuild, build, { mergedWeights });
  yield [buckets, "writeRows", build, uneven === 0 ? 0.5 : 1];
  const rows = {
    indptr: arena.read(Int32Array, indptr, nodes + 1),
    indices: arena.read(Int32Array, ends, entries),
    weights: weights ? arena.read(Float64Array, mergedWeights, entries) : undefined,
  };
  return { rows, repeats: repeats / 2, mutual: mutual / 2, symmetric: uneven === 0 };
}

/** From two ends for each edge, on the calling thread. */
export function rowsFromEnds(nodes: number, ends: Int32Array, weights?: Float64Array): BuiltRows {
  const arena = new Arena(BASE_CORE);
  const records = {
    nodes,
    edges: ends.length / 2,
    ends: arena.write(Int32Array, ends),
    weights: weights ? arena.write(Float64Array, weights) : 0,
  };
  return runStepsNow(arena, buildRows(arena, 1, records));
}

export function degreeOf({ indptr }: SparseRows, node: number): number {
  return indptr[node + 1] - indptr[node];
}

/** The place of an edge in its first node's row, or -1. */
export function entryOf({ indptr, indices }: SparseRows, node: number, other: number): number {
  let [low, high] = [indptr[node], indptr[node + 1]];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (indices[middle] < other) low = middle + 1;
    else high = middle;
  }
  return low < indptr[node + 1] && indices[low] === other ? low : -1;
}

export function maxDegree({ indptr }: SparseRows): number {
  let most = 0;
  for (let node = 1; node < indptr.length; node++) most = Math.max(most, indptr[node] - indptr[node - 1]);
  return most;
}

/** Each node's degree over the mean degree. */
export function degreeMasses(rows: SparseRows): Float64Array {
  const nodes = rows.indptr.length - 1;
  return new Float64Array(nodes).map((_, node) => (degreeOf(rows, node) * nodes) / (rows.indices.length || 1));
}
