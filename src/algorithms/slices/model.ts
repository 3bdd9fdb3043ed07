// The planted partition model over time: every slice has the same rates inside and between communities, and from one
// slice to the next a node keeps its community or draws another. Its likelihood is multislice modularity (Pamfil et al.,
// "Relating modularity maximization and stochastic block models in multilayer networks").
import type { Pointer } from "../../engine/arena.js";
import { Trellis } from "../../engine/generated/structs.js";
import { portableMath } from "../../engine/math.js";
import type { Run } from "../../engine/run.js";
import { LayeredMultilevel } from "../multilevel/layered.js";
import { SLICE_ENTRIES } from "../multilevel/multilevel.js";
import { divergence } from "../planted/model.js";
import { cellsOf, historyCost } from "./history.js";
import type { SupraGraph } from "./supra-graph.js";

/** As in assembly/multilevel/paths.ts. */
const STATES = 8;

/** Each step's community, and how well the model describes the slices by them. */
export interface History {
  k: number;
  labels: Int32Array;
  /** In nats: what knowing the history saves in describing the edges, and what describing it costs. */
  saving: number;
  cost: number;
  /** What a step gains, in nats, for each unit of weight that it brings inside its community. */
  contrast: number;
  /** The values at which multislice modularity is this history's likelihood. */
  resolution: number;
  coupling: number;
}

export class SlicedModel {
  private readonly trellis: Pointer;

  private constructor(
    readonly graph: SupraGraph,
    readonly partition: LayeredMultilevel,
  ) {
    const { arena } = partition.run;
    const cells = STATES * graph.prices.length;
    this.trellis = arena.struct(Trellis, {
      firsts: arena.write(Int32Array, graph.firsts),
      states: arena.reserve(4 * cells),
      scores: arena.reserve(8 * cells),
      values: arena.reserve(8 * cells),
    });
  }

  static async create(run: Run, graph: SupraGraph): Promise<SlicedModel> {
    return new SlicedModel(graph, await LayeredMultilevel.fromLayers(run, graph));
  }

  /** Sets the resolution and the coupling of the multislice modularity that the methods below raise. */
  setObjective({ resolution, coupling }: Pick<History, "resolution" | "coupling">): void {
    const { weights, run } = this.partition;
    const { couplings } = this.graph;
    for (let i = 0; i < couplings.length; i++) weights[couplings[i]] = coupling;
    run.arena.setFields(Trellis, this.trellis, { resolution, coupling: Math.fround(coupling) });
  }

  /** Scores the partition at hand. */
  score(): History {
    const { graph, partition } = this;
    const { log } = portableMath();
    const { volume, edges, prices } = graph;
    const k = partition.compact();
    const labels = partition.labels.slice();
    const cells = cellsOf(graph, labels, k);
    const [products, selves] = [new Float64Array(prices.length), new Float64Array(prices.length)];
    for (let cell = 0; cell < cells.count; cell++)
      products[cells.slices[cell]] += cells.masses[cell] * cells.masses[cell];
    const { indices: slices, weights: strengths } = graph.masses;
    for (let step = 0; step < labels.length; step++) selves[slices[step]] += strengths[step] * strengths[step];
    let chance = 0;
    for (const [slice, price] of prices.entries()) {
      // A slice has no loops, so chance makes none.
      chance += Math.max(0, products[slice] - selves[slice]) / (1 / price - selves[slice] * price) / volume || 0;
    }
    chance = Math.min(1, chance);
    const inside = Math.min(1, this.weightInside(labels) / volume);
    const saving = inside > chance ? edges * (divergence(inside, chance) + divergence(1 - inside, 1 - chance)) : 0;
    const { cost, switching } = historyCost(graph, labels, k, cells);

    // The fitted rates give the resolution and coupling at which modularity equals this likelihood.
    const prior = 0.5 / edges;
    const [within, between] = [(inside + prior) / (chance + prior), (1 - inside + prior) / (1 - chance + prior)];
    const ratio = Math.max(1e-3, log(within / between));
    const contrast = ((2 * edges) / volume) * ratio;
    const resolution = within > between ? (within - between) / ratio : 1;
    return {
      k,
      labels,
      saving,
      cost,

      contrast,
      resolution,
      coupling: switching / contrast,
    };
  }

  /** Gives each node in turn its best path. Returns the number of steps that changed. */
  async followPaths(): Promise<number> {
    const { run, base, work, totals } = this.partition;
    let moves = 0;
    await this.forNodes((from, to) => {
      moves += run.kernels.followPaths(base, work, totals, this.trellis, from, to);
    });
    return moves;
  }

  /** Runs Leiden with each community in each slice as one node, which finds communities that merge for a while. */
  moveCells(resolution: number): Promise<number> {
    const { partition } = this;
    const k = partition.compact();
    const { ofStep, count } = cellsOf(this.graph, partition.labels, k);
    return partition.moveParts(ofStep, count, resolution);
  }

  /** Each step's probability of its community, given the paths of all other nodes. */
  confidence(history: History): Promise<Float32Array> {
    const { run, base, work, totals, nodes } = this.partition;
    this.partition.labels.set(history.labels);
    this.setObjective(history);
    return run.scoped(async () => {
      const out = run.arena.reserve(4 * nodes);
      await this.forNodes((from, to) =>
        run.kernels.weighPaths(base, work, totals, this.trellis, history.contrast, from, to, out),
      );
      return run.arena.read(Float32Array, out, nodes);
    });
  }

  private weightInside(labels: Int32Array): number {
    const { indptr, indices, weights, couplings } = this.graph;
    let inside = 0;
    for (let step = 0, coupled = 0; step < labels.length; step++) {
      let entry = indptr[step];
      for (; couplings[coupled] === entry; entry++) coupled++;
      for (const own = labels[step], end = indptr[step + 1]; entry < end; entry++)
        inside += Number(labels[indices[entry]] === own) * weights[entry];
    }
    return inside;
  }

  private async forNodes(visit: (from: number, to: number) => void): Promise<void> {
    const { partition } = this;
    const { firsts, indices } = this.graph;
    const nodes = firsts.length - 1;
    partition.countLayers();
    const stride = Math.ceil((nodes * SLICE_ENTRIES) / (4 * indices.length));
    for (let from = 0; from < nodes; from += stride) {
      visit(from, Math.min(nodes, from + stride));
      await partition.run.pause();
    }
  }
}
