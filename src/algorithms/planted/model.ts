// The degree-corrected planted partition model, which has one rate of edges inside communities and one between them
// (Zhang and Peixoto, "Statistical inference of assortative community structures").
import { portableMath } from "../../engine/math.js";
import type { Run } from "../../engine/run.js";
import { IMBALANCE, INNER_WEIGHT, MASS, Multilevel, NODES, SELF_COST, SUMS } from "../multilevel/multilevel.js";
import type { CountedRows } from "./counts.js";

/** A partition, and how well the model describes the graph by it. */
export interface Candidate {
  k: number;
  /** Numbered by first appearance. */
  labels: Int32Array;
  /** The methods that made it. */
  steps: string[];
  /** The share of the weight that is inside communities, and the share that chance would put there. */
  inside: number;
  chance: number;
  modularity: number;
  /** The pairs of nodes that share a community. */
  pairs: number;
  /** In nats: what knowing the partition saves in describing the edges, and what describing it costs. */
  saving: number;
  cost: number;
}

export function undivided(nodes: number): Candidate {
  const pairs = (nodes * (nodes - 1)) / 2;
  return {
    k: 1,
    labels: new Int32Array(nodes),
    steps: [],
    inside: 1,
    chance: 1,
    modularity: 0,
    pairs,
    saving: 0,
    cost: 0,
  };
}

/**
 * The description length relative to the undivided graph, so negative is better. Edges are not independent, so the
 * saving may be divided by a `redundancy` factor.
 */
export function descriptionLength({ saving, cost }: Candidate, redundancy = 1): number {
  return cost - saving / redundancy;
}

export function isAssortative({ inside, chance }: Candidate): boolean {
  return inside > chance;
}

/** share * log(share / expected), which is 0 at 0. */
export function divergence(share: number, expected: number): number {
  return share > 0 && expected > 0 ? share * portableMath().log(share / expected) : 0;
}

/**
 * The nats that describe the number of communities, their sizes, and their members in any order of labels. `orderings`
 * is the sum of the log factorials of the sizes.
 */
export function partitionCost(nodes: number, k: number, orderings: number): number {
  const { log, logGamma } = portableMath();
  const sizes = logGamma(nodes) - logGamma(k) - logGamma(nodes - k + 1);
  const members = logGamma(nodes + 1) - orderings - logGamma(k + 1);
  return log(nodes) + sizes + members;
}

/** A grouping of a candidate's communities. */
export interface Merge extends Pick<Candidate, "k" | "inside" | "chance"> {
  groups: Int32Array;
}

function totalsOf(sums: Float64Array): Record<"weight" | "products" | "self" | "pairs" | "orderings", number> {
  const { logGamma } = portableMath();
  const total = { weight: 0, products: 0, self: 0, pairs: 0, orderings: 0 };
  for (let at = 0; at < sums.length; at += SUMS) {
    total.pairs += (sums[at + NODES] * (sums[at + NODES] - 1)) / 2;
    total.orderings += logGamma(sums[at + NODES] + 1);
    total.products += sums[at + MASS] * sums[at + MASS] - sums[at + IMBALANCE] * sums[at + IMBALANCE];
    total.self += sums[at + SELF_COST];
    total.weight += sums[at + INNER_WEIGHT];
  }
  return total;
}

/** A graph in the multilevel optimiser, and the model's scores for its partitions. */
export class PlantedModel {
  /** How many independent edges the graph's weight is worth. */
  readonly edges: number;

  private constructor(
    readonly graph: CountedRows,
    readonly partition: Multilevel,
  ) {
    this.edges = (partition.volume * partition.unit) / (2 * graph.dispersion);
  }

  static async create(run: Run, graph: CountedRows): Promise<PlantedModel> {
    return new PlantedModel(graph, await Multilevel.create(run, graph));
  }

  /** Scores the current partition, after replacing it with `labels` if they are given. */
  score(steps: string[], labels?: Int32Array): Candidate {
    if (labels) this.partition.labels.set(labels);
    return this.scoreCompact(steps, this.partition.compact(), false);
  }

  /** Scores the current partition, and builds its quotient, which together cost little more than either. */
  async scoreWithQuotient(steps: string[]): Promise<Candidate> {
    return this.scoreCompact(steps, (await this.partition.quotient()).k, true);
  }

  private scoreCompact(steps: string[], k: number, afterQuotient: boolean): Candidate {
    const { partition, edges } = this;
    const { nodes, volume } = partition;
    if (k === 1) return undivided(nodes);
    const total = totalsOf(partition.sums(k, afterQuotient));
    const inside = Math.min(1, total.weight / volume);
    // The graph has no loops, so chance makes none.
    const chance = Math.max(0, total.products - total.self) / (volume * volume - total.self);
    const saving = edges * (divergence(inside, chance) + divergence(1 - inside, 1 - chance));
    // The inner rate must be described too.
    const cost = partitionCost(nodes, k, total.orderings) + 0.5 * portableMath().log(1 + edges);
    const modularity = inside - total.products / (volume * volume);
    return { k, labels: partition.labels.slice(), steps, inside, chance, modularity, pairs: total.pairs, saving, cost };
  }

  /** Ever coarser groupings of a candidate's communities, each inside the next, as the resolution falls by half octaves. */
  async mergesOf(candidate: Candidate): Promise<Merge[]> {
    const { partition } = this;
    const { run, volume } = partition;
    partition.labels.set(candidate.labels);
    const { indptr, indices, weights, masses, imbalances } = await partition.quotient();
    const rows = { indptr: indptr.slice(), indices: indices.slice(), weights: new Float64Array(weights) };
    const own = { masses: masses.slice(), imbalances: imbalances?.slice() };
    const { self } = totalsOf(partition.sums(candidate.k, true));
    return run.scoped(async () => {
      const above = await Multilevel.create(run, { ...rows, orientation: own.imbalances && rows.weights });
      above.masses.set(own.masses);
      above.imbalances?.set(own.imbalances ?? []);
      const merges: Merge[] = [];
      await above.quotient();
      // Below the last penalty, a single edge outweighs the product of any two masses.
      for (let penalty = this.penalty(candidate); penalty * volume * this.edges > 1; penalty /= Math.SQRT2) {
        if ((await above.mergeCommunities(penalty / above.unit)) === 0) continue;
        const k = above.compact();
        const { weight, products } = totalsOf(above.sums(k));
        const inside = candidate.inside + (weight * above.unit) / volume;
        merges.push({ k, groups: above.labels.slice(), inside, chance: (products - self) / (volume * volume - self) });
        if (k <= 2) break;
      }
      return merges;
    });
  }

  /** The edge rates inside and between communities, relative to a graph without communities. */
  rates({ inside, chance }: Candidate): [inside: number, between: number] {
    const prior = 0.5 / this.edges;
    return [(inside + prior) / (chance + prior), (1 - inside + prior) / (1 - chance + prior)];
  }

  /** What a node gains, in nats, for each unit of weight that a move brings inside its community. */
  contrast(candidate: Candidate): number {
    const [inside, between] = this.rates(candidate);
    return ((2 * this.edges) / this.partition.volume) * portableMath().log(inside / between);
  }

  /**
   * The penalty at which Leiden maximises the likelihood at the candidate's rates (Newman, "Equivalence between
   * modularity optimization and maximum likelihood methods for community detection").
   */
  penalty(candidate: Candidate): number {
    const [inside, between] = this.rates(candidate);
    return ((inside - between) / portableMath().log(inside / between) || 1) / this.partition.volume;
  }
}
