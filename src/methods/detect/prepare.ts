// The first stage splits the graph into connected components and turns their weights into counts. Nodes are sorted by
// id, so that the result does not depend on the order of the input.
import { asCounts, type CountedRows, innerWeightZScore, withoutWeights } from "../../algorithms/planted/counts.js";
import { type Candidate, descriptionLength, PlantedModel } from "../../algorithms/planted/model.js";
import type { Run } from "../../engine/run.js";
import { findComponents } from "../../graph/components.js";
import type { Graph } from "../../graph/graph.js";
import { rowsOf } from "../../graph/id-order.js";
import { orientationOf } from "../../graph/orientation.js";
import { uploadRows } from "../../linalg/upload.js";
import { atPenalty } from "./candidates.js";
import { RELATED_WEIGHTS } from "./tuning.js";

export interface Component {
  nodes: Int32Array;
  /** Found when first asked for, since most small components are never divided. */
  rows(): Promise<CountedRows>;
  twoMode: boolean;
}

/**
 * Drops weights that only add noise. That is so if the unweighted graph has the shorter description, and edges inside
 * its communities weigh about the same as those between.
 */
async function countsOrEdges(run: Run, counts: CountedRows): Promise<CountedRows> {
  if (!counts.weights) return counts;
  const probe = (rows: CountedRows): Promise<Candidate> =>
    run.scoped(async () => {
      const model = await PlantedModel.create(run, rows);
      return atPenalty(model, 1 / model.partition.volume, 1);
    });
  const edges = withoutWeights(counts);
  const unweighted = await probe(edges);
  if (unweighted.k === 1 || Math.abs(innerWeightZScore(counts, unweighted.labels)) > RELATED_WEIGHTS) return counts;
  return descriptionLength(unweighted) < descriptionLength(await probe(counts)) ? edges : counts;
}

/** The components of at least `least` nodes, the largest first. `order` has the nodes by id. */
export async function prepare(run: Run, graph: Graph, order: Int32Array, least: number): Promise<Component[]> {
  const { indptr, indices, nodeCount } = graph;
  const [sizes, componentOf] = await run.scoped(async () => {
    const found = findComponents(run.arena, await uploadRows(run, { indptr, indices }), nodeCount);
    return [found.sizes, run.arena.read(Int32Array, found.labels, nodeCount)];
  });
  const { orientation, twoMode } = orientationOf(graph);
  const [grouped, places] = [new Int32Array(nodeCount), new Int32Array(nodeCount)];
  const rowsAmong = (nodes: Int32Array): Promise<CountedRows> => {
    const oriented = orientation && rowsOf({ indptr, indices, weights: orientation }, nodes, places).weights;
    return countsOrEdges(run, asCounts({ ...rowsOf(graph, nodes, places), orientation: oriented }));
  };

  // Group the nodes by component, keeping them in the order of their ids.
  const cursors = new Int32Array(sizes.length).fill(-1);
  const components: Component[] = [];
  for (let place = 0, end = 0; place < nodeCount; place++) {
    const component = componentOf[order[place]];
    if (sizes[component] < least) continue;
    if (cursors[component] < 0) {
      cursors[component] = end;
      end += sizes[component];
      const nodes = grouped.subarray(cursors[component], end);
      let rows: Promise<CountedRows> | undefined;
      components.push({ nodes, twoMode, rows: () => (rows ??= rowsAmong(nodes)) });
    }
    grouped[cursors[component]++] = order[place];
  }
  return components.sort((a, b) => b.nodes.length - a.nodes.length);
}
