// Formats of a few words to a line: Cytoscape's SIF, the Trivial Graph Format, and LGL.
import { show } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { looksNumeric } from "../numbers.js";
import { forEachLine, splitWords } from "../rows.js";
import type { Source } from "../source.js";
import type { FilePreview } from "./file-preview.js";
import { Records } from "./records.js";

export function linesOf(head: string): string[] {
  return head
    .split("\n", 2000)
    .map((line) => line.trim())
    .filter(Boolean);
}

/** A tab anywhere makes tabs the only separator, so that names may hold spaces. */
function sifWords(line: string, tabbed: boolean): string[] {
  return tabbed
    ? line
        .split("\t")
        .map((word) => word.trim())
        .filter(Boolean)
    : line.trim().split(/ +/);
}

/** With one target to every line it is a table of triples, and is read as one. */
export function isSif({ head, extension }: FilePreview): boolean {
  if (extension === "sif") return true;
  if (/[,;"]/.test(head)) return false;
  const rows = linesOf(head).map((line) => sifWords(line, head.includes("\t")));
  const kinds = new Set(rows.flatMap((words) => words.slice(1, 2)));
  const isNode = (word: string, place: number): boolean => place === 1 || !kinds.has(word);
  return (
    new Set(rows.slice(1).map(({ length }) => length)).size > 1 &&
    2 * kinds.size <= rows.length &&
    ![...kinds].some(looksNumeric) &&
    rows.every((words) => words.length !== 2 && words.every(isNode) && !/^[#%]/.test(words[0])) &&
    rows.some((words) => words.slice(2).some((target) => rows.some(([first]) => first === target)))
  );
}

export function readSif(source: Source, text: string): GraphParts {
  const records = new Records(source, { listsNodes: false });
  const tabbed = text.includes("\t");
  forEachLine(source, text, (content, line) => {
    const [first, kind, ...targets] = sifWords(content, tabbed);
    if (!first) return;
    if (kind !== undefined && targets.length === 0)
      throw source.error("A line of SIF is a node alone, or a node, an interaction and its targets.", line);
    records.mention(first, line);
    for (const target of targets) records.addEdge(first, target, line).set("interaction", kind);
  });
  return records.finish();
}

export function isTgf({ head, extension }: FilePreview): boolean {
  if (extension === "tgf") return true;
  const lines = linesOf(head);
  const mark = lines.indexOf("#");
  if (mark < 1 || lines.filter((line) => line.startsWith("#")).length > 1) return false;
  const keys = new Set(lines.slice(0, mark).map((line) => splitWords(line)[0]));
  const edges = lines.slice(mark + 1).map((line) => splitWords(line));
  return keys.size === mark && edges.length > 0 && edges.every(([from, to]) => keys.has(from) && keys.has(to));
}

/** An edge's label is its weight if every label is a number. */
export function readTgf(source: Source, text: string): GraphParts {
  const records = new Records(source);
  const labels: [edge: ReturnType<Records["addEdge"]>, label: string][] = [];
  let inEdges = false;
  forEachLine(source, text, (content, line) => {
    const [, first, rest] = content.trim().match(/^(\S+)\s*(.*)$/s) ?? [];
    if (first === undefined) return;
    if (first === "#" && !rest) {
      inEdges = true;
    } else if (inEdges) {
      const [, target, label] = rest.match(/^(\S+)\s*(.*)$/s) ?? [];
      if (target === undefined) throw source.error(`The edge from ${show(first)} has no target.`, line);
      const edge = records.addEdge(first, target, line);
      if (label) labels.push([edge, label]);
    } else {
      records.nodes.push({ key: first, attributes: new Map(rest ? [["label", rest]] : []), line });
    }
  });
  if (!inEdges)
    throw source.error("TGF has a line with only # between its nodes and its edges, but this file has none.");
  const name =
    source.options.weight !== "label" && labels.every(([, label]) => looksNumeric(label)) ? "weight" : "label";
  for (const [edge, label] of labels) edge.set(name, label);
  return records.finish("label");
}

export function isLgl({ head, extension }: FilePreview): boolean {
  if (extension === "lgl") return true;
  const rows = linesOf(head).map((line) => splitWords(line));
  if (
    rows[0]?.[0] !== "#" ||
    !rows.every((words) =>
      words[0] === "#" ? words.length === 2 : words.length === 1 || (words.length === 2 && looksNumeric(words[1])),
    )
  )
    return false;
  const neighbours = new Set(rows.map(([first]) => first));
  return (
    !/[,;]/.test(head) &&
    rows.some(([mark, name], row) => mark === "#" && rows[row - 1]?.[0] !== "#" && row > 0 && neighbours.has(name))
  );
}

export function readLgl(source: Source, text: string): GraphParts {
  const records = new Records(source, { listsNodes: false });
  let node: string | undefined;
  forEachLine(source, text, (content, line) => {
    const words = splitWords(content.replace(/^\s*#/, "# "));
    if (words[0] === "") return;
    if (words.length > 2 || (words[0] === "#" ? words.length < 2 : node === undefined))
      throw source.error(
        'LGL has lines of "# name", each followed by lines of a neighbour and perhaps a weight.',
        line,
      );
    if (words[0] === "#") node = records.mention(words[1], line);
    else records.addEdge(node ?? "", words[0], line, false).set("weight", words[1]);
  });
  return records.finish();
}
