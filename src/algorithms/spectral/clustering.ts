// From an embedding's points to labels.

import type { Run } from "../../engine/run.js";
import { kMeans } from "../../linalg/kmeans.js";
import { argMax, sum, toRows } from "../../linalg/matrix.js";
import type { EmbeddedNodes } from "./embedding.js";

export interface Partition {
  labels: Int32Array;
  /** k by dims. */
  centres: number[][];
}

export interface ClusteringPlan {
  k: number;
  starts?: number;
  rough?: boolean;
  medians?: boolean;
  heavyTailed?: boolean;
}

/** Extends a partition of the embedded rows to every node. Those at the origin take the centre nearest to it. */
export function labelEveryNode(partition: Partition, { rows }: EmbeddedNodes, nodeCount: number): Partition {
  if (rows.length === nodeCount) return partition;
  const labels = new Int32Array(nodeCount).fill(
    argMax(partition.centres.map((centre) => -sum(centre.map((x) => x * x)))),
  );
  for (let i = 0; i < rows.length; i++) labels[rows[i]] = partition.labels[i];
  return { labels, centres: partition.centres };
}

/** Labels every node by k-means. */
export async function clusterNodes(
  run: Run,
  nodes: EmbeddedNodes,
  nodeCount: number,
  plan: ClusteringPlan,
): Promise<Partition> {
  const { labels, centres } = await kMeans(run, { ...nodes, ...plan, k: Math.min(plan.k, nodes.rows.length) });
  return labelEveryNode({ labels, centres: toRows(centres, nodes.dims) }, nodes, nodeCount);
}
