// A partition of a graph, and Leiden's steps on it. assembly/multilevel/ has the kernels.
import type { Pointer } from "../../engine/arena.js";
import { Level, Workspace } from "../../engine/generated/structs.js";
import { Run } from "../../engine/run.js";
import type { SparseRows } from "../../graph/csr.js";
import { range, sum } from "../../linalg/matrix.js";

/** Entries read in one kernel call: short enough not to delay an abort. */
export const SLICE_ENTRIES = 1 << 19;
/** Slices of moves, for each that the level's entries fill. It only guards against cycles of rounding error. */
const MOST_PASSES = 200;
/** Levels with this many nodes are moved in batches, whose proposals are found on all threads. */
const BATCHED_NODES = 1 << 16;
const FEWEST_BATCH = 512;
const MOST_BATCH = 8192;
const BATCH_CHUNK = 128;

/** A graph, with the null model that its communities are measured against. */
export interface OrientedRows extends SparseRows {
  /**
   * For each entry, from -1 to 1: the share of its weight that points out of the row's node, less the share that points
   * in. With it, chance pairs only tails with heads (Leicht and Newman, "Community structure in directed networks"). An
   * edge of a two-mode graph points from the first side to the second, which gives the null model of Barber,
   * "Modularity and community detection in bipartite networks".
   */
  orientation?: Float64Array;
}

/** The places of a community's sums among the `SUMS` that it has. */
export const NODES = 0;
export const MASS = 1;
export const IMBALANCE = 2;
export const SELF_COST = 3;
export const INNER_WEIGHT = 4;
export const SUMS = 5;

/** The aggregate graph, which has a node for each community, as views that the next step overwrites. */
export interface Quotient {
  k: number;
  indptr: Int32Array;
  indices: Int32Array;
  weights: Float32Array;
  masses: Float64Array;
  imbalances?: Float64Array;
}

/**
 * The quality of a partition is the weight inside its communities, less `penalty / 2` times the sum of their squared
 * masses less their squared imbalances. Weights are held in units of their mean, and a node's mass is its strength unless `weighNodesEqually` is called.
 */
export class Multilevel {
  readonly nodes: number;
  /** The sum of the strengths. */
  readonly volume: number;
  readonly work: Pointer;
  /** The levels above the base take turns in these two. */
  protected readonly coarse: Pointer[];
  protected readonly parts: Pointer;
  /** The highest level reached, and for each node of the base, the node that holds it there. */
  protected top: Pointer;
  protected readonly holders: Pointer;

  protected constructor(
    readonly run: Run,
    readonly base: Pointer,
    entries: number,
    /** The mean weight. */
    readonly unit: number,
  ) {
    const { arena } = run;
    this.nodes = arena.field(Level.nodes, base);
    const perNode = (bytes: number): Pointer => arena.reserve(bytes * (this.nodes + 1));
    arena.setFields(Level, base, { masses: perNode(8), labels: perNode(4) });
    this.weighNodesByStrength();
    this.volume = sum(this.masses);
    [this.parts, this.holders] = [perNode(4), perNode(4)];
    const lanes = range(run.threads).map(() =>
      arena.struct(Workspace, { tally: arena.allocate(4 * (this.nodes + 1)), touched: perNode(4) }),
    );
    this.work = arena.struct(Workspace, {
      lanes: arena.write(Uint32Array, lanes),
      batch: arena.reserve(12 * Math.min(this.nodes, MOST_BATCH)),
      totals: perNode(8),
      imbalanceTotals: perNode(8),
      members: perNode(4),
      tally: arena.field(Workspace.tally, lanes[0]),
      touched: arena.field(Workspace.touched, lanes[0]),
      queue: perNode(4),
      queued: perNode(1),
      vacant: perNode(4),
    });
    this.coarse = [0, 1].map(() =>
      arena.struct(Level, {
        indptr: perNode(4),
        indices: arena.reserve(4 * entries),
        weights: arena.reserve(4 * entries),
        masses: perNode(8),
        imbalances: arena.field(Level.imbalances, base) && perNode(8),
        labels: perNode(4),
      }),
    );
    this.top = base;
    this.separate();
  }

