// The labels and parameters of one EM run, and the kernel calls that advance them.
import type { Arena, Pointer } from "../../engine/arena.js";
import { EmState, Tallies } from "../../engine/generated/structs.js";
import type { Steps } from "../../engine/run.js";
import type { JobContext } from "../../executors/executor.js";
import { range, sum } from "../../linalg/matrix.js";
import { type NodeParameters, NodeState } from "./node-effects.js";
import { countsByPattern, type LoadedPairs } from "./pair-data.js";

export const NODE_EFFECTS = ["none", "fitted", "held"] as const;

export interface Parameters {
  /** k by k, row after row, for pairs whose covariates are 0. */
  logOdds: number[];
  effects: number[];
  shares: number[];
  nodes?: NodeParameters;
}

export interface SamplerSetup {
  k: number;
  seed: number;
  /** From each block; 0 for all the data. */
  controls: number;
  sumToZero: boolean;
  /** Whether there are node effects, and whether they are fitted or only follow the other effects. */
  nodeEffects: (typeof NODE_EFFECTS)[number];
  /** With node effects, whether pairs may be taken by pattern. */
  quickSweeps: boolean;
}

export interface NewtonStep {
  /** Its squared length, in standard errors. */
  length: number;
  effects: number[];
  /** The effects' variances, were the labels known. */
  variances: number[];
}

/** Sums over the pairs between two blocks. `cross` is of variance times each covariate. */
export interface BlockSums {
  edges: number;
  expected: number;
  variance: number;
  cross: number[];
}

export interface Tally {
  block(a: number, b: number): BlockSums;
  /** Of the effects, were the blocks' log-odds known. */
  information: number[][];
  sizes: number[];
}

/** Pairs visited in one kernel call: few enough not to delay an abort. */
const SLICE_PAIRS = 1e6;
/** From this many nodes for each neighbour, and without node effects, pairs are sampled in plain windows. */
const SPARSE_RATIO = 200;
const MOVES_KEPT = 128;
/** What `sumRows` may read or write past a row. */
const ROW_PADDING = 12;
/** Up to this many counts are gathered between steps: runs that take turns at sweeping would leave a thread idle. */
const BRIEF_CELLS = 1e5;

export class Sampler {
  private readonly arena: Arena;
  private readonly state: Pointer;
  private readonly statistics: Pointer;
  private readonly statisticsSize: number;
  /** Where pairs are listed, half of them are gathered here, so that a lone run can use a second thread. */
  private readonly twin: { state: Pointer; statistics: Pointer } | undefined;
  private readonly cells: Pointer;
  /** With plain windows: a slice's costs of absent links, which two threads work out before one draws the labels. */
  private readonly costs: Pointer;
  private readonly step: Pointer;
  private readonly sliceNodes: number;
  readonly nodes: NodeState | undefined;
  /** Whether the parameters have changed since the node effects' tables were made. */
  private stale = true;
  private steps = 0;
  private streams = 0;
  private draws = 0;

  constructor(
    { arena }: JobContext,
    private readonly pairs: LoadedPairs,
    private readonly setup: SamplerSetup,
    labels: Int32Array,
    mayUseWindows = true,
  ) {
    const { model, nodes, edges, typeCount, patternCount, centres } = pairs;
    const { k, controls } = setup;
    const dims = centres.length;
    this.nodes =
      setup.nodeEffects === "none" ? undefined : new NodeState(arena, pairs, k, setup.quickSweeps, !controls);
    const counted = !controls && !this.nodes && countsByPattern(pairs, k);
    const windowed =
      mayUseWindows &&
      controls > 0 &&
      !this.nodes &&
      !pairs.explicit &&
      nodes * nodes >= SPARSE_RATIO * 2 * edges &&
      4 * controls < nodes;
    const listLength = windowed ? controls + 8 : nodes + 2;
    const doubles = (count: number): Pointer => arena.allocate(8 * count);
    const integers = (count: number): Pointer => arena.allocate(4 * count);
    const shared = {
      model,
      k,
      controls: controls || nodes,
      labels: arena.write(Int32Array, labels),
      sizes: doubles(k),
      links: doubles(k * k),
      logOdds: doubles(k * k),
      singleLogOdds: integers(k * k + ROW_PADDING),
      effects: doubles(dims),
      logShares: doubles(k + 8),
      ordered: windowed ? integers(dims * (nodes + 4) + 1) : 0,
      nodes: this.nodes?.struct,
      table: doubles(k * k * (counted ? patternCount : 1)),
      ...(counted
        ? {
            histograms: integers(typeCount * k * patternCount),
            tallies: arena.struct(Tallies, {
              pairs: doubles(k * k * patternCount),
              columns: integers(k * k * patternCount + ROW_PADDING),
              costs: doubles(typeCount * (k + 1)),
              seen: doubles(typeCount),
              moves: integers(3 * MOVES_KEPT),
              neighbours: nodes * k <= 2 * edges ? integers(nodes * k + 4) : 0,
            }),
          }
        : { members: integers(nodes), blockStarts: integers(k + 1), positions: integers(nodes) }),
    };
    const withScratch = (): Pointer =>
      arena.struct(EmState, {
        ...shared,
        values: doubles(2 * dims),
        neighbours: doubles(k + 2),
        scores: doubles(2 * k + 4),
        listed: doubles(k * (counted ? patternCount : 1) + 1),
        sums: integers(k + ROW_PADDING),
        ...(!counted && {
          stamps: windowed ? 0 : integers(nodes),
          listLength,
          partners: integers(listLength),
          odds: doubles(listLength * (dims + 3)),
        }),
      });
    this.arena = arena;
    this.state = withScratch();
    this.statisticsSize = k * k * (4 + dims) + dims * (dims + 1) + k + 1;
    this.twin = counted ? undefined : { state: withScratch(), statistics: doubles(this.statisticsSize) };
    this.statistics = doubles(this.statisticsSize);
    this.cells = doubles(counted ? k * k * patternCount : 0);
    this.step = doubles(k * k + dims * (dims + 2));
    const perNode = counted
      ? 8 + (k * k * patternCount + typeCount) / 16 + edges / nodes
      : this.nodes?.sorts
        ? (nodes + k * k * patternCount) / 4
        : Math.min(nodes, k * (controls || nodes)) * (1 + k / 8);
    // The labels that a slice's costs were drawn from may be a slice out of date, which is little beside the sampling error.
    this.sliceNodes = Math.ceil(nodes / Math.max(Math.ceil((nodes * perNode) / SLICE_PAIRS), windowed ? 8 : 1));
    this.costs = windowed ? doubles(this.sliceNodes * k) : 0;
  }

