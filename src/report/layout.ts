// Where a network's nodes, or a large one's communities, are drawn.
import { forceCollide, forceLink, forceSimulation, forceX, forceY } from "d3-force";
import { degreeOf, maxDegree } from "../graph/csr.js";
import type { Graph } from "../graph/graph.js";
import type { GraphInput } from "../graph/input.js";
import { range, sum } from "../linalg/matrix.js";
import { checkSameNodes, type Links, linksOf } from "../meaning/links.js";
import { fittedGraph, nodeNames } from "../meaning/profile.js";
import type { Fit } from "../methods/fit.js";
import { checkOptions, flag } from "../options.js";
import { GOLDEN_ANGLE, placeEveryNode } from "./nested-layout.js";
import { SPACING } from "./packing.js";
import { settle } from "./springs.js";

interface Dot {
  x: number;
  y: number;
  radius: number;
  community: number;
  /** For a node: its position in the fit's arrays, and its name. */
  node?: number;
  name?: string;
}

/** What {@link networkLayout} returns. Lines join positions in `dots`, and have a weight of at most 1. */
export interface NetworkLayout {
  shows: "nodes" | "communities";
  dots: Dot[];
  lines: { source: number; target: number; weight: number }[];
  /** How to read it. */
  caption: string;
}

/** The options of {@link networkLayout}. */
export interface LayoutOptions {
  /** Makes `dots[i]` node i, at any size. Finer levels lie inside coarser ones, and nodes without a community at the rim. */
  everyNode?: boolean;
}

const [MOST_NODES, MOST_COMMUNITIES] = [3000, 200];
const MOST_LINES = 6000;
const LINES_PER_COMMUNITY = 3;
const MOST_LINES_OF_ALL = 100_000;

/** An even sample that follows no pattern in the list. */
function thinned<Item>(items: Item[], most: number): Item[] {
  return items.length <= most ? items : items.filter((_, i) => (i * 0.618034) % 1 < most / items.length);
}

export function largestFirst({ members }: Links): number[] {
  return range(members.length)
    .filter((community) => members[community].length > 0)
    .sort((a, b) => members[b].length - members[a].length);
}

/** Discs that do not overlap, each pulled towards those it is most linked with. */
function placeCommunities(links: Links, shown: number[], gap: number): Pick<NetworkLayout, "dots" | "lines"> {
  const places = new Map(shown.map((community, place) => [community, place]));
  let area = 0;
  const dots = shown.map((community, place) => {
    const radius = SPACING * Math.sqrt(links.members[community].length);
    area += (radius + gap) ** 2;
    const [distance, angle] = [1.4 * Math.sqrt(area), place * GOLDEN_ANGLE];
    return { community, radius, x: distance * Math.cos(angle), y: distance * Math.sin(angle) };
  });
  const pairs = new Map<number, NetworkLayout["lines"][number]>();
  for (const [own, community] of shown.entries()) {
    for (const { community: other, weight } of links.between[community]
      .filter((link) => places.has(link.community))
      .slice(0, LINES_PER_COMMUNITY)) {
      const [source, target] = [own, places.get(other) ?? 0].sort((a, b) => a - b);
      pairs.set(source * shown.length + target, { source, target, weight });
    }
  }
  const heaviest = [...pairs.values()].reduce((most, { weight }) => Math.max(most, weight), 0);
  const lines = [...pairs.values()].map((line) => ({ ...line, weight: line.weight / heaviest }));
  const springs = lines.map(({ source, target, weight }) => ({ source: dots[source], target: dots[target], weight }));
  forceSimulation(dots)
    .force(
      "link",
      forceLink<Dot, (typeof springs)[number]>(springs)
        .distance(({ source, target }) => source.radius + target.radius + 2 * gap)
        .strength(({ weight }) => 0.05 + 0.25 * Math.sqrt(weight)),
    )
    .force("collide", forceCollide<Dot>(({ radius }) => radius + gap).iterations(2))
    .force("x", forceX().strength(0.02))
    .force("y", forceY().strength(0.035))
    .stop()
    .tick(shown.length > 300 ? 80 : 250);
  return { dots: dots.map(({ x, y, radius, community }) => ({ x, y, radius, community })), lines };
}

