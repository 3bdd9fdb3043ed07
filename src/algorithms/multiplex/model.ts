// A planted partition that several layers share, each with its own rates inside and between communities (Pamfil,
// Howison, Lambiotte and Porter, "Relating modularity maximization and stochastic block models in multilayer networks").
import type { Pointer } from "../../engine/arena.js";
import { Csr, Level, TieRows } from "../../engine/generated/structs.js";
import { portableMath } from "../../engine/math.js";
import type { Run } from "../../engine/run.js";
import { findComponents } from "../../graph/components.js";
import { sum } from "../../linalg/matrix.js";
import { communitySizes } from "../labels.js";
import { LayeredMultilevel } from "../multilevel/layered.js";
import { divergence, partitionCost } from "../planted/model.js";
import type { TieLayer, Ties } from "./ties.js";

/** A layer that tells nothing keeps this share of the greatest weight, to place the nodes that have no other edges. */
const LEAST_WEIGHT = 1e-3;

/**
 * A layer adds its modularity at `resolution` to the quality, times its volume and `weight`, which has the layer's
 * sign.
 */
export interface LayerWeight {
  weight: number;
  resolution: number;
}

/** The share of a layer's weight that is inside communities, and the share that chance would put there. */
export interface Shares {
  inside: number;
  chance: number;
}

/** A partition, and how well the model describes the layers by it. */
export interface SharedCandidate {
  k: number;
  /** Numbered by first appearance. */
  labels: Int32Array;
  /** The search that found it. */
  search: "leiden" | "annealing";
  shares: Shares[];
  /** In nats: what knowing the partition saves in describing all layers, and what describing it once costs. */
  saving: number;
  cost: number;
}

/** The share of a layer's weight that chance would put inside communities. `totals` is 0 for each, before and after. */
function chanceOf({ nodes, masses }: TieLayer, labels: Int32Array, totals: Float64Array): number {
  let together = 0;
  let pairs = 0;
  for (let row = 0, before = 0; row < nodes.length; before += masses[row++]) {
    const own = labels[nodes[row]];
    together += masses[row] * totals[own];
    pairs += masses[row] * before;
    totals[own] += masses[row];
  }
  for (let row = 0; row < nodes.length; row++) totals[labels[nodes[row]]] = 0;
  return Math.min(1, together / pairs);
}

/** In nats. It is 0 where the layer's edges go against its sign. */
export function savingIn({ sign, volume }: TieLayer, { inside, chance }: Shares): number {
  if (sign * inside <= sign * chance) return 0;
  return (volume / 2) * (divergence(inside, chance) + divergence(1 - inside, 1 - chance));
}

/** Layers in the multilevel optimiser, and the model's scores for their partitions. */
export class MultiplexModel {
  /** Each node's connected component. */
  readonly components: Int32Array;
  /** Each layer's `TieRows`. */
  private readonly tieRows: Pointer[];

  private constructor(
    readonly ties: Ties,
    readonly partition: LayeredMultilevel,
  ) {
    const { run, base, nodes } = partition;
    const { arena } = run;
    const [indptr, indices] = [Level.indptr, Level.indices].map((field) => arena.field(field, base));
    const { labels } = findComponents(arena, arena.struct(Csr, { rows: nodes, indptr, indices }), nodes);
    this.components = arena.read(Int32Array, labels, nodes);
    this.tieRows = ties.layers.map((layer) =>
      arena.struct(TieRows, {
        rows: layer.nodes.length,
        nodes: arena.write(Int32Array, layer.nodes),
        indptr: arena.write(Int32Array, layer.indptr),
        entries: arena.write(Int32Array, layer.entries),
        counts: layer.counts ? arena.write(Float64Array, layer.counts) : 0,
      }),
    );
  }

  static async create(run: Run, ties: Ties): Promise<MultiplexModel> {
    const { indptr, indices, masses, layers } = ties;
    const rows = { indptr, indices, masses, prices: new Float64Array(layers.length) };
    return new MultiplexModel(ties, await LayeredMultilevel.fromLayers(run, rows, true));
  }

  /** Sets the quality that the optimiser raises at resolution 1. */
  weigh(layerWeights: readonly LayerWeight[]): void {
    const { run, base, weights } = this.partition;
    weights.fill(0);
    for (const [index, { unit }] of this.ties.layers.entries())
      run.kernels.addTies(base, this.tieRows[index], unit * layerWeights[index].weight);
    this.price(layerWeights);
  }

