// The network itself, coloured by community.
import type { Graph } from "../graph/graph.js";
import type { GraphInput } from "../graph/input.js";
import { range } from "../linalg/matrix.js";
import { type Links, linksOf } from "../meaning/links.js";
import { centralMembers, fittedGraph, type Profiles, profileFrom } from "../meaning/profile.js";
import { communityTitle } from "../meaning/words.js";
import type { Fit } from "../methods/fit.js";
import { extent, svgDocument } from "./frame.js";
import { largestFirst, layoutFrom, type NetworkLayout } from "./layout.js";
import { type Content, shorten, tag } from "./markup.js";
import { communityColor, OTHER_COLOR } from "./palette.js";

/** A fit with all that is worked out from its graph, once for a whole report. */
export interface Portrait extends Profiles {
  links: Links;
  layout: NetworkLayout;
  /** The communities that have a colour, largest first, and then the rest as one. */
  legend: { community?: number; color: string; title: string; size: number }[];
}

const [WIDTH, MOST_HEIGHT, MARGIN, LEGEND_WIDTH] = [640, 560, 16, 330];
const MOST_COLOURED = 24;
const [FONT, CHARACTER_WIDTH] = [12, 6.8];

export function portraitOf(graph: Graph, fit: Fit, types?: Record<string, "continuous" | "categorical">): Portrait {
  const links = linksOf(graph, fit);
  const described = profileFrom(graph, fit, links, { types });
  const all = largestFirst(links).map((community) => {
    const own = described.profiles[community];
    return { community, color: communityColor(community), title: communityTitle(own), size: own.size };
  });
  const rest = all.slice(MOST_COLOURED);
  const others = {
    color: OTHER_COLOR,
    title: `${rest.length.toLocaleString("en")} smaller`,
    size: rest.reduce((total, { size }) => total + size, 0),
  };
  return {
    ...described,
    links,
    layout: layoutFrom(graph, fit, links),
    legend: [...all.slice(0, MOST_COLOURED), ...(rest.length > 0 ? [others] : [])],
  };
}

/** Places boxes one by one, leaving out any that would cover another or leave the picture. */
function labelRoom(height: number): (x: number, y: number, width: number, tall?: number) => boolean {
  const boxes: number[][] = [];
  return (x, y, width, tall = FONT + 2) => {
    const inside = x >= width / 2 && x <= WIDTH - width / 2 && y >= tall / 2 && y <= height - tall / 2;
    if (!inside || boxes.some(([a, b, w, t]) => 2 * Math.abs(a - x) < w + width && 2 * Math.abs(b - y) < t + tall))
      return false;
    boxes.push([x, y, width, tall]);
    return true;
  };
}

function labelsOf({ layout, links, legend }: Portrait, dots: NetworkLayout["dots"], height: number): Content {
  const fits = labelRoom(height);
  const named = legend.flatMap(({ community, ...rest }) => (community === undefined ? [] : [{ community, ...rest }]));
  const ofNodes = layout.shows === "nodes";
  const badges = named.map(({ community, color }) => {
    const own = dots.filter((dot) => dot.community === community);
    const middle = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];
    // In a small network the number goes beside its community, where it hides no node.
    const beside = ofNodes && dots.length <= 300;
    const [x, y] = [
      middle(own.map((dot) => dot.x)),
      beside ? Math.min(...own.map((dot) => dot.y - dot.radius)) - 14 : middle(own.map((dot) => dot.y)),
    ];
    const [width, top] = [12 + 8 * String(community).length, Math.max(10, y)];
    return (
      named.length > 1 &&
      fits(x, top, width, 18) && [
        tag("rect", {
          x: x - width / 2,
          y: top - 9,
          width,
          height: 18,
          rx: 4,
          fill: "#ffffff",
          stroke: color,
          "stroke-width": 2,
        }),
        tag("text", { x, y: top + 4.5, "font-weight": 700, "font-size": FONT + 1 }, community),
      ]
    );
  });
  const dotOf = new Map(dots.map((dot) => [ofNodes ? dot.node : dot.community, dot]));
  const each = dots.length <= 40 ? dots.length : Math.max(1, Math.round(24 / named.length));
  const central = named.map(({ community }) => centralMembers(links, community, each));
  const wanted = ofNodes
    ? range(each).flatMap((rank) => central.flatMap((nodes) => dotOf.get(nodes[rank]) ?? []))
    : named.flatMap(({ community, title }) =>
        [dotOf.get(community) ?? []].flat().map((dot) => ({ ...dot, radius: 10, name: title })),
      );
  const names = wanted.map(({ x, y, radius, name = "" }) => {
    const text = shorten(name, 22);
    const width = CHARACTER_WIDTH * [...text].length + 2;
    const [up, aside] = [radius + FONT / 2 + 2, radius + width / 2 + 2];
    const offset = [
      [0, up],
      [0, -up],
      [aside, 0],
      [-aside, 0],
      [0, up + FONT],
      [0, -up - FONT],
    ].find(([dx, dy]) => fits(x + dx, y + dy, width));
    return offset && tag("text", { x: x + offset[0], y: y + offset[1] + 4 }, text);
  });
  const halo = { stroke: "#ffffff", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
  return tag("g", { "text-anchor": "middle", "font-size": FONT }, tag("g", halo, names), badges);
}

