// A graphology graph as modularity sees it. Unlike a Graph, it keeps the weight of loops and of repeated edges.
import type { AbstractGraph, Attributes, EdgeMapper } from "graphology-types";
import { BlockfitError, show } from "../errors.js";
import { badWeight, isWeight } from "../graph/collector.js";
import { checkSize } from "../graph/csr.js";
import { sum } from "../linalg/matrix.js";

export interface Network {
  keys: string[];
  /** Each key's place. It has no prototype, so that any text can be a key, and is faster to read than a Map. */
  numbers: Record<string, number>;
  directed: boolean;
  /** Each edge's source and target, interleaved. */
  ends: Int32Array;
  /** Absent when every edge weighs 1 and no two can join the same nodes. */
  weights?: Float64Array;
  /** The weight that leaves each node, and that enters it. Without directions, only their sum has a meaning. */
  outward: Float64Array;
  inward: Float64Array;
  total: number;
}

export function readNetwork<Node extends Attributes, Edge extends Attributes>(
  graph: AbstractGraph<Node, Edge>,
  getWeight: keyof Edge | EdgeMapper<number, Node, Edge> | null,
): Network {
  if (typeof graph?.forEachEdge !== "function")
    throw new BlockfitError("invalid-graph", `Expected a graphology graph, but got ${show(graph)}.`);
  const directed = graph.directedSize > 0;
  if (directed && graph.undirectedSize > 0)
    throw new BlockfitError(
      "invalid-graph",
      "The graph has both directed and undirected edges, and modularity needs one kind. Convert it with toDirected or toUndirected of graphology-operators.",
    );
  checkSize(graph.order, graph.size);
  const keys = graph.nodes();
  const numbers: Record<string, number> = Object.create(null);
  for (let node = 0; node < keys.length; node++) numbers[keys[node]] = node;
  const ends = new Int32Array(2 * graph.size);
  const [outward, inward] = [new Float64Array(keys.length), new Float64Array(keys.length)];
  let weights = directed || graph.multi ? new Float64Array(graph.size).fill(1) : undefined;
  let edge = 0;
  graph.forEachEdge((key, attributes, source, target, ofSource, ofTarget, undirected) => {
    const given: unknown =
      typeof getWeight === "function"
        ? getWeight(key, attributes, source, target, ofSource, ofTarget, undirected)
        : getWeight === null || attributes[getWeight];
    const weight = typeof given === "number" && !Number.isNaN(given) ? given : 1;
    if (weight !== 1) {
      if (!isWeight(weight)) throw badWeight(source, target, weight, false);
      weights ??= new Float64Array(graph.size).fill(1);
      weights[edge] = weight;
    }
    const from = numbers[source];
    const to = numbers[target];
    outward[from] += weight;
    inward[to] += weight;
    // With the lower end first, no pair is listed both ways, so building the rows adds up all of its edges.
    ends[2 * edge] = Math.min(from, to);
    ends[2 * edge++ + 1] = Math.max(from, to);
  });
  return { keys, numbers, directed, ends, weights, outward, inward, total: sum(outward) };
}

/** With directions, that of Leicht and Newman, "Community structure in directed networks". NaN if the edges weigh nothing. */
export function modularityOf(network: Network, labels: Int32Array, count: number, resolution: number): number {
  const { directed, ends, weights, outward, inward, total } = network;
  let inside = 0;
  for (let edge = 0; 2 * edge < ends.length; edge++)
    if (labels[ends[2 * edge]] === labels[ends[2 * edge + 1]]) inside += weights?.[edge] ?? 1;
  const [leaving, entering] = [new Float64Array(count), new Float64Array(count)];
  for (let node = 0; node < labels.length; node++) {
    leaving[labels[node]] += outward[node] / total;
    entering[labels[node]] += inward[node] / total;
  }
  let expected = 0;
  for (let c = 0; c < count; c++)
    expected += directed ? leaving[c] * entering[c] : ((leaving[c] + entering[c]) / 2) ** 2;
  return inside / total - resolution * expected;
}
