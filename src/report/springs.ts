// A small network's nodes, moved by their links while each is held near its community.
import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import { degreeOf } from "../graph/csr.js";
import type { Graph } from "../graph/graph.js";
import { type Disc, SPACING } from "./packing.js";

interface Point extends Disc {
  node: number;
  /** Its community's. */
  disc: Disc;
}

interface Line {
  source: number;
  target: number;
  weight: number;
}

const MOST_SPRINGS = 30_000;

/** `pull` draws a point to the middle of its disc. Returns the edges that were used, by position in `points`. */
export function settle(graph: Graph, points: Point[], pull: number): Line[] {
  const { indptr, indices } = graph;
  const places = new Int32Array(points.reduce((most, { node }) => Math.max(most, node + 1), graph.nodeCount)).fill(-1);
  for (const [place, { node }] of points.entries()) places[node] = place;
  // A dense graph is sampled as it is read.
  const share = MOST_SPRINGS / graph.edgeCount;
  const edges: Line[] = [];
  for (const [source, { node }] of points.entries())
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
      if (places[indices[entry]] > source && (entry * Math.SQRT2) % 1 < share)
        edges.push({ source, target: places[indices[entry]], weight: 1 });
  const springs = edges.map(({ source, target }) => ({ source: points[source], target: points[target] }));
  const stiffness = ({ source, target }: (typeof springs)[number]): number =>
    (source.disc === target.disc ? 0.4 : 0.06) /
    Math.max(1, Math.min(1, share) * Math.min(degreeOf(graph, source.node), degreeOf(graph, target.node)));
  const simulation = forceSimulation(points)
    .force(
      "link",
      forceLink<Point, (typeof springs)[number]>(springs)
        .distance(2.5 * SPACING)
        .strength(stiffness),
    )
    .force(
      "charge",
      forceManyBody()
        .strength(-22)
        .theta(1.1)
        .distanceMax(14 * SPACING),
    )
    .force("x", forceX<Point>(({ disc }) => disc.x).strength(pull))
    .force("y", forceY<Point>(({ disc }) => disc.y).strength(pull))
    .stop();
  const ticks = points.length > 1000 ? 50 : 120;
  simulation.alphaDecay(1 - 0.02 ** (1 / ticks)).tick(ticks);
  simulation
    .force(
      "collide",
      forceCollide<Point>(({ radius }) => radius + 1),
    )
    .tick(10);
  return edges;
}
