// The one measure by which partitions are compared: their description length under the degree-corrected planted
// partition model (Zhang and Peixoto, "Statistical inference of assortative community structures").

import { Multilevel } from "../../algorithms/multilevel/multilevel.js";
import { portableMath } from "../../engine/math.js";
import type { Run } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { argMax } from "../../linalg/matrix.js";

/** A partition of a connected graph. */
export interface Candidate {
  k: number;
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
  return {
    k: 1,
    labels: new Int32Array(nodes),
    steps: [],
    inside: 1,
    chance: 1,
    modularity: 0,
    pairs: (nodes * (nodes - 1)) / 2,
    saving: 0,
    cost: 0,
  };
}

/** Less that of the undivided graph. `redundancy` edges tell as much as one independent edge. */
export function descriptionLength({ saving, cost }: Candidate, redundancy = 1): number {
  return cost - saving / redundancy;
}

/** In nats: odds of 20 to 1. Only on tiny graphs do different scales come this close. */
const TIE = 3;

/** Modularity settles ties. */
export function shortest(candidates: readonly Candidate[], redundancy = 1): Candidate {
  const lengths = candidates.map((candidate) => descriptionLength(candidate, redundancy));
  const best = candidates[argMax(lengths.map((length) => -length))];
  const tied = candidates.filter(
    ({ k }, i) => k !== best.k && lengths[i] <= Math.min(0, descriptionLength(best, redundancy) + TIE),
  );
  return tied.reduce((kept, other) => (other.modularity > kept.modularity ? other : kept), best);
}

/** The candidate that saves most for each nat that it costs. */
export function thriftiest(candidates: readonly Candidate[]): Candidate {
  return candidates[argMax(candidates.map(({ saving, cost }) => saving / cost))];
}

/**
 * Where triangles make edges echo each other, how many tell as much as one independent edge. That lies between 1 and
 * the redundancy at which the shortest description stops paying for itself. This is three quarters of the way, on a
 * log scale: on real networks, less gives communities finer than their labels, and more merges plain ones.
 */
export function redundancyOf({ saving, cost }: Candidate): number {
  const root = Math.sqrt(saving / cost);
  return root * Math.sqrt(root);
}

export function isAssortative({ inside, chance }: Candidate): boolean {
  return inside > chance;
}

/** share * log(share / expected), which is 0 at 0. */
export function divergence(share: number, expected: number): number {
  return share > 0 && expected > 0 ? share * portableMath().log(share / expected) : 0;
}

/** What pairs with at most one edge add to a Poisson likelihood. It is what makes small cliques stand out. */
function saturation(edges: number, pairs: number): number {
  return edges + divergence(pairs - edges, pairs);
}

/** Scores the partition that a `Multilevel` holds. */
export class Scorer {
  /** The total weight, as a count of edges. */
  readonly edges: number;

  private constructor(
    readonly graph: Graph,
    readonly partition: Multilevel,
  ) {
    this.edges = (partition.volume * partition.unit) / 2;
  }

  /** The graph is connected, and its weights are counts. */
  static async create(run: Run, graph: Graph): Promise<Scorer> {
    return new Scorer(graph, await Multilevel.create(run, graph));
  }

  /** Makes `labels` the partition at hand, if given, and scores it. */
  score(steps: string[], labels?: Int32Array): Candidate {
    const { partition, edges, graph } = this;
    const { log, logGamma } = portableMath();
    const { nodes, volume } = partition;
    if (labels) partition.labels.set(labels);
    const k = partition.compact();
    if (k === 1) return undivided(nodes);
    const sums = partition.sums(k);
    let [weight, products, squares, pairs, orderings] = [0, 0, 0, 0, 0];
    for (let at = 0; at < sums.length; at += 4) {
      pairs += (sums[at] * (sums[at] - 1)) / 2;
      orderings += logGamma(sums[at] + 1);
      products += sums[at + 1] * sums[at + 1] - sums[at + 2];
      squares += sums[at + 2];
      weight += sums[at + 3];
    }
    const [inside, chance] = [Math.min(1, weight / volume), products / (volume * volume - squares)];
    let saving = edges * (divergence(inside, chance) + divergence(1 - inside, 1 - chance));
    if (!graph.weights) {
      const allPairs = (nodes * (nodes - 1)) / 2;
      saving +=
        saturation(weight / 2, pairs) + saturation(edges - weight / 2, allPairs - pairs) - saturation(edges, allPairs);
    }
    // The number of communities, their sizes, their members up to the communities' names, and the rate inside them.
    const sizes = logGamma(nodes) - logGamma(k) - logGamma(nodes - k + 1);
    const members = logGamma(nodes + 1) - orderings - logGamma(k + 1);
    const cost = log(nodes) + sizes + members + 0.5 * log(1 + edges);
    const modularity = inside - (products + squares) / (volume * volume);
    return { k, labels: partition.labels.slice(), steps, inside, chance, modularity, pairs, saving, cost };
  }

  /** The rates inside and between communities, against that of a graph without any. */
  rates({ inside, chance }: Candidate): [inside: number, between: number] {
    const prior = 0.5 / this.edges;
    return [(inside + prior) / (chance + prior), (1 - inside + prior) / (1 - chance + prior)];
  }

  /** What a node gains, in nats, for each unit of weight that a move brings inside its community. */
  contrast(candidate: Candidate): number {
    const [inside, between] = this.rates(candidate);
    return this.partition.unit * portableMath().log(inside / between);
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
