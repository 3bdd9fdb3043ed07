// A graph's connected components, which are divided one by one.
import type { Run } from "../../engine/run.js";
import { findComponents } from "../../graph/components.js";
import { Graph } from "../../graph/graph.js";
import { rowsOf } from "../../graph/id-order.js";
import { sum } from "../../linalg/matrix.js";
import { uploadRows } from "../../linalg/upload.js";
import { withCountWeights } from "./weights.js";

export interface Component {
  /** In the order of their ids. */
  nodes: Int32Array;
  /** The component alone, with its weights as counts. */
  graph(): Graph;
}

/** Components that together hold less than this share of the nodes cannot claim the communities that the rest needs. */
const CRUMBS = 0.01;

/** Those of at least `least` nodes, the largest first. `order` has the nodes by id. */
export async function splitComponents(run: Run, graph: Graph, order: Int32Array, least: number): Promise<Component[]> {
  const { indptr, indices, nodeCount } = graph;
  const [sizes, componentOf] = await run.scoped(async () => {
    const found = findComponents(run.arena, await uploadRows(run, { indptr, indices }), nodeCount);
    return [found.sizes, run.arena.read(Int32Array, found.labels, nodeCount)];
  });
  const [grouped, places] = [new Int32Array(nodeCount), new Int32Array(nodeCount)];
  const cursors = new Int32Array(sizes.length).fill(-1);
  const components: Component[] = [];
  for (let place = 0, end = 0; place < nodeCount; place++) {
    const component = componentOf[order[place]];
    if (sizes[component] < least) continue;
    if (cursors[component] < 0) {
      cursors[component] = end;
      end += sizes[component];
      const nodes = grouped.subarray(cursors[component], end);
      components.push({
        nodes,
        graph: () => new Graph({ rows: withCountWeights(rowsOf(graph, nodes, places)), twoMode: graph.twoMode }),
      });
    }
    grouped[cursors[component]++] = order[place];
  }
  return components.sort((a, b) => b.nodes.length - a.nodes.length);
}

/** One community for each, then more up to the number that each shows, and then to those whose communities are largest. */
function apportion(k: number, sizes: readonly number[], shown: readonly number[], minSize: number): number[] {
  const claims: { component: number; wanted: number; strength: number }[] = [];
  for (const [component, size] of sizes.entries()) {
    for (let count = 2; count <= Math.min(k, size / minSize); count++) {
      const wanted = Number(count <= shown[component]);
      claims.push({ component, wanted, strength: size / count });
    }
  }
  claims.sort((a, b) => b.wanted - a.wanted || b.strength - a.strength);
  const counts = sizes.map(() => 1);
  for (const { component } of claims.slice(0, k - sizes.length)) counts[component]++;
  return counts;
}

/**
 * Shares k communities among components that show `shown` each. If k leaves no room for the smallest, they get no count.
 * With `asLimit`, none gets more than it shows.
 */
export function shareOut(
  k: number,
  sizes: readonly number[],
  shown: readonly number[],
  minSize: number,
  asLimit: boolean,
): number[] {
  const total = sum(sizes);
  // Those that hold half of the nodes, and any other that is a quarter of a mean community.
  let [hosts, held, wanted] = [0, 0, 0];
  while (
    hosts < Math.min(k, sizes.length) &&
    (2 * held < total || 4 * k * sizes[hosts] >= total || (asLimit && wanted < k))
  ) {
    held += sizes[hosts];
    wanted += shown[hosts++];
  }
  const crowded = k < sizes.length || (k <= wanted && total - held < CRUMBS * total);
  const room = sum(sizes.slice(0, hosts).map((size) => Math.floor(size / minSize)));
  return apportion(k, crowded && room >= k ? sizes.slice(0, hosts) : sizes.slice(0, k), shown, minSize);
}