function placeNodes(graph: Graph, fit: Fit, links: Links, shown: number[]): NetworkLayout {
  const discs = placeCommunities(links, shown, SPACING).dots;
  const strongest = links.strengths.reduce((most, strength) => Math.max(most, strength), 0) || 1;
  const points = discs.flatMap((disc) =>
    links.members[disc.community]
      .toSorted((a, b) => links.inside[b] - links.inside[a])
      .map((node, rank) => {
        const [distance, angle] = [0.9 * SPACING * Math.sqrt(rank), rank * GOLDEN_ANGLE];
        const radius = SPACING * (0.25 + 0.5 * Math.sqrt(links.strengths[node] / strongest));
        return { node, disc, radius, x: disc.x + distance * Math.cos(angle), y: disc.y + distance * Math.sin(angle) };
      }),
  );
  const edges = settle(graph, points, 0.1);
  const [lines, nameOf, left] = [thinned(edges, MOST_LINES), nodeNames(graph, fit), fit.labels.length - points.length];
  return {
    shows: "nodes",
    dots: points.map(({ x, y, radius, node, disc }) => ({
      x,
      y,
      radius,
      node,
      community: disc.community,
      name: nameOf(node),
    })),
    lines,
    caption: [
      "Each dot is a node, larger if it has more links, and drawn near the rest of its community.",
      graph.edgeCount > MOST_LINES ? `A sample of ${lines.length.toLocaleString("en")} edges is drawn.` : "",
      left > 0 ? `Nodes without a community, ${left.toLocaleString("en")} in all, are left out.` : "",
    ]
      .filter(Boolean)
      .join(" "),
  };
}

export function layoutFrom(graph: Graph, fit: Fit, links: Links): NetworkLayout {
  const all = largestFirst(links);
  if (sum(fit.sizes) <= MOST_NODES) return placeNodes(graph, fit, links, all);
  const shown = all.slice(0, MOST_COMMUNITIES);
  const meanSize = shown.reduce((total, community) => total + links.members[community].length, 0) / shown.length;
  const which =
    all.length > shown.length
      ? `one of the ${shown.length} largest of ${all.length.toLocaleString("en")} communities`
      : "a community";
  return {
    shows: "communities",
    ...placeCommunities(links, shown, 0.45 * SPACING * Math.sqrt(meanSize)),
    caption: `Each circle is ${which}, with an area that follows its size. Lines lead to the three it has most edges with, and are wider for more.`,
  };
}

export function everyNodeLayout(graph: Graph, fit: Fit): NetworkLayout {
  checkSameNodes(graph, fit);
  const { indptr, indices, nodeCount, edgeCount } = graph;
  const [nameOf, mostLinks] = [nodeNames(graph, fit), maxDegree(graph) || 1];
  const dots = Array.from(fit.labels, (community, node) => {
    const radius = SPACING * (0.25 + 0.5 * Math.sqrt(node < nodeCount ? degreeOf(graph, node) / mostLinks : 0));
    return { x: 0, y: 0, radius, node, community, name: nameOf(node) };
  });
  placeEveryNode(graph, fit, dots);
  const lines: NetworkLayout["lines"] = [];
  for (let source = 0; source < nodeCount; source++)
    for (let entry = indptr[source]; entry < indptr[source + 1]; entry++)
      if (indices[entry] > source && (entry * Math.SQRT2) % 1 < MOST_LINES_OF_ALL / edgeCount)
        lines.push({ source, target: indices[entry], weight: 1 });
  const caption = [
    "Each dot is a node, larger if it has more links, and drawn with the rest of its community.",
    lines.length < edgeCount && `A sample of ${lines.length.toLocaleString("en")} edges is drawn.`,
    fit.labels.includes(-1) && "Nodes without a community are at the rim.",
  ];
  return { shows: "nodes", dots, lines, caption: caption.filter(Boolean).join(" ") };
}

/**
 * Positions for a network's nodes that keep each community together. Past 3,000 placed nodes they are for its
 * communities, unless `everyNode` is set.
 *
 * @example
 * import { detect, simulateSbm } from "blockfit";
 * import { networkLayout } from "blockfit/report";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * const { shows, dots } = networkLayout(graph, fit);
 * [shows, dots.length]; // => ["nodes", 100]
 */
export function networkLayout(input: GraphInput, fit: Fit, options: LayoutOptions = {}): NetworkLayout {
  checkOptions("networkLayout", options, { everyNode: flag });
  const graph = fittedGraph(input, fit, "networkLayout");
  return options.everyNode ? everyNodeLayout(graph, fit) : layoutFrom(graph, fit, linksOf(graph, fit));
}
