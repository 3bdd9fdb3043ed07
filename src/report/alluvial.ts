// Communities over time: a column of bars for each slice, joined by the nodes that they share.
import { communitySizes } from "../algorithms/labels.js";
import { range, sum } from "../linalg/matrix.js";
import type { Label } from "../meaning/compare.js";
import type { LayerFit } from "../methods/richer.js";
import { type Band, type Bar, bandShapes, REST } from "./bands.js";
import type { Figure } from "./figure.js";
import { svgDocument } from "./frame.js";
import { type Content, shorten, tag } from "./markup.js";
import { communityColor, OTHER_COLOR } from "./palette.js";

const [WIDTH, HEIGHT, TOP, MARGIN] = [1100, 480, 44, 40];
const [MOST_COLUMNS, MOST_BARS, MOST_BANDS] = [34, 24, 44];
const CHARACTER_WIDTH = 7;
/** The bar for the rest is shrunk to at most this share of the others, which it would otherwise flatten. */
const REST_SHARE = 0.2;

function bandsBetween(before: Int32Array, after: Int32Array, k: number): Band[] {
  const counts = new Map<number, number>();
  for (let node = 0; node < before.length; node++) {
    const pair = before[node] * k + after[node];
    if (before[node] >= 0 && after[node] >= 0) counts.set(pair, (counts.get(pair) ?? 0) + 1);
  }
  return [...counts].map(([pair, count]) => ({ a: Math.floor(pair / k), b: pair % k, count }));
}

/** One order for all columns, so that lasting communities never cross. A new one goes under its main source. */
function verticalOrder(kept: readonly number[][], steps: readonly Band[][]): number[] {
  const order: number[] = [];
  for (const [column, communities] of kept.entries())
    for (const community of communities.filter((each) => !order.includes(each))) {
      const [source] = (steps[column - 1] ?? []).filter(({ b }) => b === community).sort((x, y) => y.count - x.count);
      order.splice(order.indexOf(Number(source?.a)) + 1 || order.length, 0, community);
    }
  return order;
}

function stackedColumns(slices: readonly LayerFit[], steps: readonly Band[][], k: number): Map<Label, Bar>[] {
  const sizes = slices.map(({ labels }) => communitySizes(labels, k));
  const totals = range(k).map((community) => sum(sizes.map((own) => own[community])));
  const largestFirst = range(k).sort((a, b) => totals[b] - totals[a]);
  const kept = sizes.map((own) => largestFirst.filter((community) => own[community] > 0).slice(0, MOST_BARS));
  const drawn = kept.map((communities, column) => sum(communities.map((community) => sizes[column][community])));
  const rests = sizes.map((own, column) => sum(own) - drawn[column]);
  const shrink = Math.min(1, (REST_SHARE * Math.max(...drawn)) / Math.max(...rests));
  const gaps = Math.max(...kept.map(({ length }) => length));
  const gap = Math.min(8, 70 / gaps);
  const unit =
    (HEIGHT - TOP - 8 - gap * gaps) / Math.max(...drawn.map((nodes, column) => nodes + shrink * rests[column]));
  const order = verticalOrder(kept, steps);
  return kept.map((communities, column) => {
    const bars = new Map<Label, Bar>();
    let top = TOP;
    for (const community of order.filter((each) => communities.includes(each))) {
      const count = sizes[column][community];
      bars.set(community, { count, top, height: count * unit, color: communityColor(community) });
      top += count * unit + gap;
    }
    const count = rests[column];
    return count > 0 ? bars.set(REST, { count, top, height: count * unit * shrink, color: OTHER_COLOR }) : bars;
  });
}

/** Shapes that look alike share one path, which keeps the picture small. */
function joinedPaths<Key>(shapes: readonly (readonly [Key, string])[]): [Key, string][] {
  const paths = new Map<Key, string>();
  for (const [key, d] of shapes) paths.set(key, (paths.get(key) ?? "") + d);
  return [...paths];
}

