// METIS and Chaco graphs: a line of counts, then line i lists the neighbours of node i, from 1.
import { show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import type { Source } from "../source.js";
import type { FilePreview } from "./file-preview.js";

const HEADER = /^(\d+)\s+(\d+)(?:\s+([01]{1,3})(?:\s+(\d+))?)?$/;

interface Layout {
  nodes: number;
  edges: number;
  /** Numbers before a node's neighbours, and for each neighbour. */
  skipped: number;
  step: number;
  /** A blank one is a node without neighbours. */
  lines: { content: string; line: number }[];
}

function layoutOf(text: string): Layout | undefined {
  const all = text
    .split("\n")
    .map((content, index) => ({ content: content.trim(), line: index + 1 }))
    .filter(({ content }) => !content.startsWith("%"));
  const first = all.findIndex(({ content }) => content);
  const [, nodes, edges, flags = "", weights = "1"] = all[first]?.content.match(HEADER) ?? [];
  if (nodes === undefined) return undefined;
  const [sizes, nodeWeights, edgeWeights] = [...flags.padStart(3, "0")].map(Number);
  return {
    nodes: Number(nodes),
    edges: Number(edges),
    skipped: sizes + nodeWeights * Number(weights),
    step: 1 + edgeWeights,
    lines: all.slice(first + 1),
  };
}

function wordsOf(content: string): string[] {
  return content ? content.split(/\s+/) : [];
}

/** The counts must fit the file exactly, which those of an edge list's first edge all but never do. */
export function isMetis({ head, text, extension }: FilePreview): boolean {
  const start = layoutOf(head);
  if (!start || extension === "metis" || extension === "chaco") return start !== undefined;
  const ragged = new Set(start.lines.slice(0, -1).map(({ content }) => wordsOf(content).length)).size > 1;
  if (!ragged && extension !== "graph") return false;
  if (text === undefined) return true;
  const { nodes, edges, skipped, step, lines } = layoutOf(text) ?? start;
  const words = lines.reduce((count, { content }) => count + wordsOf(content).length, 0);
  return (
    lines.findLastIndex(({ content }) => content) < nodes &&
    nodes <= lines.length + 1 &&
    words === nodes * skipped + 2 * edges * step
  );
}

export function readMetis(source: Source, text: string): GraphParts {
  const layout = layoutOf(text);
  if (!layout) throw source.error("A METIS file begins with its numbers of nodes and edges.");
  const { nodes, edges, skipped, step, lines } = layout;
  if (nodes > lines.length + 1 || lines.slice(nodes).some(({ content }) => content))
    throw source.error(`The header declares ${nodes} nodes, but there is not one line for each.`);
  const collector = source.collector();
  for (let node = 1; node <= nodes; node++) collector.declare(String(node));
  let entries = 0;
  for (const [node, { content, line }] of lines.slice(0, nodes).entries()) {
    const words = wordsOf(content).slice(skipped);
    if (words.length % step !== 0) throw source.error("A neighbour has no weight.", line);
    for (let at = 0; at < words.length; at += step, entries++) {
      const other = Number(words[at]) - 1;
      if (!/^\d+$/.test(words[at]) || other < 0 || other >= nodes)
        throw source.error(`${show(words[at])} is not a node number from 1 to ${nodes}.`, line);
      source.at(line, () => collector.link(node, other, step > 1 ? words[at + 1] : undefined));
    }
  }
  if (entries !== 2 * edges)
    source.warn(`The header declares ${edges} edges, but the lines list ${entries / 2}. The file may be cut short.`);
  source.refuseNamedWeight();
  return collector.finish("matrix");
}
