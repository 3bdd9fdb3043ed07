// Hides a tenth of the edges, learns what tells them from pairs with no link, and applies that to the whole graph.
import { MODELS_CORE } from "../../engine/cores/models.js";
import { DEFAULT_SEED, partOf, Run } from "../../engine/run.js";
import { BlockfitError, counted, show } from "../../errors.js";
import { type NodeId, withoutMerging } from "../../graph/collector.js";
import { Graph } from "../../graph/graph.js";
import { nodesById, rowsOf } from "../../graph/id-order.js";
import { idKey } from "../../graph/join.js";
import { SIDES } from "../../graph/sides.js";
import { randomPairs, thinned } from "../../graph/thinning.js";
import { range } from "../../linalg/matrix.js";
import { detect } from "../detect/methods.js";
import { type Level, warnOfWeights } from "../fit.js";
import { drawExamples, type Examples } from "./examples.js";
import { Links } from "./links.js";
import { describePairs, pathsBetween } from "./predictors.js";
import { shortlist } from "./shortlist.js";
import { fitStack, heldOutAuc, logistic, logOdds } from "./stack.js";
import type { LinkPrediction, PredictLinksOptions } from "./types.js";

export const MOST_LINKS = 200_000;
const HIDDEN_SHARE = 0.1;
/** A small graph is split again and again, until this many edges have been hidden. */
const [ENOUGH_HIDDEN, MOST_SPLITS] = [2000, 10];
const FEWEST_EDGES = 20;
/** An AUC under this is within chance of guessing on a small graph, and of no use on a large one. */
const USEFUL_AUC = 0.6;

/** The links alone, with the nodes in the order of their ids, so that the order of a file's rows changes nothing. */
function inIdOrder({ indptr, indices, ids, arcs, twoMode }: Graph): Graph {
  const order = nodesById(ids);
  const places = new Int32Array(indptr.length);
  const rows = rowsOf({ indptr, indices }, order, places);
  const moved = arcs && {
    sources: arcs.sources.map((node) => places[node]),
    targets: arcs.targets.map((node) => places[node]),
  };
  return new Graph({ rows, ids: Array.from(order, (node) => ids[node]), arcs: moved, twoMode });
}

function nodesOfPairs({ ids, twoMode }: Graph, pairs: unknown): Int32Array {
  if (!Array.isArray(pairs) || !pairs.every((pair) => Array.isArray(pair) && pair.length === 2))
    throw new BlockfitError("invalid-option", `pairs must be an array of [source, target], but is ${show(pairs)}.`);
  const nodeOf = new Map(ids.map((id, node) => [idKey(id), node]));
  const nodes = Int32Array.from(pairs.flat() as NodeId[], (id, at) => {
    const node = (twoMode ? nodeOf.get(idKey(SIDES[at % 2] + id)) : undefined) ?? nodeOf.get(idKey(id));
    if (node === undefined)
      throw new BlockfitError(
        "invalid-data",
        `Pair ${1 + (at >> 1)} names ${show(id)}, which is not a node of the graph.`,
      );
    return node;
  });
  const loop = pairs.findIndex((_, pair) => nodes[2 * pair] === nodes[2 * pair + 1]);
  if (loop >= 0) throw new BlockfitError("invalid-data", `Pair ${1 + loop} names ${show(pairs[loop][0])} twice.`);
  return nodes;
}

export async function fitPrediction(input: Graph, options: PredictLinksOptions): Promise<LinkPrediction> {
  const { top = 100, seed = DEFAULT_SEED } = options;
  if (options.top !== undefined && options.pairs !== undefined)
    throw new BlockfitError("invalid-option", "Give top or pairs, not both.");
  const graph = inIdOrder(input);
  const asked = options.pairs === undefined ? undefined : nodesOfPairs(graph, options.pairs);
  if (graph.edgeCount < FEWEST_EDGES)
    throw new BlockfitError(
      "invalid-graph",
      `The graph has ${counted(graph.edgeCount, "edge")}. Learning which links are likely takes at least ${FEWEST_EDGES}.`,
    );
  const whole = new Links(graph);
  const count = Math.min(MOST_SPLITS, Math.ceil(ENOUGH_HIDDEN / (HIDDEN_SHARE * graph.edgeCount)));
  const order = Int32Array.from(range(graph.nodeCount));
  const graphs = [
    ...range(count).map((split) =>
      thinned(graph, randomPairs(order, HIDDEN_SHARE, MOST_SPLITS * seed + split, whole.directed)),
    ),
    graph,
  ];
  const scales: Level[][] = [];
  for (const [index, each] of graphs.entries()) {
    const { levels, level } = await detect(
      each,
      partOf(options, (0.7 * index) / graphs.length, (0.7 * (index + 1)) / graphs.length),
    );
    scales.push([levels[0], levels[level], levels[levels.length - 1]]);
  }

  return Run.start(MODELS_CORE, partOf(options, 0.7, 1), 0, async (run) => {
    run.progress("learning", 0);
    const splits: Examples[] = [];
    for (const split of range(count))
      splits.push(await drawExamples(run, whole, new Links(graphs[split], whole), scales[split]));
    const learnt = splits.filter(({ hidden }) => hidden > 0);
    if (learnt.length === 0)
      throw new BlockfitError(
        "invalid-graph",
        "Almost every edge is the only one of a node, so none can be hidden to learn from.",
      );
    const coefficients = await fitStack(run, learnt);
    const auc = await heldOutAuc(run, learnt, coefficients);
    if (auc < USEFUL_AUC)
      run.warn(
        `Hidden edges were hardly told from other pairs (AUC ${auc.toFixed(2)}), so these predictions are little better than guesses.`,
      );
    warnOfWeights(run, input, "predictLinks");

    const pairs = asked ?? (await run.within(0.4, 0.8, () => shortlist(run, whole, top)));
    const rows = describePairs(whole, scales[count], pairs, await pathsBetween(run, whole, pairs));
    const chances = new Float64Array(pairs.length / 2).map((_, pair) => {
      const [source, target] = [pairs[2 * pair], pairs[2 * pair + 1]];
      return whole.has(source, target)
        ? 1
        : Number(whole.canLink(source, target)) * logistic(logOdds(rows, pair, coefficients));
    });
    const listed = asked
      ? range(chances.length)
      : range(chances.length)
          .sort((a, b) => chances[b] - chances[a])
          .slice(0, top);
    if (!asked && listed.length < top) run.warn(`The graph has only ${counted(listed.length, "pair")} with no link.`);
    return {
      links: listed.map((pair) => ({
        source: graph.ids[pairs[2 * pair]],
        target: graph.ids[pairs[2 * pair + 1]],
        probability: chances[pair],
      })),
      heldOutAuc: auc,
      warnings: [...withoutMerging(input.warnings), ...run.warnings],
    };
  });
}
