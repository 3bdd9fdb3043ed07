import { BlockfitError } from "../errors.js";
import { checkSize } from "../graph/csr.js";
import { Graph } from "../graph/graph.js";
import { range, sum } from "../linalg/matrix.js";
import { anySeed, type Checks, checkOptions, integer, listOf, positive, real } from "../options.js";
import { drawEdges } from "./edges.js";
import { Random } from "./random.js";

/** A stochastic block model. Give `nodes`, `sizes` or `labels`; and `probabilities`, or `meanDegree` and `mixing`. */
export interface SbmOptions {
  /** The number of nodes, each of which draws its block from `shares`. */
  nodes?: number;
  /** The number of blocks, when nothing else implies it. Default 2. */
  k?: number;
  /** The blocks' relative sizes. Default: equal. */
  shares?: readonly number[];
  /** The blocks' exact sizes, with the nodes in block order. */
  sizes?: readonly number[];
  /** Each node's block. */
  labels?: ArrayLike<number>;
  /** The symmetric k-by-k matrix of link probabilities. */
  probabilities?: readonly ArrayLike<number>[];
  /** Default 10. */
  meanDegree?: number;
  /** The share of edges placed regardless of community; the rest fall inside one. Default 0.2. */
  mixing?: number;
  seed?: number;
}

/** A degree-corrected block model: a pair's probability is multiplied by both nodes' weights. */
export interface DcsbmOptions extends SbmOptions {
  /** One for each node. Default: drawn from a power law and scaled to a mean of 1. */
  degreeWeights?: ArrayLike<number>;
  /** The power law's exponent, above 2. Default 3. */
  exponent?: number;
}

/** A simulated graph, with nodes numbered from 0, and its planted communities. */
export interface Simulation {
  graph: Graph;
  labels: Int32Array;
}

const MAX_BLOCKS = 2000;

function sbmChecks(): Checks<SbmOptions> {
  return {
    nodes: integer(1),
    k: integer(1, MAX_BLOCKS),
    shares: listOf(positive),
    sizes: listOf(integer(0)),
    labels: listOf(integer(0, MAX_BLOCKS - 1)),
    probabilities: listOf(listOf(real(0))),
    meanDegree: real(0),
    mixing: real(0, 1),
    seed: anySeed,
  };
}

function refuse(message: string): never {
  throw new BlockfitError("invalid-option", message);
}

function plantLabels(options: SbmOptions, random: Random): { labels: Int32Array; k: number } {
  const { nodes, shares, sizes, probabilities } = options;
  const given = options.labels && Int32Array.from(options.labels);
  const counts = [options.k, shares?.length, sizes?.length, probabilities?.length].filter(
    (count) => count !== undefined,
  );
  const used = given?.reduce((most, label) => Math.max(most, label + 1), 1);
  const k = counts[0] ?? used ?? 2;
  if (counts.some((count) => count !== k) || (used ?? 0) > k)
    refuse("k, shares, sizes, labels and probabilities imply different numbers of blocks.");
  integer(1, MAX_BLOCKS)(k, "The number of blocks");
  if ([shares, sizes, given].filter(Boolean).length > 1) refuse("Give only one of shares, sizes and labels.");
  const count = given?.length ?? (sizes ? sum(sizes) : (nodes ?? refuse("Give the option nodes, sizes or labels.")));
  if ((nodes ?? count) !== count) refuse(`nodes is ${nodes}, but the blocks hold ${count}.`);
  checkSize(count, 0);
  if (sizes) return { labels: Int32Array.from(sizes.flatMap((size, block) => new Array<number>(size).fill(block))), k };
  return { labels: given ?? random.categories(shares ?? new Array<number>(k).fill(1), count), k };
}

function linkProbabilities(
  options: SbmOptions,
  labels: Int32Array,
  weights: Float64Array,
  k: number,
): readonly ArrayLike<number>[] {
  const { probabilities, meanDegree = 10, mixing = 0.2 } = options;
  if (probabilities) {
    if (options.meanDegree !== undefined || options.mixing !== undefined)
      refuse("Give probabilities, or meanDegree and mixing, but not both.");
    const symmetric = probabilities.every(
      (row, a) => row.length === k && range(a).every((b) => row[b] === probabilities[b][a]),
    );
    return symmetric ? probabilities : refuse("probabilities must be a square, symmetric matrix.");
  }
  if (options.meanDegree !== undefined && meanDegree > labels.length - 1)
    refuse(`meanDegree is ${meanDegree}, but there are only ${labels.length} nodes.`);
  const volumes = new Float64Array(k);
  for (let node = 0; node < labels.length; node++) volumes[labels[node]] += weights[node];
  const total = sum(volumes) || 1;
  const rate = (meanDegree * labels.length) / total;
  return range(k).map((a) =>
    range(k).map((b) => rate * (mixing / total + (a === b ? (1 - mixing) / (volumes[a] || 1) : 0))),
  );
}

function simulate(options: SbmOptions, weightsOf: (nodes: number, random: Random) => Float64Array): Simulation {
  const random = new Random(options.seed);
  const { labels, k } = plantLabels(options, random);
  const weights = weightsOf(labels.length, random);
  const rows = drawEdges(labels, weights, linkProbabilities(options, labels, weights, k), random.seed());
  return { graph: new Graph({ rows }), labels };
}

/**
 * Draws a graph from the stochastic block model, in time linear in its edges.
 *
 * @see Holland, Laskey and Leinhardt, "Stochastic blockmodels: first steps"
 * @example
 * import { simulateSbm } from "blockfit";
 * const { graph, labels } = simulateSbm({ sizes: [60, 40], probabilities: [[0.3, 0.02], [0.02, 0.3]] });
 * [graph.nodeCount, labels[0], labels[99]]; // => [100, 0, 1]
 */
export function simulateSbm(options: SbmOptions): Simulation {
  checkOptions("simulateSbm", options, { ...sbmChecks(), probabilities: listOf(listOf(real(0, 1))) });
  return simulate(options ?? {}, (nodes) => new Float64Array(nodes).fill(1));
}

/**
 * Draws a graph from the degree-corrected block model, in time linear in its edges. Probabilities are capped at 1.
 *
 * @see Karrer and Newman, "Stochastic blockmodels and community structure in networks"
 * @example
 * import { simulateDcsbm } from "blockfit";
 * const { graph, labels } = simulateDcsbm({ nodes: 1000, k: 4, meanDegree: 12, exponent: 2.5 });
 * console.log(graph.edgeCount, labels[0]);
 */
export function simulateDcsbm(options: DcsbmOptions): Simulation {
  checkOptions("simulateDcsbm", options, { ...sbmChecks(), degreeWeights: listOf(real(0)), exponent: real(2.01) });
  return simulate(options ?? {}, (nodes, random) => {
    const { degreeWeights, exponent = 3 } = options;
    if (degreeWeights && degreeWeights.length !== nodes)
      refuse(`degreeWeights has ${degreeWeights.length} values for ${nodes} nodes.`);
    if (degreeWeights) return Float64Array.from(degreeWeights);
    const { exp, log } = random.kernels;
    const weights = new Float64Array(nodes).map(() => exp(log(random.uniform()) / (1 - exponent)));
    const mean = sum(weights) / nodes;
    return weights.map((weight) => weight / mean);
  });
}