  /** As `weigh`, where only the resolutions have changed. */
  price(layerWeights: readonly LayerWeight[]): void {
    const { layers } = this.ties;
    this.partition.prices.set(
      layerWeights.map(({ weight, resolution }, index) => (weight * resolution) / layers[index].volume),
    );
  }

  /**
   * Gives the layers weights of these sizes. Only positive layers take the resolution, since on a negative layer a
   * higher one would give fewer communities.
   */
  layerWeightsAt(sizes: readonly number[], resolution: number): LayerWeight[] {
    const least = LEAST_WEIGHT * (sizes.reduce((most, size) => Math.max(most, size), 0) || 1);
    return this.ties.layers.map(({ sign }, index) => ({
      weight: sign * Math.max(least, sizes[index]),
      resolution: sign > 0 ? resolution : 1,
    }));
  }

  /** Each layer's rates inside and between communities, against those of a layer without any. One edge is the prior. */
  private rates({ shares }: SharedCandidate): [inside: number, between: number][] {
    return shares.map(({ inside, chance }, index) => {
      const prior = 2 / this.ties.layers[index].volume;
      return [(inside + prior) / (chance + prior), (1 - inside + prior) / (1 - chance + prior)];
    });
  }

  /** In nats, what one count of each layer tells: the size of its log ratio of rates, or 0 if that has the wrong sign. */
  contrasts(candidate: SharedCandidate): number[] {
    const { log } = portableMath();
    return this.rates(candidate).map(([inside, between], index) =>
      Math.max(0, this.ties.layers[index].sign * log(inside / between)),
    );
  }

  /** Returns the layer weights that make the quality equal the log likelihood at the candidate's rates. */
  fittedLayerWeights(candidate: SharedCandidate): LayerWeight[] {
    const { log } = portableMath();
    const layerWeights = this.layerWeightsAt(this.contrasts(candidate), 1);
    return this.rates(candidate).map(([inside, between], index) => ({
      weight: layerWeights[index].weight,
      resolution: (inside - between) / log(inside / between) || 1,
    }));
  }

  /** Scores the current partition, after replacing it with `given` if there is one. */
  score(search: SharedCandidate["search"], given?: Int32Array): SharedCandidate {
    const { partition, ties } = this;
    const { log, logGamma } = portableMath();
    if (given) partition.labels.set(given);
    const k = partition.compact();
    const labels = partition.labels.slice();
    if (k === 1)
      return { k, labels, search, shares: ties.layers.map(() => ({ inside: 1, chance: 1 })), saving: 0, cost: 0 };
    const totals = new Float64Array(k);
    const shares = ties.layers.map((layer, index) => {
      const inside = layer.unit * partition.run.kernels.tiesInside(partition.base, this.tieRows[index]);
      return { inside: Math.min(1, inside / layer.volume), chance: chanceOf(layer, labels, totals) };
    });
    let orderings = 0;
    for (const size of communitySizes(labels, k)) if (size > 1) orderings += logGamma(size + 1);
    let cost = partitionCost(labels.length, k, orderings);
    let saving = 0;
    for (const [index, layer] of ties.layers.entries()) {
      const saved = savingIn(layer, shares[index]);
      saving += saved;
      // A layer that cannot pay for its own rate neither helps nor harms.
      cost += Math.min(saved, 0.5 * log(1 + layer.volume / 2));
    }
    return { k, labels, search, shares, saving, cost };
  }

  /** The quality that the optimiser raises under these layer weights, up to a constant. */
  quality({ shares }: SharedCandidate, layerWeights: readonly LayerWeight[]): number {
    return sum(
      this.ties.layers.map(({ masses, volume }, index) => {
        const { inside, chance } = shares[index];
        const distinct = 1 - sum(masses.map((mass) => (mass / volume) * (mass / volume)));
        return layerWeights[index].weight * volume * (inside - layerWeights[index].resolution * chance * distinct);
      }),
    );
  }

  /** Leiden from single nodes. */
  async leiden(iterations: number): Promise<void> {
    this.partition.separate();
    for (let done = 0, moves = 1; done < iterations && moves > 0; done++) moves = await this.partition.iterate(1);
  }
}
