// The figures and sections for signs, layers, time and overlap.

import type { CommunityEvent } from "../algorithms/slices/events.js";
import { counted } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import { range } from "../linalg/matrix.js";
import { nodeNames } from "../meaning/profile.js";
import { explanationParts } from "../meaning/readable.js";
import { countEvents, describeEvent, describeOverlap, describeSigns } from "../meaning/richer-words.js";
import { forEachPlacedEdge } from "../meaning/signs.js";
import { percent } from "../meaning/words.js";
import type { Fit } from "../methods/fit.js";
import type { LayerFit, RicherFields } from "../methods/richer.js";
import { slicesOf } from "../methods/slices.js";
import { alluvialFigure } from "./alluvial.js";
import { heatMap, rowChart } from "./charts.js";
import { count, figureGrid, figureOf, MOST_ROWS, plainTable } from "./document.js";
import { communityNames, type Figure, MOST_SHOWN } from "./figure.js";
import { type Content, shorten, tag } from "./markup.js";
import { communityColor } from "./palette.js";

type RicherFit = Fit & RicherFields;

/** One finding, apart from the page that shows it. */
export interface Section {
  title: string;
  /** In one or two sentences. */
  lead: string;
  figure?: Figure;
  /** Whether the figure needs the page's whole width. */
  wide?: boolean;
  /** The first rows of `total`. */
  table?: { header: string[]; rows: Content[][]; total: number };
}

const MOST_SIGNED_BLOCKS = 40;
const MOST_IN_ROW = 12;

const sentence = (text: string): string => `${text[0].toUpperCase()}${text.slice(1)}.`;

function timeSection(slices: readonly LayerFit[], events: readonly CommunityEvent[], k: number): Section {
  const bySlice = slices.map((): string[] => []);
  for (const event of events) bySlice[event.layer].push(describeEvent(event));
  const rows = bySlice.flatMap((words, slice) => {
    const more = words.length > MOST_IN_ROW ? `; and ${count(words.length - MOST_IN_ROW)} more` : "";
    return words.length > 0
      ? [[shorten(slices[slice].name, 40), sentence(words.slice(0, MOST_IN_ROW).join("; ") + more)]]
      : [];
  });
  return {
    title: "Over time",
    lead: `In ${counted(slices.length, "slice")}: ${countEvents(events)}. Elsewhere on this page, a node is in the community that it is in most often.`,
    figure: alluvialFigure(slices, k),
    wide: true,
    table: { header: ["slice", "what happens"], rows: rows.slice(0, MOST_ROWS), total: rows.length },
  };
}

function layerSection(layers: readonly LayerFit[]): Section {
  const bars = layers.map(({ name, weight = 1 }) => ({ name, value: weight })).sort((a, b) => b.value - a.value);
  const which = bars.length > MOST_SHOWN ? ` These are the ${MOST_SHOWN} heaviest.` : "";
  return {
    title: "Layers",
    lead: `The network has ${counted(bars.length, "kind")} of tie. An edge of “${shorten(bars[0].name, 60)}” tells most about the communities. Elsewhere on this page, the layers count alike.`,
    figure: {
      svg: rowChart({ title: "Weight of each layer", xLabel: "weight", yLabel: "layer" }, bars.slice(0, MOST_SHOWN)),
      caption: `How much one edge of each layer counted. A layer near 0 says nothing about these communities.${which}`,
    },
  };
}

function sharedNodesFigure(overlaps: readonly number[][], k: number): Figure {
  const counts = new Map<number, number>();
  for (const own of overlaps)
    for (const a of own) for (const b of own) if (a < b) counts.set(a * k + b, (counts.get(a * k + b) ?? 0) + 1);
  const bars = [...counts]
    .sort((x, y) => y[1] - x[1] || x[0] - y[0])
    .slice(0, MOST_SHOWN)
    .map(([pair, value]) => ({ name: `${Math.floor(pair / k)} and ${pair % k}`, value }));
  return {
    svg: rowChart({ title: "Shared nodes", xLabel: "nodes in both", yLabel: "communities" }, bars),
    caption: "The pairs of communities that share most nodes.",
  };
}

