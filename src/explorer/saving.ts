// The view as SVG or PNG, and the selection as CSV.
import { csvPieces } from "../io/csv.js";
import { type Content, shorten, tag } from "../report/markup.js";
import { colourOf } from "./colouring.js";
import { element } from "./dom.js";
import { svgOf } from "./drawing.js";
import type { Stage } from "./stage.js";
import type { State } from "./state.js";
import { FONT } from "./theme.js";

const [LEGEND_WIDTH, ROW, PNG_SCALE] = [300, 20, 2];

function download(name: string, file: Blob): void {
  const href = URL.createObjectURL(file);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function legend({ colouring, division, theme, data }: State, left: number, height: number): Content {
  const all =
    colouring?.classes ??
    [...division.groups.values()].map(({ number, title }) => ({
      name: `${number} · ${title}`,
      color: colourOf(number, theme),
    }));
  const shown = all.slice(0, Math.floor(height / ROW) - 4);
  const heading = [colouring?.name ?? "Communities", data.layers[division.layer]?.name].filter(Boolean).join(", ");
  const text = (row: number, x: number, words: string, weight = 400): Content =>
    tag("text", { x: left + x, y: ROW * (row + 1.5), "font-weight": weight }, shorten(words, 38));
  return tag(
    "g",
    { "font-family": FONT, "font-size": 12, fill: theme.ink },
    tag("rect", { x: left, width: LEGEND_WIDTH, height, fill: theme.panel }),
    text(0, 14, heading, 700),
    shown.map(({ name, color }, row) => [
      tag("circle", { cx: left + 19, cy: ROW * (row + 2.5) - 4, r: 5, fill: color }),
      text(row + 1, 32, name),
    ]),
    all.length > shown.length && text(shown.length + 1, 32, `and ${all.length - shown.length} more`),
  );
}

function svgFile(state: State, stage: Stage): Blob {
  const { width, height } = stage.camera;
  const ground = tag("rect", { width, height, fill: state.theme.ground });
  const svg = svgOf(width + LEGEND_WIDTH, height, ground, stage.picture(), legend(state, width, height));
  return new Blob([svg], { type: "image/svg+xml" });
}

export function saveSvg(state: State, stage: Stage): void {
  download("network.svg", svgFile(state, stage));
}

export async function savePng(state: State, stage: Stage): Promise<void> {
  const image = element("img", { src: URL.createObjectURL(svgFile(state, stage)) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = element("canvas");
  [canvas.width, canvas.height] = [PNG_SCALE * image.width, PNG_SCALE * image.height];
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((file) => file && download("network.png", file));
}

export function saveCsv(state: State): void {
  const { data, division } = state;
  const fields = new Map<string, (node: number) => unknown>([
    ["id", (node) => data.ids[node]],
    ["name", (node) => data.names[node]],
    ["community", (node) => division.labels[node]],
  ]);
  if (division.fitted) {
    if (data.overlaps) fields.set("communities", (node) => division.communitiesOf(node).join(" "));
    for (const [name, chances] of Object.entries({ confidence: data.confidence, stability: data.stability?.nodes }))
      if (chances) fields.set(name, (node) => Number(chances[node].toFixed(4)));
  }
  for (const { name, values, codes } of data.columns) {
    if (name === "name" && data.names.every((own, node) => own === values[codes[node]])) continue;
    let free = name;
    while (fields.has(free)) free = `node_${free}`;
    fields.set(free, (node) => values[codes[node]]);
  }
  const cells = [...fields.values()];
  const rows = state.selectedNodes().map((node) => cells.map((cell) => cell(node)));
  const file = new Blob([...csvPieces([...fields.keys()], rows)], { type: "text/csv" });
  download(state.selection ? "selection.csv" : "nodes.csv", file);
}
