// The verdict on a partition: whether the graph has structure beyond chance, and whether a second search finds the same.
import { mergeDownTo } from "../../algorithms/multilevel/merge.js";
import { withoutWeights } from "../../algorithms/planted/counts.js";
import { descriptionLength, isAssortative, PlantedModel } from "../../algorithms/planted/model.js";
import { SPECTRAL_CORE } from "../../engine/cores/spectral.js";
import { Run, type RunOptions } from "../../engine/run.js";
import type { Graph } from "../../graph/graph.js";
import { nodesById } from "../../graph/id-order.js";
import { sum } from "../../linalg/matrix.js";
import { ari } from "../../metrics/agreement.js";
import { startingLabels } from "../previous.js";
import { noVerdict, type Verdict, verdictByAgreement, verdictByConfidence } from "../verdict.js";
import { type Component, prepare } from "./prepare.js";
import { type Selection, select } from "./select.js";
import { MAJOR_SHARE, MOST_SEARCHES, SEARCH_MERGES, SEARCHED_ENTRIES } from "./tuning.js";

/**
 * Returns the adjusted Rand index between the labels and a fresh run of Leiden that is merged down to as many
 * communities. It is undefined for disassortative labels, which Leiden cannot find.
 */
async function agreementIn(run: Run, component: Component, labels: Int32Array): Promise<number | undefined> {
  const rows = await component.rows();
  return run.scoped(async () => {
    const model = await PlantedModel.create(run, rows);
    const { partition } = model;
    const given = model.score([], startingLabels(component.nodes.map((node) => labels[node])));
    if (given.k === 1) return 1;
    if (!isAssortative(given)) return undefined;
    const penalty = model.penalty(given);
    const searches = Math.min(MOST_SEARCHES, Math.ceil(SEARCHED_ENTRIES / rows.indices.length));
    let agreement = 0;
    for (let done = 0; done < searches; done++) {
      // Forced merges can miss a coarse division, so a search that finds twice as many goes on at a lower resolution.
      partition.separate();
      await partition.iterate(penalty);
      if (partition.compact() >= 2 * given.k) await partition.mergeCommunities(penalty / Math.SQRT2);
      await mergeDownTo(partition, given.k, penalty, SEARCH_MERGES);
      await partition.moveNodes(penalty, { keepCount: true, passes: 1 });
      agreement += ari(given.labels, partition.labels) / searches;
    }
    return agreement;
  });
}

/**
 * If no component holds most of the nodes, the components themselves may be the communities. They count only if they
 * shorten the description of the whole graph, which rules out a forest.
 */
function compressesWhole(run: Run, graph: Graph, labels: Int32Array): Promise<boolean> {
  return run.scoped(async () => {
    const model = await PlantedModel.create(run, withoutWeights(graph));
    return descriptionLength(model.score([], startingLabels(labels))) < 0;
  });
}

export async function judge(
  run: Run,
  graph: Graph,
  components: Component[],
  selections: (Selection | undefined)[],
  labels: Int32Array,
  confidence?: Float32Array,
): Promise<Verdict> {
  // There is no verdict unless the graph is divided, and the division stands out from chance.
  const sizes = components.map(({ nodes }) => nodes.length);
  const total = sum(sizes);
  const first = labels[components[0].nodes[0]];
  if (labels.every((label) => label < 0 || label === first)) return noVerdict(1);
  const reason = selections[0]?.reason;
  const scattered = 2 * sizes[0] <= total;
  const divided = components[0].nodes.some((node) => labels[node] !== first);
  if (!scattered && !divided) return noVerdict(1);
  const beyondChance = reason !== "noise" && reason !== "sparseness";
  if (!beyondChance && !(scattered && (await compressesWhole(run, graph, labels)))) return noVerdict(2);

  // Search the major components again, and average the agreement by their sizes.
  const major = components.filter(({ nodes }, index) => index === 0 || nodes.length >= MAJOR_SHARE * total);
  let agreement = 0;
  for (const component of major) {
    const own = await agreementIn(run, component, labels);
    if (own === undefined && confidence) return verdictByConfidence(confidence);
    agreement += ((own ?? 0) * component.nodes.length) / sum(sizes.slice(0, major.length));
  }
  return verdictByAgreement(agreement);
}

/** The verdict on the labels of another method. */
export function judgeLabels(graph: Graph, labels: Int32Array, options: RunOptions): Promise<Verdict> {
  return Run.start(SPECTRAL_CORE, options, 0, async (run) => {
    const components = await prepare(run, graph, nodesById(graph.ids), 2);
    const selection = await run.within(0, 0.9, () =>
      select(run, components[0], { share: 1, thorough: true, allResolutions: false }),
    );
    return judge(run, graph, components, [selection], labels);
  });
}
