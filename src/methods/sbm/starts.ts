// Partitions that other methods find quickly, for the search to begin from.

import { Multilevel } from "../../algorithms/multilevel/multilevel.js";
import { spectralStart } from "../../algorithms/spectral/start.js";
import type { Run } from "../../engine/run.js";
import type { SparseRows } from "../../graph/csr.js";
import { Graph } from "../../graph/graph.js";
import { compacted } from "./hierarchy.js";
import type { SbmTask } from "./job.js";
import type { PreparedNetwork } from "./network.js";

type Start = Pick<SbmTask, "levels" | "bisections">;

const SPECTRAL_BLOCKS = 12;
const BISECTIONS = 4;
const RESOLUTION_STEP = 4;

/** Leiden's communities at the first resolution that gives `wanted` of them. */
function leidenStart(run: Run, rows: SparseRows, wanted: number): Promise<Int32Array> {
  return run.scoped(async () => {
    const partition = await Multilevel.create(run, rows);
    for (let resolution = Math.max(1, wanted / 16); ; resolution *= RESOLUTION_STEP) {
      await partition.iterate(resolution / partition.volume);
      if (partition.compact() >= Math.min(wanted, partition.nodes)) return partition.labels.slice();
    }
  });
}

/** The eigenvectors of largest magnitude show roles as well as communities. */
function spectrumStart(run: Run, rows: SparseRows): Promise<Int32Array> {
  const graph = new Graph({ rows });
  return spectralStart(run, graph, Math.min(SPECTRAL_BLOCKS, Math.ceil(graph.nodeCount / 4)), {
    weights: graph.weights,
  });
}

export function bySide({ network }: PreparedNetwork, labels: Int32Array): Int32Array {
  return compacted([labels.map((label, node) => 2 * label + network.sides[node])])[0];
}

/**
 * Cycles through three starts: singletons, Leiden's communities, and spectral clusters, which a directed graph gets by
 * repeated bisection.
 */
export async function startingPoints(run: Run, prepared: PreparedNetwork, count: number, k = 1): Promise<Start[]> {
  const { rows, nodes, network } = prepared;
  // The square root of the edges is about the most blocks that a single level can tell apart.
  const wanted = Math.max(2 * k, Math.min(nodes.length / 4, Math.sqrt(rows.indices.length / 2)));
  const from = (labels: Int32Array, bisections = 0): Start => ({ levels: [bySide(prepared, labels)], bisections });
  const ways: (() => Promise<Start>)[] = [
    async () => ({ bisections: 0 }),
    async () => from(await leidenStart(run, rows, wanted)),
    async () => (network.directed ? from(network.sides, BISECTIONS) : from(await spectrumStart(run, rows))),
  ];
  const starts: Start[] = [];
  for (let start = 0; start < count; start++)
    starts.push(await run.within(start / count, (start + 1) / count, ways[start % ways.length]));
  return starts;
}