function overlapSection(fit: RicherFit, overlaps: readonly number[][], graph: Graph | undefined): Section {
  const nameOf = graph ? nodeNames(graph, fit) : (node: number): string => String(fit.ids[node]);
  const strengthOf = (node: number, place: number): number =>
    fit.overlapStrengths?.[node][place] ?? 1 / overlaps[node].length;
  const several = range(overlaps.length)
    .filter((node) => overlaps[node].length > 1)
    .sort((a, b) => strengthOf(a, 0) - strengthOf(b, 0));
  const rows = several
    .slice(0, MOST_SHOWN)
    .map((node) => [
      shorten(nameOf(node), 30),
      overlaps[node].map((community, place) => [
        place > 0 && ", ",
        tag("span", { class: "swatch", style: `background: ${communityColor(community)}` }),
        `${community} (${percent(strengthOf(node, place))})`,
      ]),
    ]);
  return {
    title: "Nodes in several communities",
    lead: `${sentence([describeOverlap(overlaps), ...explanationParts(fit).slice(1)].join(": ").replace(/\.$/, ""))}${several.length > 0 ? " Elsewhere on this page, a node is in its strongest." : ""}`,
    figure: several.length > 0 ? sharedNodesFigure(overlaps, fit.k) : undefined,
    table: { header: ["most divided nodes", "communities, with the share of its edges"], rows, total: several.length },
  };
}

function signSection(fit: Fit, graph: Graph, lead: string): Section {
  const shown = Math.min(MOST_SIGNED_BLOCKS, fit.k);
  const cells = range(shown).map(() => new Float64Array(shown));
  for (const [sign, rows] of [
    [1, graph],
    [-1, graph.negatives],
  ] as const)
    if (rows)
      forEachPlacedEdge(rows, fit.labels, (a, b, weight) => {
        if (a >= shown || b >= shown) return;
        const pairs = a === b ? (fit.sizes[a] * (fit.sizes[a] - 1)) / 2 : fit.sizes[a] * fit.sizes[b];
        cells[a][b] += (sign * weight) / pairs;
        cells[b][a] = cells[a][b];
      });
  const names = communityNames(shown);
  return {
    title: "Positive and negative links",
    lead: `${sentence(lead)} Elsewhere on this page, links are the positive edges.`,
    figure: {
      svg: heatMap(
        { title: "Signed links between communities", xLabel: "community", yLabel: "community" },
        { cells, names: { x: names, y: names }, signed: true },
      ),
      caption: `The mean weight of a pair of nodes: orange where positive edges prevail, and purple where negative ones do.${shown < fit.k ? ` These are the first ${shown} communities.` : ""}`,
    },
  };
}

/** None for a plain result. The signs are in the graph, so they need it. */
export function richerSections(fit: RicherFit, graph: Graph | undefined): Section[] {
  const { layers, events = [], overlaps, k } = fit;
  const signs = graph && fit.signed && describeSigns(graph, fit);
  if (k === 0) return [];
  return [
    ...(layers?.length ? [slicesOf(fit) ? timeSection(layers, events, k) : layerSection(layers)] : []),
    ...(overlaps ? [overlapSection(fit, overlaps, graph)] : []),
    ...(graph && signs ? [signSection(fit, graph, signs)] : []),
  ];
}

export function sectionMarkup({ title, lead, figure, wide, table }: Section): Content {
  return [
    tag("h2", {}, title),
    tag("p", {}, lead),
    figure && (wide ? figureOf(figure) : figureGrid([figure], true)),
    table &&
      table.total > 0 && [
        tag("div", { class: "scroll" }, plainTable(table.header, table.rows)),
        table.total > table.rows.length &&
          tag(
            "p",
            { class: "note" },
            `The first ${table.rows.length} of ${count(table.total)}. The saved result has all.`,
          ),
      ],
  ];
}