  /** The `work` of a fit on this graph: threads pay only where nodes are moved in batches. */
  static work({ indptr, indices }: SparseRows): number {
    return indptr.length > BATCHED_NODES ? Run.briefWork(100 * indices.length) : 0;
  }

  static async create(run: Run, { indptr, indices, weights, orientation }: OrientedRows): Promise<Multilevel> {
    const { arena } = run;
    arena.ensureRoom(indices.length * (weights ? 24 : 20) + (122 + 8 * run.threads) * indptr.length);
    let unit = weights ? 0 : 1;
    const scaled = weights ? arena.reserve(4 * weights.length) : 0;
    if (weights) {
      for (let i = 0; i < weights.length; i++) unit += weights[i] / weights.length;
      const singles = arena.view(Float32Array, scaled, weights.length);
      for (let i = 0; i < weights.length; i++) singles[i] = Math.max(1e-30, weights[i] / unit);
    }
    const imbalances = new Float64Array(orientation ? indptr.length : 0);
    for (let node = 0; orientation && node + 1 < indptr.length; node++)
      for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
        imbalances[node] += orientation[entry] * (weights ? weights[entry] / unit : 1);
    const base = arena.struct(Level, {
      nodes: indptr.length - 1,
      indptr: await run.upload(Int32Array, indptr),
      indices: await run.upload(Int32Array, indices),
      weights: scaled,
      imbalances: orientation ? arena.write(Float64Array, imbalances) : 0,
    });
    return new Multilevel(run, base, indices.length, unit);
  }

  /** A view of each node's community. Write to it to start from another partition. */
  get labels(): Int32Array {
    return this.run.arena.view(Int32Array, this.labelsOf(this.base), this.nodes);
  }

  get masses(): Float64Array {
    return this.run.arena.view(Float64Array, this.run.arena.field(Level.masses, this.base), this.nodes);
  }

  get imbalances(): Float64Array | undefined {
    return this.imbalancesOf(this.base, this.nodes);
  }

  weighNodesByStrength(): void {
    this.run.kernels.sumStrengths(this.base);
  }

  weighNodesEqually(): void {
    this.masses.fill(1);
  }

  /** Puts every node in a community of its own. */
  separate(): void {
    this.run.kernels.labelApart(this.labelsOf(this.base), this.nodes);
  }

  /** Numbers the communities from 0 without gaps, and returns their count. */
  compact(): number {
    return this.run.kernels.compactLabels(this.labelsOf(this.base), this.nodes, this.nodes, this.work);
  }

  /** A view, until the next allocation, of the `SUMS` of each of k communities. It is quicker just after `quotient`. */
  sums(k: number, afterQuotient = false): Float64Array {
    const { arena, kernels } = this.run;
    const top = arena.top;
    const sums = arena.reserve(8 * SUMS * k);
    arena.top = top;
    kernels.sumCommunities(this.base, k, afterQuotient ? this.top : 0, sums);
    return arena.view(Float64Array, sums, SUMS * k);
  }

  /** Runs a step in which each node must gain its `friction` to leave its community. */
  withFriction<Result>(friction: Float64Array, step: () => Promise<Result>): Promise<Result> {
    const { arena } = this.run;
    const levels = [this.base, ...this.coarse];
    return this.run.scoped(async () => {
      for (const level of levels) arena.setFields(Level, level, { friction: arena.write(Float64Array, friction) });
      const result = await step();
      for (const level of levels) arena.setFields(Level, level, { friction: 0 });
      return result;
    });
  }

  /**
   * Runs a step on the graph without the edges between the present communities, so that it can only divide them. The
   * masses are those of the whole graph, and the step may change them.
   */
  withinCommunities<Result>(step: () => Promise<Result>): Promise<Result> {
    const { base, nodes, run } = this;
    const { arena } = run;
    const names = ["indptr", "indices", "weights", "masses", "imbalances"] as const;
    const whole = Object.fromEntries(names.map((name) => [name, arena.field(Level[name], base)]));
    return run.scoped(async () => {
      const bytes = 4 * (this.sizeOf(base).entries + 1);
      const copy = (pointer: Pointer): Pointer =>
        pointer && arena.write(Float64Array, arena.read(Float64Array, pointer, nodes));
      const inner = {
        indptr: arena.reserve(4 * (nodes + 1)),
        indices: arena.reserve(bytes),
        weights: whole.weights && arena.reserve(bytes),
        masses: copy(whole.masses),
        imbalances: copy(whole.imbalances),
      };
      run.kernels.keepInnerEdges(base, inner.indptr, inner.indices, inner.weights);
      arena.setFields(Level, base, inner);
      const result = await step();
      arena.setFields(Level, base, whole);
      return result;
    });
  }

