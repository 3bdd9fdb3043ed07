// A hierarchy over one graph, with its counts in memory, and the moves that change its finest level.
import type { Pointer } from "../../engine/arena.js";
import { BlockLevel, Counts, Move, Multigraph, Search, Split } from "../../engine/generated/structs.js";
import type { Call, Steps } from "../../engine/run.js";
import type { Scratch } from "../../engine/scratch.js";
import { apart, blockCount, compacted, type Hierarchy, type Scored } from "./hierarchy.js";
import {
  DEGREE_CORRECTED,
  type LoadedGraph,
  type Model,
  OF_BLOCKS,
  type Quotient,
  quotientOf,
  SLICE_ENTRIES,
} from "./model.js";

export interface SearchContext {
  model: Model;
  scratch: Scratch;
  nextSeed(): number;
}

const SPARE_SLOTS = 1 << 15;

/** Allocates sparse counts for rows whose lengths `offsets` gives, with room to grow. */
function countsFor(
  scratch: Scratch,
  offsets: Pointer,
  rows: number,
  capacity: number,
  keyCount: number,
  summed = false,
): Pointer {
  const keys = 2 ** (32 - Math.clz32(keyCount - 1));
  const bytes = 8 * (4 * scratch.arena.kernels.slotsNeeded(offsets, rows, capacity, keys) + SPARE_SLOTS);
  const pool = scratch.reserve(summed ? 2 * bytes : bytes);
  return scratch.struct(Counts, {
    heads: scratch.reserve(16 * capacity),
    keys,
    pool,
    poolEnd: pool + bytes,
    sumOffset: summed ? bytes : 0,
  });
}

function* loadBlockLevel(
  { model, scratch }: SearchContext,
  below: LoadedGraph,
  quotient: Quotient,
  capacity: number,
): Steps<Pointer> {
  const { arena } = scratch;
  const { kind, scores } = below;
  const { graph, labels, starts, members } = quotient;
  const directed = Number(model.data.network.directed);
  const keys = capacity << directed;
  // One allocation, since small levels are loaded thousands of times.
  let next = scratch.allocate(44 * capacity + 8 * keys + 20);
  const take = (bytes: number): Pointer => {
    next += bytes;
    return next - bytes;
  };
  const level = scratch.struct(BlockLevel, {
    kind,
    directed,
    nested: Number(model.data.nested),
    edges: model.edges,
    capacity,
    costs: take(8 * capacity),
    changes: take(8 * capacity),
    totals: take(8),
    occupied: take(8),
    sizes: take(4 * capacity),
    inner: take(4 * capacity),
    outward: take(4 * capacity),
    inward: take(4 * capacity),
    sides: take(4 * capacity),
    parents: take(4 * capacity),
    stamps: take(4 * capacity),
    tally: take(4 * keys),
    tallied: take(4 * keys + 4),
    between: countsFor(
      scratch,
      arena.field(Multigraph.indptr, graph.struct),
      graph.nodes,
      capacity,
      keys,
      Boolean(scores),
    ),
    degrees: kind === DEGREE_CORRECTED ? countsFor(scratch, starts, graph.nodes, capacity, model.classCount) : 0,
  });
  const call = [model.tables, level, graph.struct, starts, members, model.classes] as const;
  if (graph.entries < 4 * SLICE_ENTRIES) arena.kernels.loadLevel(0, ...call);
  else yield [1, "loadLevel", ...call];
  if (!scores) return level;
  const [innerSums, tallySums] = [scratch.allocate(8 * capacity), scratch.allocate(8 * keys)];
  arena.setFields(BlockLevel, level, { scores, innerSums, tallySums });
  if (below.entries < 16 * SLICE_ENTRIES) arena.kernels.loadScores(0, level, below.struct, labels);
  else yield [1, "loadScores", level, below.struct, labels];
  return level;
}

export class State {
  private readonly startingLength: number;

  private constructor(
    private readonly context: SearchContext,
    private readonly graph: LoadedGraph,
    private readonly search: Pointer,
    /** From the finest, each with its room for blocks. */
    private readonly blockLevels: { struct: Pointer; capacity: number }[],
  ) {
    this.startingLength = context.scratch.arena.kernels.lengthFrom(context.model.tables, blockLevels[0].struct);
  }

