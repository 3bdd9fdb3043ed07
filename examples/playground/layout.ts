// Chooses the nodes to draw, and their places.
import type { Fit, Graph } from "blockfit";
import { communityColor } from "blockfit/report";
import { UndirectedGraph } from "graphology";
import forceAtlas2 from "graphology-layout-forceatlas2";
import type { Picture } from "./messages.js";

const MOST_NODES = 2000;
const MOST_EDGES = 5000;
const MOST_PULLING_EDGES = 60_000;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** A sunflower of nodes for each community, on a ring, with hubs at the centres. */
function inDiscs(nodes: readonly number[], { labels }: Fit): { x: number; y: number }[] {
  const sizes = new Map<number, number>();
  const ranks = nodes.map((node) => {
    sizes.set(labels[node], (sizes.get(labels[node]) ?? 0) + 1);
    return sizes.get(labels[node]) ?? 0;
  });
  const ring = [...sizes.values()].reduce((total, size) => total + Math.sqrt(size), 0);
  const angles = new Map<number, number>();
  let passed = 0;
  for (const [label, size] of sizes) {
    angles.set(label, (2 * Math.PI * (passed + Math.sqrt(size) / 2)) / ring);
    passed += Math.sqrt(size);
  }
  const radius = 0.65 * ring;
  return nodes.map((node, i) => {
    const [angle, turn, distance] = [angles.get(labels[node]) ?? 0, GOLDEN_ANGLE * ranks[i], Math.sqrt(ranks[i])];
    return {
      x: radius * Math.cos(angle) + distance * Math.cos(turn),
      y: radius * Math.sin(angle) + distance * Math.sin(turn),
    };
  });
}

function byForces(start: readonly { x: number; y: number }[], edges: Picture["edges"]): { x: number; y: number }[] {
  const graph = new UndirectedGraph();
  for (const [i, { x, y }] of start.entries()) graph.addNode(i, { x: 10 * x, y: 10 * y });
  for (const [a, b] of edges) graph.addEdge(a, b);
  const settings = { ...forceAtlas2.inferSettings(graph), barnesHutOptimize: graph.order > 1000 };
  const places = forceAtlas2(graph, { iterations: 120, settings });
  return start.map((_, i) => places[i]);
}

export function pictureOf({ indptr, indices, nodeCount, ids }: Graph, fit: Fit): Picture {
  const degree = (node: number): number => indptr[node + 1] - indptr[node];
  const nodes = [...ids.keys()].sort((a, b) => degree(b) - degree(a)).slice(0, MOST_NODES);
  const positions = new Map(nodes.map((node, position) => [node, position]));
  const links = nodes.flatMap((node, from) =>
    Array.from(indices.subarray(indptr[node], indptr[node + 1]), (other): [number, number] => [
      from,
      positions.get(other) ?? -1,
    ]).filter(([, to]) => to > from),
  );
  const thinned = (most: number): Picture["edges"] => links.filter((_, i) => i % Math.ceil(links.length / most) === 0);
  const step = Math.ceil(links.length / MOST_EDGES);
  const whole = nodes.length === nodeCount;
  // A sample keeps too few edges for forces to show anything.
  const places = whole ? byForces(inDiscs(nodes, fit), thinned(MOST_PULLING_EDGES)) : inDiscs(nodes, fit);
  const largest = Math.min(12, 150 / Math.sqrt(nodes.length) + 3);
  return {
    nodes: nodes.map((node, i) => ({
      ...places[i],
      label: `${ids[node]} (community ${fit.labels[node]})`,
      size: 1.5 + (largest - 1.5) * Math.sqrt(degree(node) / (degree(nodes[0]) || 1)),
      color: communityColor(fit.labels[node]),
    })),
    edges: thinned(MOST_EDGES),
    caption: [
      whole
        ? "Colour shows community, and size shows degree."
        : `The ${MOST_NODES.toLocaleString("en")} nodes of highest degree, grouped by community.`,
      step > 1 ? `One edge in ${step} is drawn.` : "",
    ].join(" "),
  };
}
