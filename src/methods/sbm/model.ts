// The model in an arena: its tables, the network, and the graphs of its blocks.
import type { Arena, Pointer } from "../../engine/arena.js";
import { Multigraph, Tables } from "../../engine/generated/structs.js";
import type { Steps } from "../../engine/run.js";
import type { Scratch } from "../../engine/scratch.js";
import { sum } from "../../linalg/matrix.js";
import { degreeClasses, type Network } from "./network.js";
import { noiseLength } from "./weights.js";

export interface ModelData {
  network: Network;
  degreeCorrected: boolean;
  nested: boolean;
}

/** The network or a graph of blocks. */
export interface LoadedGraph {
  struct: Pointer;
  nodes: number;
  entries: number;
  /** The model that describes it: one of the kinds in assembly/models/sbm/level.ts. */
  kind: number;
  /** For the network, if its weights are modelled. */
  scores?: Pointer;
}

export interface Model {
  data: ModelData;
  graph: LoadedGraph;
  edges: number;
  /** The fewest blocks: one for each side. */
  sides: number;
  weighted: boolean;
  tables: Pointer;
  classes: Pointer;
  classCount: number;
}

export const DEGREE_CORRECTED = 0;
export const PLAIN = 1;
export const OF_BLOCKS = 2;
/** Entries read in one call of a move: few, so that jobs side by side seldom wait for each other. */
export const SLICE_ENTRIES = 1 << 13;
const MOST_TABULATED = 1 << 21;

export function loadModel(arena: Arena, data: ModelData): Model {
  const { directed, indptr, keys, counts, sides, scores } = data.network;
  const nodes = sides.length;
  const edges = sum(counts) / 2;
  arena.ensureRoom(64 * keys.length + 400 * nodes);
  const size = Math.min(MOST_TABULATED, 2 * edges + nodes + 4096);
  const tables = arena.struct(Tables, {
    size,
    logFactorials: arena.reserve(8 * size),
    partitions: arena.reserve(arena.kernels.partitionTableBytes()),
  });
  arena.kernels.fillTables(tables);
  const { classes, count } = degreeClasses(data.network);
  const struct = arena.struct(Multigraph, {
    nodes,
    directed: Number(directed),
    indptr: arena.write(Int32Array, indptr),
    keys: arena.write(Int32Array, keys),
    counts: arena.write(Int32Array, counts),
    loops: arena.allocate(4 * nodes),
    sides: arena.write(Int32Array, sides),
  });
  return {
    data,
    graph: {
      struct,
      nodes,
      entries: keys.length,
      kind: data.degreeCorrected ? DEGREE_CORRECTED : PLAIN,
      scores: scores && arena.write(Float32Array, scores),
    },
    edges,
    sides: sides.includes(1) ? 2 : 1,
    weighted: 2 * edges > keys.length,
    tables,
    classes: arena.write(Int32Array, classes),
    classCount: count,
  };
}

/** The same model, in which the weights do not depend on the blocks. */
export function withoutWeights(model: Model): Model {
  const { scores: _, ...network } = model.data.network;
  return { ...model, data: { ...model.data, network }, graph: { ...model.graph, scores: undefined } };
}

/** The terms of the description length that no partition changes. */
export function constantLength({ kernels }: Arena, { tables, graph, data }: Model): number {
  const { scores } = data.network;
  return kernels.constantLength(tables, graph.struct, data.degreeCorrected) + (scores ? noiseLength(scores) : 0);
}

/** A partition in memory, with its members by block and its blocks' graph. */
export interface Quotient {
  labels: Pointer;
  starts: Pointer;
  members: Pointer;
  graph: LoadedGraph;
}

export function* quotientOf(
  scratch: Scratch,
  fine: LoadedGraph,
  partition: Int32Array,
  blocks: number,
): Steps<Quotient> {
  const { arena } = scratch;
  const directed = arena.field(Multigraph.directed, fine.struct);
  const room = Math.min(fine.entries, blocks * (blocks << directed)) + 1;
  const labels = scratch.integers(partition);
  const starts = scratch.reserve(4 * blocks + 8);
  const members = scratch.reserve(4 * fine.nodes);
  const indptr = scratch.allocate(4 * blocks + 4);
  const tally = scratch.allocate(4 * (blocks << directed));
  const [keys, counts, loops, sides] = [room, room, blocks, blocks].map((length) => scratch.reserve(4 * length));
  const struct = scratch.struct(Multigraph, { nodes: blocks, directed, indptr, keys, counts, loops, sides });
  arena.kernels.sortMembers(labels, fine.nodes, blocks, starts, members);
  const step = Math.ceil((64 * SLICE_ENTRIES * blocks) / (fine.entries + 1));
  for (let from = 0; from < blocks; from += step) {
    const call = [fine.struct, labels, starts, members, tally, struct, from, Math.min(blocks, from + step)] as const;
    // Jobs run in lockstep, so a short call is made directly. Yielding it would leave this thread waiting on a longer
    // one.
    if (fine.entries < 16 * SLICE_ENTRIES) arena.kernels.gatherBlocks(0, ...call);
    else yield [1, "gatherBlocks", ...call];
  }
  const [entries] = arena.view(Int32Array, indptr + 4 * blocks, 1);
  return { labels, starts, members, graph: { struct, nodes: blocks, entries, kind: OF_BLOCKS } };
}