  /** `spare` is the room for new blocks. */
  static *open(context: SearchContext, graph: LoadedGraph, levels: Hierarchy, spare = 0): Steps<State> {
    const { model, scratch } = context;
    const { arena } = scratch;
    const quotients: Quotient[] = [];
    const blockLevels: State["blockLevels"] = [];
    for (const [level, labels] of levels.entries()) {
      const divided = quotients.at(-1)?.graph ?? graph;
      const quotient = yield* quotientOf(scratch, divided, labels, blockCount(labels));
      const capacity = quotient.graph.nodes + (level ? 0 : spare);
      const struct = yield* loadBlockLevel(context, divided, quotient, capacity);
      const below = blockLevels.at(-1)?.struct;
      if (below) arena.setFields(BlockLevel, below, { above: struct });
      if (below) arena.view(Int32Array, arena.field(BlockLevel.parents, below), labels.length).set(labels);
      quotients.push(quotient);
      blockLevels.push({ struct, capacity });
    }
    const [{ labels, starts, members, graph: blocks }] = quotients;
    const search = scratch.struct(Search, {
      tables: model.tables,
      graph: graph.struct,
      classes: model.classes,
      weighted: Number(model.weighted || graph.kind === OF_BLOCKS),
      labels,
      level: blockLevels[0].struct,
      move: scratch.struct(Move, {}),
      starts,
      members,
      settled: scratch.allocate(graph.nodes),
      used: blocks.nodes,
    });
    return new State(context, graph, search, blockLevels);
  }

  get length(): number {
    return this.startingLength + this.field("change");
  }

  get scored(): Scored {
    const { arena } = this.context.scratch;
    const parents = this.blockLevels
      .slice(0, -1)
      .map(({ struct, capacity }) => arena.view(Int32Array, arena.field(BlockLevel.parents, struct), capacity));
    const labels = arena.view(Int32Array, this.field("labels"), this.graph.nodes);
    return { levels: compacted([labels, ...parents]), length: this.length };
  }

  /** Proposes `attempts` blocks to each node, and returns the number of nodes that moved. */
  *sweep(attempts: number, temperature: number, budget = SLICE_ENTRIES): Steps<number> {
    const before = this.field("moves");
    yield* this.until(this.graph.nodes, [
      "sweepNodes",
      this.search,
      attempts,
      temperature,
      this.context.nextSeed(),
      budget,
    ]);
    return this.field("moves") - before;
  }

  /**
   * Makes one sweep of the posterior, and adds to `shares` each node's probability of being in the group of its block
   * in `homes`. Returns false if it was cut short.
   */
  sample(attempts: number, homes: Pointer, groups: Pointer, shares: Pointer): Steps<boolean> {
    const seed = this.context.nextSeed();
    return this.until(this.graph.nodes, [
      "sampleNodes",
      this.search,
      attempts,
      homes,
      groups,
      shares,
      seed,
      SLICE_ENTRIES,
    ]);
  }

  /** Before any other move: tries to split each block, and keeps the splits that cost less than `limit`. */
  *split(limit: number, budget = SLICE_ENTRIES): Steps<void> {
    const { scratch, nextSeed } = this.context;
    const blocks = this.field("used");
    const { nodes } = this.graph;
    const split = scratch.struct(Split, {
      limit,
      scores: scratch.reserve(4 * nodes),
      sums: scratch.allocate(8 * nodes),
    });
    yield* this.until(blocks, ["splitBlocks", this.search, split, blocks, nextSeed(), budget]);
  }

  /** Before any other move: merges the blocks that cost least, while that is under `limit` and more than `fewest` remain. */
  *merge(attempts: number, fewest: number, limit: number, budget = SLICE_ENTRIES): Steps<void> {
    const { scratch, nextSeed } = this.context;
    const blocks = this.field("used");
    if (blocks <= fewest) return;
    const [partners, changes] = [scratch.reserve(4 * blocks), scratch.reserve(8 * blocks)];
    yield* this.until(blocks, ["findPartners", this.search, attempts, partners, changes, nextSeed(), budget]);
    const costs = scratch.arena.read(Float64Array, changes, blocks);
    const order = apart(blocks)
      .filter((block) => costs[block] < limit)
      .sort((a, b) => costs[a] - costs[b] || a - b);
    // Costs change as partners merge. A merge still goes ahead if it costs little more than the highest that was
    // planned.
    const highestCost = costs[order[Math.min(order.length, Math.ceil(1.5 * (blocks - fewest))) - 1]];
    const bound = Math.min(limit, highestCost + 3 + 0.1 * Math.abs(highestCost));
    const listed = scratch.integers(order);
    const mergedInto = scratch.integers(apart(blocks));
    yield* this.until(order.length, [
      "mergeBlocks",
      this.search,
      listed,
      order.length,
      partners,
      mergedInto,
      fewest,
      bound,
      budget,
    ]);
  }

  private field(name: keyof typeof Search): number {
    return this.context.scratch.arena.field(Search[name], this.search);
  }

  /** Repeats a kernel until its cursor reaches `end`. False if it gave up, because the counts had outgrown their room. */
  private *until(end: number, call: Call): Steps<boolean> {
    const { arena } = this.context.scratch;
    arena.setFields(Search, this.search, { cursor: 0 });
    while (this.field("cursor") < end) {
      if (arena.kernels.hasOverflowed(this.search)) return false;
      yield [1, ...call];
    }
    return true;
  }
}