  /** Moves single nodes until none gains, or a large graph has been read `passes` times. Returns the number of moves. */
  moveNodes(penalty: number, { keepCount = false, passes = MOST_PASSES } = {}): Promise<number> {
    return this.move(this.base, penalty, keepCount, passes);
  }

  /** One iteration of Leiden, after which every community is connected. Returns the number of moves. */
  iterate(penalty: number): Promise<number> {
    this.run.kernels.labelApart(this.holders, this.nodes);
    this.top = this.base;
    return this.runLevels(penalty);
  }

  /** Builds the aggregate graph, for `mergeCommunities` to start from. */
  async quotient(): Promise<Quotient> {
    const { arena } = this.run;
    const k = this.compact();
    const [level] = this.coarse;
    await this.aggregate(this.base, this.labelsOf(this.base), k, level);
    arena.view(Int32Array, this.holders, this.nodes).set(this.labels);
    this.top = level;
    return this.viewTop(k);
  }

  /** Joins the communities of the last quotient that share a number in `groups`, and returns the new quotient without reading the base. */
  async regroup(groups: Int32Array): Promise<Quotient> {
    const { arena, kernels } = this.run;
    const { parts, holders, nodes } = this;
    arena.view(Int32Array, parts, groups.length).set(groups);
    const k = kernels.compactLabels(parts, groups.length, groups.length, this.work);
    const next = this.coarse[this.top === this.coarse[0] ? 1 : 0];
    await this.aggregate(this.top, parts, k, next);
    kernels.labelApart(this.labelsOf(next), k);
    kernels.lookUp(holders, parts, holders, nodes);
    this.labels.set(arena.view(Int32Array, holders, nodes));
    this.top = next;
    return this.viewTop(k);
  }

  private viewTop(k: number): Quotient {
    const { arena } = this.run;
    const level = this.top;
    const indptr = arena.view(Int32Array, arena.field(Level.indptr, level), k + 1);
    return {
      k,
      indptr,
      indices: arena.view(Int32Array, arena.field(Level.indices, level), indptr[k]),
      weights: arena.view(Float32Array, arena.field(Level.weights, level), indptr[k]),
      masses: arena.view(Float64Array, arena.field(Level.masses, level), k),
      imbalances: this.imbalancesOf(level, k),
    };
  }

  /**
   * Continues Leiden from the last aggregate graph, forgetting any moves of single nodes since. Returns the number of
   * moves.
   */
  mergeCommunities(penalty: number): Promise<number> {
    return this.runLevels(penalty);
  }

  /** Makes each connected piece of a community a community, and returns their count. */
  splitPieces(): number {
    return this.run.kernels.findPieces(this.base, this.work, this.labelsOf(this.base));
  }

  private imbalancesOf(level: Pointer, nodes: number): Float64Array | undefined {
    const pointer = this.run.arena.field(Level.imbalances, level);
    return pointer ? this.run.arena.view(Float64Array, pointer, nodes) : undefined;
  }

  protected labelsOf(level: Pointer): Pointer {
    return this.run.arena.field(Level.labels, level);
  }

  protected sizeOf(level: Pointer): { nodes: number; entries: number; slices: number } {
    const { arena } = this.run;
    const nodes = arena.field(Level.nodes, level);
    const [entries] = arena.view(Int32Array, arena.field(Level.indptr, level) + 4 * nodes, 1);
    return { nodes, entries, slices: Math.ceil((entries + 4 * nodes) / SLICE_ENTRIES) };
  }