function drawing(portrait: Portrait): { content: Content; height: number } {
  const { layout, legend } = portrait;
  const [[left, right], [top, bottom]] = (["x", "y"] as const).map((axis) =>
    extent(layout.dots.flatMap((dot) => [dot[axis] - dot.radius, dot[axis] + dot.radius])),
  );
  const scale = Math.min(4, (WIDTH - 2 * MARGIN) / (right - left), (MOST_HEIGHT - 4 * MARGIN) / (bottom - top));
  const height = Math.max(160, Math.round(scale * (bottom - top)) + 4 * MARGIN);
  const ofNodes = layout.shows === "nodes";
  const dots = layout.dots.map((dot) => ({
    ...dot,
    x: WIDTH / 2 + scale * (dot.x - (left + right) / 2),
    y: height / 2 + scale * (dot.y - (top + bottom) / 2),
    radius: Math.max(1.5, dot.radius * (ofNodes ? Math.min(scale, 1.6) : scale)),
  }));
  const colours = new Map(legend.map(({ community, color }) => [community, color]));
  const segment = ({ source, target }: NetworkLayout["lines"][number]): string =>
    `M${[dots[source], dots[target]].map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
  // Lines in one path do not darken where they cross, so they are dealt round a few.
  const lines = ofNodes
    ? range(8).map((part) =>
        tag("path", {
          d: layout.lines
            .filter((_, i) => i % 8 === part)
            .map(segment)
            .join(""),
        }),
      )
    : layout.lines.map((line) =>
        tag("path", { d: segment(line), "stroke-width": 0.5 + Math.min(7, 400 / layout.lines.length) * line.weight }),
      );
  const faint = ofNodes && layout.lines.length > 600;
  const content = [
    tag(
      "g",
      { fill: "none", stroke: "#5f6b76", "stroke-opacity": faint ? 0.12 : 0.35, "stroke-width": faint ? 0.4 : 0.9 },
      lines,
    ),
    tag(
      "g",
      { stroke: "#ffffff", "stroke-width": dots.length > 1000 ? 0.3 : 0.7 },
      dots.map(({ x, y, radius, community, name }) =>
        tag(
          "circle",
          { cx: x, cy: y, r: radius, fill: colours.get(community) ?? OTHER_COLOR },
          tag(
            "title",
            {},
            name === undefined ? `community ${community}` : `${shorten(name, 60)} (community ${community})`,
          ),
        ),
      ),
    ),
    labelsOf(portrait, dots, height),
  ];
  return { content, height };
}

/** A page sets its own legend beside the picture, where it stays legible on a phone. */
export function portraitSvg(portrait: Portrait, withLegend: boolean): string {
  const { content, height } = drawing(portrait);
  if (!withLegend) return svgDocument("The network", WIDTH, height, content);
  const rows = portrait.legend.map(({ community, color, title, size }, row) =>
    tag(
      "g",
      { transform: `translate(${WIDTH + 6} ${MARGIN + 30 + 20 * row})` },
      tag("rect", { y: -11, width: 13, height: 13, rx: 2, fill: color }),
      tag("text", { x: 38, "text-anchor": "end", "font-weight": 700 }, community),
      tag("text", { x: 46 }, shorten(title, 32)),
      tag("text", { x: LEGEND_WIDTH - 20, "text-anchor": "end" }, size.toLocaleString("en")),
    ),
  );
  const heading = tag(
    "g",
    { fill: "#555555" },
    tag("text", { x: WIDTH + 6, y: MARGIN + 8 }, "community"),
    tag("text", { x: WIDTH + LEGEND_WIDTH - 14, y: MARGIN + 8, "text-anchor": "end" }, "nodes"),
  );
  return svgDocument(
    "The network",
    WIDTH + LEGEND_WIDTH,
    Math.max(height, 2 * MARGIN + 20 * rows.length + 20),
    tag("g", { "font-size": FONT }, content, heading, rows),
  );
}

/**
 * The network coloured by community, with the main names and a legend, as SVG. Past 3,000 nodes, its communities are
 * drawn.
 *
 * @example
 * import { writeFile } from "node:fs/promises";
 * import { detect, simulateSbm } from "blockfit";
 * import { networkSvg } from "blockfit/report";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * await writeFile("network.svg", networkSvg(graph, fit));
 */
export function networkSvg(graph: GraphInput, fit: Fit): string {
  return portraitSvg(portraitOf(fittedGraph(graph, fit, "networkSvg"), fit), true);
}