  *begin(parameters: Parameters): Steps<void> {
    this.parameters = parameters;
    yield [1, "indexLabels", this.state, this.nextSeed()];
  }

  get labels(): Int32Array {
    return this.arena.read(Int32Array, this.arena.field(EmState.labels, this.state), this.pairs.nodes);
  }

  get parameters(): Parameters {
    const [logOdds, effects, logShares] = this.parameterViews().map((view) => Array.from(view));
    const shift = this.centring(effects);
    return {
      logOdds: logOdds.map((value) => value - shift),
      effects,
      shares: logShares.map((value) => this.arena.kernels.exp(value)),
      ...(this.setup.nodeEffects === "fitted" && { nodes: this.nodes?.read(effects) }),
    };
  }

  set parameters({ logOdds, effects, shares, nodes }: Parameters) {
    const shift = this.centring(effects);
    const values = [
      logOdds.map((value) => value + shift),
      effects,
      shares.map((share) => this.arena.kernels.log(share)),
    ];
    for (const [i, view] of this.parameterViews().entries()) view.set(values[i]);
    this.nodes?.write(this.state, nodes, effects);
    this.stale = true;
    this.arena.kernels.tabulate(this.state);
  }

  *sweep(memberships: Pointer = 0, reference: Pointer = 0, power = 1): Steps<void> {
    const seed = this.nextSeed();
    yield* this.refresh();
    const { state, twin, costs } = this;
    for (const [from, to] of this.slices()) {
      if (costs && twin) yield [2, "costHalves", state, twin.state, from, to, this.nextSeed(), costs];
      yield [1, "sweepLabels", state, from, to, seed, memberships, reference, power, costs];
    }
  }

  /** Adds the current labels to the statistics, and returns their complete-data log likelihood. */
  *gather(): Steps<number> {
    const seed = this.nextSeed();
    this.statisticsView()[this.statisticsSize - 1] = 0;
    const { state, statistics, twin, cells } = this;
    if (twin) {
      const sorts = this.nodes?.sorts;
      if (sorts) yield* this.refresh();
      for (const [from, to] of this.slices()) {
        yield sorts
          ? [2, "gatherTypeHalves", state, sorts[0], sorts[1], from, to, statistics, twin.statistics]
          : [2, "gatherHalves", state, twin.state, from, to, seed, statistics, twin.statistics];
      }
      const [total, half] = [
        this.statisticsView(),
        this.arena.view(Float64Array, twin.statistics, this.statisticsSize),
      ];
      for (let i = 0; i < total.length; i++) total[i] += half[i];
      half.fill(0);
    } else if (this.setup.k ** 2 * this.pairs.patternCount > BRIEF_CELLS) {
      yield [1, "gatherTallies", state, statistics, cells];
    } else {
      this.arena.kernels.gatherTallies(0, state, statistics, cells);
    }
    this.draws++;
    return this.statisticsView()[this.statisticsSize - 1];
  }

  /** For one block, with sampled controls and no node effects. */
  *expectDegrees(): Steps<Float64Array> {
    const { arena, state, twin } = this;
    const [degrees, seed] = [arena.allocate(8 * this.pairs.nodes), this.nextSeed()];
    for (const [from, to] of this.slices())
      if (twin) yield [2, "expectDegreeHalves", state, twin.state, from, to, seed, degrees];
    return arena.read(Float64Array, degrees, this.pairs.nodes);
  }