  /** The three phases of Traag, Waltman and van Eck, "From Louvain to Leiden", repeated on ever smaller graphs. */
  private async runLevels(penalty: number): Promise<number> {
    const { kernels } = this.run;
    const { work, parts, holders } = this;
    let level = this.top;
    let moves = 0;
    for (;;) {
      const { nodes } = this.sizeOf(level);

      // Local moving: each node joins the community that raises the quality most. If all stay alone, the search is
      // over.
      moves += await this.move(level, penalty, false, MOST_PASSES);
      if (kernels.compactLabels(this.labelsOf(level), nodes, nodes, work) === nodes) break;

      // Refinement: each community is split into connected parts, so that a part can later leave as a whole.
      const count = await this.refine(level, penalty);
      if (count === nodes) {
        kernels.findPieces(level, work, this.labelsOf(level));
        break;
      }

      // Aggregation: each part becomes a node of the next level, and starts in the community that it came from.
      const next = this.coarse[level === this.coarse[0] ? 1 : 0];
      await this.aggregate(level, parts, count, next);
      kernels.lookUp(holders, parts, holders, this.nodes);
      level = next;
    }
    this.top = level;
    if (level !== this.base) kernels.lookUp(this.labelsOf(this.base), this.labelsOf(level), holders, this.nodes);
    return moves;
  }

  private async move(level: Pointer, penalty: number, keepCount: boolean, passes: number): Promise<number> {
    const { run, work } = this;
    run.kernels.startMoves(level, work, run.nextSeed());
    this.recounted(level);
    const { nodes, slices } = this.sizeOf(level);
    for (let slice = 1; slice <= passes * slices; slice++) {
      await this.moveSlice(level, penalty, keepCount);
      if (run.arena.field(Workspace.waiting, work) === 0) break;
      await run.pause();
      if (slice % Math.max(4, slices >> 1) !== 0) continue;
      // Numbering the surviving communities closely keeps their sums in the cache.
      run.kernels.compactLabels(this.labelsOf(level), nodes, nodes, work);
      run.kernels.countCommunities(level, work);
      this.recounted(level);
    }
    return run.arena.field(Workspace.moves, work);
  }

  /** Called whenever the communities' sums have been found afresh, for a subclass that keeps more of them. */
  protected recounted(_level: Pointer): void {}

  protected async moveSlice(level: Pointer, penalty: number, keepCount: boolean): Promise<void> {
    const { run, work } = this;
    const { nodes, entries, slices } = this.sizeOf(level);
    // About one node in eight then has a neighbour in its batch.
    const size = Math.min(MOST_BATCH, Math.floor((nodes * nodes) / (8 * entries)));
    if (nodes < BATCHED_NODES || size < FEWEST_BATCH || run.arena.field(Workspace.waiting, work) < size)
      return run.kernels.moveNodes(level, work, penalty, keepCount, SLICE_ENTRIES);
    for (let left = nodes / slices; left > 0 && run.arena.field(Workspace.waiting, work) >= size; left -= size) {
      run.kernels.takeBatch(level, work, size);
      await run.parallel(Math.ceil(size / BATCH_CHUNK), "proposeMoves", level, work, BATCH_CHUNK, penalty, keepCount);
      run.kernels.settleMoves(level, work, penalty, keepCount);
    }
  }

  protected async refine(level: Pointer, penalty: number): Promise<number> {
    const { run, work, parts } = this;
    const { nodes, slices } = this.sizeOf(level);
    run.kernels.startParts(level, work, parts, run.nextSeed());
    const chunks = nodes < BATCHED_NODES ? 1 : 1 << (31 - Math.clz32(run.threads));
    for (let from = 0, step = Math.ceil(nodes / slices); from < nodes; from += step)
      await run.parallel(
        chunks,
        "growParts",
        level,
        work,
        parts,
        penalty,
        from,
        Math.min(nodes, from + step),
        chunks - 1,
      );
    return run.kernels.compactLabels(parts, nodes, nodes, work);
  }

  protected async aggregate(fine: Pointer, parts: Pointer, count: number, coarse: Pointer): Promise<void> {
    const { run, work } = this;
    run.kernels.startAggregate(fine, work, parts, count, coarse);
    await run.scoped(async () => {
      const cuts = run.arena.reserve(8 * (2 * this.sizeOf(fine).slices + 2));
      const chunks = run.kernels.cutParts(coarse, cuts, SLICE_ENTRIES / 2);
      await run.parallel(chunks, "aggregateRows", fine, work, parts, coarse, cuts);
      run.kernels.closeGaps(coarse, cuts, chunks);
    });
  }
}
