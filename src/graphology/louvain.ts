// The three calls of graphology-communities-louvain.
import type { AbstractGraph, Attributes, EdgeMapper } from "graphology-types";
import { BlockfitError, show } from "../errors.js";
import { callback, flag, real, satisfying } from "../options.js";
import { modularityOf, type Network, readNetwork } from "./network.js";
import { type Partition, partitionOf } from "./partition.js";

/** The options of graphology-communities-louvain. As there, any others are ignored. */
export interface LouvainOptions<Node extends Attributes = Attributes, Edge extends Attributes = Attributes> {
  /** Where `assign` writes. Default `community`. */
  nodeCommunityAttribute?: string;
  /** An attribute's name, a function, or null to ignore weights. What is not a number counts 1. Default `weight`. */
  getEdgeWeight?: keyof Edge | EdgeMapper<number, Node, Edge> | null;
  /** Has no effect: Leiden always moves nodes from a queue. */
  fastLocalMoves?: boolean;
  /** If false, `rng` is not used, and every call gives the same result. Default true. */
  randomWalk?: boolean;
  /** Higher gives more communities. Default 1. */
  resolution?: number;
  /** Gives numbers from 0 to 1, from which the seed is drawn. Default `Math.random`. */
  rng?: () => number;
}

/** What `louvain.detailed` returns. */
export interface DetailedLouvainOutput {
  /** Each node's community, numbered from 0. */
  communities: Record<string, number>;
  count: number;
  /** Nested partitions in the order of `graph.nodes()`, from single nodes to `communities`. */
  dendrogram: (Uint8Array | Uint16Array | Uint32Array | Float64Array)[];
  /** At the given resolution, and directed if the edges are. NaN without edges. */
  modularity: number;
  /** The moves in each iteration of Leiden. */
  moves: number[];
  resolution: number;
  /** Not counted, and so NaN. */
  deltaComputations: number;
  /** Not counted, and so NaN. */
  nodesVisited: number;
}

type Call<Result> = <Node extends Attributes = Attributes, Edge extends Attributes = Attributes>(
  graph: AbstractGraph<Node, Edge>,
  options?: LouvainOptions<Node, Edge>,
) => Result;

/** Returns each node's community, by its key. */
export interface Louvain extends Call<Record<string, number>> {
  /** Writes each node's community to one of its attributes. */
  assign: Call<void>;
  detailed: Call<DetailedLouvainOutput>;
}

function seedFrom(rng: () => number): number {
  const drawn = rng();
  if (Number.isFinite(drawn)) return Math.floor((drawn % 1) * 2 ** 53);
  throw new BlockfitError("invalid-option", `rng must return a number from 0 to 1, but gave ${show(drawn)}.`);
}

function search<Node extends Attributes, Edge extends Attributes>(
  graph: AbstractGraph<Node, Edge>,
  options: LouvainOptions<Node, Edge> | undefined,
  nested = false,
): Partition & { network: Network; resolution: number; attribute: string } {
  const {
    getEdgeWeight = "weight",
    nodeCommunityAttribute: attribute = "community",
    randomWalk = true,
    resolution = 1,
    rng = Math.random,
  } = options ?? {};
  const isGetter = (value: unknown): boolean => value === null || /string|number|symbol|function/.test(typeof value);
  satisfying("an attribute's name, a function or null", isGetter)(getEdgeWeight, "getEdgeWeight");
  satisfying("an attribute's name", (value) => typeof value === "string")(attribute, "nodeCommunityAttribute");
  flag(randomWalk, "randomWalk");
  real(0)(resolution, "resolution");
  callback(rng, "rng");
  const network = readNetwork(graph, getEdgeWeight);
  const seed = randomWalk ? seedFrom(rng) : undefined;
  return { ...partitionOf(network, { resolution, seed, nested }), network, resolution, attribute };
}

/** Overwrites the network's `numbers`, which is quicker than adding every key to a new object. */
function byKey({ keys, numbers: communities }: Network, labels: Int32Array): Record<string, number> {
  for (let node = 0; node < keys.length; node++) communities[keys[node]] = labels[node];
  return Object.setPrototypeOf(communities, Object.prototype);
}

const communities: Call<Record<string, number>> = (graph, options) => {
  const { network, labels } = search(graph, options);
  return byKey(network, labels);
};

const assign: Call<void> = (graph, options) => {
  const { network, labels, attribute } = search(graph, options);
  for (const [node, key] of network.keys.entries()) graph.setNodeAttribute(key, attribute, labels[node] as never);
};

const detailed: Call<DetailedLouvainOutput> = (graph, options) => {
  const { network, labels, count, moves, parts, resolution } = search(graph, options, true);
  const singles = count < labels.length ? labels.map((_, node) => node) : undefined;
  return {
    communities: byKey(network, labels),
    count,
    dendrogram: [singles, parts, labels].filter((level) => level !== undefined).map((level) => new Uint32Array(level)),
    modularity: modularityOf(network, labels, count, resolution),
    moves,
    resolution,
    deltaComputations: NaN,
    nodesVisited: NaN,
  };
};

/**
 * Communities of a graphology graph by Leiden, with the calls and options of graphology-communities-louvain.
 *
 * @see Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected communities"
 * @example
 * import Graph from "graphology";
 * import louvain from "blockfit/graphology";
 * const graph = new Graph();
 * graph.mergeEdge("ann", "bo");
 * graph.mergeEdge("cy", "di");
 * louvain(graph); // => { ann: 0, bo: 0, cy: 1, di: 1 }
 * louvain.detailed(graph).modularity; // => 0.5
 * louvain.assign(graph); // Sets each node's attribute `community`.
 */
export const louvain: Louvain = /* @__PURE__ */ Object.assign(communities, { assign, detailed });