  /** What one `gather` found, with sampled controls. */
  tally(): Tally {
    const [{ k }, dims] = [this.setup, this.pairs.centres.length];
    const values = this.statisticsView().slice();
    const totals = k * k * (4 + dims);
    return {
      block(a, b) {
        const at = (Math.max(a, b) * k + Math.min(a, b)) * (4 + dims);
        const cross = range(dims).map((dim) => values[at + 4 + dim]);
        return { edges: values[at], expected: values[at + 2], variance: values[at + 3], cross };
      },
      information: range(dims).map((a) =>
        range(dims).map((b) => values[totals + (Math.max(a, b) + 1) * dims + Math.min(a, b)]),
      ),
      sizes: range(k).map((block) => values[totals + dims * (dims + 1) + block]),
    };
  }

  /** After one `gather`, with controls and without windows: the sums of assembly/models/mcem/influence.ts. */
  *pulls(): Steps<Float64Array> {
    const { arena, state, twin, statistics, step } = this;
    const [{ k, sumToZero }, dims] = [this.setup, this.pairs.centres.length];
    const length = 4 * dims * this.pairs.nodes;
    const [sums, seed] = [arena.allocate(8 * length), this.nextSeed()];
    arena.kernels.newtonStep(state, statistics, 1, sumToZero, step);
    for (const [from, to] of this.slices())
      if (twin) yield [2, "pullHalves", state, twin.state, from, to, seed, statistics, step + 8 * (k * k + dims), sums];
    return arena.read(Float64Array, sums, length);
  }

  /** Newton's step from the statistics gathered, which are then forgotten. With `take`, the parameters follow it. */
  newton(take: boolean): NewtonStep {
    const { arena, state, statistics, draws } = this;
    const [{ k, sumToZero }, dims] = [this.setup, this.pairs.centres.length];
    if (!this.twin) arena.kernels.addCountedPairs(state, statistics, this.cells);
    let length = arena.kernels.newtonStep(state, statistics, draws, sumToZero, this.step);
    if (take) {
      const before = Array.from(this.parameterViews()[1]);
      arena.kernels.applyStep(state, statistics, draws, this.step);
      this.nodes?.follow(state, before, Array.from(this.parameterViews()[1]));
      // Fitted to the same controls, a node's effect and its parts would share their errors, which biases the effects.
      const turn = this.setup.controls && dims > 0 ? this.steps++ % 2 : undefined;
      if (this.setup.nodeEffects === "fitted")
        length += arena.kernels.stepNodeEffects(state, draws, turn !== 1, turn !== 0);
      this.stale = true;
      arena.kernels.tabulate(state);
    }
    this.statisticsView().fill(0);
    this.nodes?.forgetSums();
    this.draws = 0;
    const out = arena.view(Float64Array, this.step + 8 * k * k, dims * (dims + 1));
    return {
      length,
      effects: Array.from(out.subarray(0, dims)),
      variances: range(dims).map((dim) => Math.max(0, out[dims + dim * (dims + 1)]) * draws),
    };
  }

  private *refresh(): Steps<void> {
    if (this.stale) yield* this.nodes?.refresh(this.state) ?? [];
    this.stale = false;
  }

  private nextSeed(): number {
    return this.arena.kernels.deriveSeed(this.setup.seed, this.streams++);
  }

  private slices(): [number, number][] {
    const { nodes } = this.pairs;
    return range(Math.ceil(nodes / this.sliceNodes)).map((i) => [
      i * this.sliceNodes,
      Math.min(nodes, (i + 1) * this.sliceNodes),
    ]);
  }

  private centring(effects: number[]): number {
    return sum(effects.map((effect, dim) => effect * this.pairs.centres[dim]));
  }

  private statisticsView(): Float64Array {
    return this.arena.view(Float64Array, this.statistics, this.statisticsSize);
  }

  private parameterViews(): Float64Array[] {
    const { arena, state } = this;
    const lengths = [this.setup.k * this.setup.k, this.pairs.centres.length, this.setup.k];
    return [EmState.logOdds, EmState.effects, EmState.logShares].map((field, i) =>
      arena.view(Float64Array, arena.field(field, state), lengths[i]),
    );
  }
}

export function meanParameters(all: readonly Parameters[]): Parameters {
  const mean = (lists: readonly ArrayLike<number>[]): number[] =>
    Array.from(lists[0], (_, i) => sum(lists.map((list) => list[i])) / all.length);
  const [logOdds, effects, shares] = (["logOdds", "effects", "shares"] as const).map((field) =>
    mean(all.map((one) => one[field])),
  );
  const nodes = all.flatMap((one) => one.nodes ?? []);
  if (nodes.length === 0) return { logOdds, effects, shares };
  const terms = Float64Array.from(mean(nodes.map((one) => one.terms)));
  return { logOdds, effects, shares, nodes: { terms, parts: nodes[nodes.length - 1].parts, anchor: effects } };
}