function headings(slices: readonly LayerFit[], xOf: (column: number) => number): Content {
  const names = slices.map(({ name }) => shorten(name, 20));
  const width = CHARACTER_WIDTH * Math.max(...names.map(({ length }) => length)) + 12;
  const step = Math.ceil((1.5 * width) / (xOf(1) - xOf(0)));
  return slices.map(({ k }, column) => [
    column % step === 0 &&
      tag(
        "text",
        { x: Math.min(WIDTH - width / 2, Math.max(width / 2, xOf(column))), y: 16, "font-weight": 700 },
        names[column],
      ),
    tag("text", { x: xOf(column), y: 34, fill: "#555555" }, k),
  ]);
}

/** A community is named where it is first tall enough, and again at the right edge. */
function barNames(columns: readonly Map<Label, Bar>[], xOf: (column: number) => number, offset: number): Content {
  const named = new Set<Label>();
  return columns.map((bars, column) =>
    [...bars].map(([label, { top, height }]) => {
      const last = column === columns.length - 1;
      if (height < 9 || (named.has(label) && !last)) return false;
      named.add(label);
      const place = { x: xOf(column) + (last ? offset : -offset), y: top + height / 2 + 4 };
      return tag("text", { ...place, "text-anchor": last ? "start" : "end" }, label === REST ? "rest" : label);
    }),
  );
}

export function alluvialFigure(all: readonly LayerFit[], k: number): Figure {
  const shown = Math.min(MOST_COLUMNS, all.length);
  const gaps = Math.max(1, shown - 1);
  const slices = range(shown).map((column) => all[Math.round((column * (all.length - 1)) / gaps)]);
  const steps = slices.slice(1).map(({ labels }, step) => bandsBetween(slices[step].labels, labels, k));
  const columns = stackedColumns(slices, steps, k);
  const xOf = (column: number): number => Math.round(MARGIN + ((WIDTH - 2 * MARGIN) * column) / gaps);
  const half = shown > 16 ? 3 : 6;
  const shapes = steps.map((each, step) =>
    bandShapes(each, columns[step], columns[step + 1], xOf(step) + half, xOf(step + 1) - half),
  );
  const bands = shapes.flatMap((own) => own.slice(0, MOST_BANDS).map(({ color, d }) => [color, d] as const));
  const bars = columns.flatMap((own, column) =>
    [...own].map(
      ([label, { top, height }]) =>
        [label, `M${xOf(column) - half} ${top.toFixed(1)}h${2 * half}v${height.toFixed(1)}h${-2 * half}z`] as const,
    ),
  );
  const svg = svgDocument(
    "Communities over time",
    WIDTH,
    HEIGHT,
    tag(
      "g",
      { "fill-opacity": 0.4 },
      joinedPaths(bands).map(([fill, d]) => tag("path", { d, fill })),
    ),
    joinedPaths(bars).map(([label, d]) =>
      tag(
        "path",
        { d, fill: label === REST ? OTHER_COLOR : communityColor(Number(label)) },
        tag("title", {}, label === REST ? "the rest" : `community ${label}`),
      ),
    ),
    tag("g", { "font-size": 12, "text-anchor": "middle" }, headings(slices, xOf), barNames(columns, xOf, half + 3)),
  );
  const caption = [
    "Each column is a slice of time, headed by its name and, in grey, its number of communities. A bar is a community, as tall as its active nodes, and a band is the nodes that go from one bar to the next.",
    shown < all.length && `These are ${shown} of the ${all.length} slices, evenly spaced.`,
    shapes.some(({ length }) => length > MOST_BANDS) && "The thinnest bands are left out.",
    columns.some((own) => own.has(REST)) &&
      `A column shows the ${MOST_BARS} communities that are largest over all time. The rest are grey, and not to scale.`,
  ];
  return { svg, caption: caption.filter(Boolean).join(" ") };
}
