// Partitions of the same nodes side by side, joined by bands as wide as the nodes that they share.
import { BlockfitError } from "../errors.js";
import { sum } from "../linalg/matrix.js";
import type { Comparison, Label } from "../meaning/compare.js";
import { changeBetween } from "../meaning/nesting.js";
import type { Level } from "../methods/fit.js";
import { contingency } from "../metrics/contingency.js";
import { type Band, type Bar, bandShapes, REST } from "./bands.js";
import { svgDocument } from "./frame.js";
import { shorten, tag } from "./markup.js";
import { communityColor, OTHER_COLOR } from "./palette.js";

const [WIDTH, HEIGHT, TOP, BAR] = [640, 420, 44, 12];
const [MOST_BARS, MOST_BANDS] = [150, 400];

function sizesOf(bands: readonly Band[], side: "a" | "b"): Map<Label, number> {
  const sizes = new Map<Label, number>();
  for (const band of bands) sizes.set(band[side], (sizes.get(band[side]) ?? 0) + band.count);
  return new Map([...sizes].sort((x, y) => y[1] - x[1]));
}

/** `rank` orders the bars. The rest come last, where the largest of their sources would put them. */
function stacked(sizes: Map<Label, number>, rank: (label: Label) => number): Map<Label, Bar> {
  const [kept, rest] = [[...sizes].slice(0, MOST_BARS), sum([...sizes.values()].slice(MOST_BARS))];
  const colours = new Map(
    kept.map(([label], place) => [label, communityColor(typeof label === "number" ? label : place)]),
  );
  const entries = [...kept.sort((x, y) => rank(x[0]) - rank(y[0])), ...(rest ? [[REST, rest] as const] : [])];
  const gap = Math.min(6, 60 / entries.length);
  const unit = (HEIGHT - TOP - 10 - gap * (entries.length - 1)) / sum([...sizes.values()]);
  let top = TOP;
  return new Map(
    entries.map(([label, count]) => {
      top += count * unit + gap;
      return [
        label,
        { count, top: top - count * unit - gap, height: count * unit, color: colours.get(label) ?? OTHER_COLOR },
      ];
    }),
  );
}

/** `steps` has the bands between each two neighbouring columns. */
function flowChart(title: string, headings: string[][], steps: Band[][]): string {
  const columns = [stacked(sizesOf(steps[0], "a"), () => 0)];
  for (const bands of steps) {
    // A bar goes where its nodes come from, which leaves a hierarchy without crossings.
    const [before, sizes, origins] = [columns[columns.length - 1], sizesOf(bands, "b"), new Map<Label, number>()];
    for (const { a, b, count } of bands) origins.set(b, (origins.get(b) ?? 0) + count * (before.get(a)?.top ?? HEIGHT));
    columns.push(stacked(sizes, (label) => Math.round((origins.get(label) ?? 0) / (sizes.get(label) ?? 1))));
  }
  const margin = steps.length === 1 ? 130 : 44;
  const xOf = (column: number): number => Math.round(margin + ((WIDTH - 2 * margin - BAR) * column) / steps.length);
  const bars = columns.map((column, place) => {
    const [x, first] = [xOf(place), place === 0];
    return [
      headings[place].map((line, row) =>
        tag(
          "text",
          { x: x + BAR / 2, y: 16 + 15 * row, "text-anchor": "middle", "font-weight": row ? 400 : 700 },
          shorten(line, 34),
        ),
      ),
      [...column].map(([label, { top, height, color, count }]) => {
        const name = label === REST ? "the rest" : shorten(String(label), 16);
        return [
          tag("rect", { x, y: top, width: BAR, height, fill: color }, tag("title", {}, `${name}: ${count} nodes`)),
          height >= 10 &&
            tag(
              "text",
              { x: first ? x - 4 : x + BAR + 3, y: top + height / 2 + 4, "text-anchor": first ? "end" : "start" },
              name,
            ),
        ];
      }),
    ];
  });
  const bands = steps.map((each, step) =>
    bandShapes(each, columns[step], columns[step + 1], xOf(step) + BAR, xOf(step + 1))
      .slice(0, MOST_BANDS)
      .map(({ d, color, count, marked }) =>
        tag("path", { d, fill: color, "fill-opacity": marked ? 0.75 : 0.3 }, tag("title", {}, `${count} nodes`)),
      ),
  );
  return svgDocument(title, WIDTH, HEIGHT, tag("g", { "font-size": 12 }, bands, bars));
}

export function levelsSvg(levels: readonly Level[], chosen: number): string {
  const steps = levels.slice(1).map(({ labels }, step) => {
    const { cells, rowLabels, columnLabels } = contingency(levels[step].labels, labels);
    return cells
      .map(({ row, column, count }) => ({ a: Number(rowLabels[row]), b: Number(columnLabels[column]), count }))
      .filter(({ a, b }) => a >= 0 && b >= 0);
  });
  const headings = levels.map(({ k }, level) => [`level ${level}`, `${k}${level === chosen ? ", shown" : ""}`]);
  return flowChart("Levels", headings, steps);
}

/** The option of {@link flowSvg} and {@link comparisonHtml}. */
export interface ComparisonOptions {
  /** What the two partitions are called. */
  names?: readonly string[];
}

/**
 * How the nodes of a comparison flow from the first partition's communities to the second's, as SVG.
 *
 * @example
 * import { writeFile } from "node:fs/promises";
 * import { compare } from "blockfit";
 * import { flowSvg } from "blockfit/report";
 * const comparison = compare({ ann: 0, bo: 0, cy: 1, di: 1 }, { ann: 0, bo: 0, cy: 0, di: 1 });
 * await writeFile("flow.svg", flowSvg(comparison, { names: ["May", "June"] }));
 */
export function flowSvg(comparison: Comparison, { names = ["first", "second"] }: ComparisonOptions = {}): string {
  if (!Array.isArray(comparison?.contingency))
    throw new BlockfitError("invalid-data", "flowSvg takes the result of compare.");
  const changeOf = changeBetween(comparison);
  const bands = comparison.contingency.map((cell) => ({
    ...cell,
    marked: !cell.matched && changeOf(cell.a, cell.b) === "moved",
  }));
  const headings = (["a", "b"] as const).map((side, place) => [
    String(names[place]),
    `${sizesOf(bands, side).size} communities`,
  ]);
  return flowChart("Flow between communities", headings, [bands]);
}
