// Reads a Graph from a file's bytes: it unpacks the file, recognises its format, parses it, and joins the node table.
import { setting, show } from "../errors.js";
import { type GraphParts, type NodeId, symmetrised } from "../graph/collector.js";
import { checkCombination } from "../graph/edge-options.js";
import { Graph } from "../graph/graph.js";
import { idKey, joinNodeTable } from "../graph/join.js";
import { lookAlikeWarning } from "../graph/look-alike.js";
import { SIDES, withSides } from "../graph/sides.js";
import { decodeText } from "./bytes.js";
import type { GraphFormat } from "./file-options.js";
import { isMatrix, matrixLayout, readAdjacency } from "./formats/adjacency.js";
import { edgeColumns, namedEnds } from "./formats/edge-columns.js";
import { readEdgeList, withoutPythonDicts } from "./formats/edge-list.js";
import { readFastEdgeList } from "./formats/fast-edge-list.js";
import { readNamedEdges } from "./formats/fast-named-edges.js";
import { tryFastPath } from "./formats/fast-path.js";
import { readRichEdges } from "./formats/fast-rich-edges.js";
import { beginsWithTicks, incidenceLayout, readIncidence } from "./formats/incidence.js";
import { HEAD_LENGTH, readTextFormat, textFormatOf } from "./formats/index.js";
import { isNpy, readNpy } from "./formats/npy.js";
import { arrayGraph, readNpz } from "./formats/npz.js";
import { NODE_ID_NAMES, readKeyedTable } from "./node-table.js";
import { openSheet } from "./sheets.js";
import { Source } from "./source.js";
import { findColumn, Table } from "./table.js";
import { type Contents, tableText, unwrap } from "./unwrap.js";
import { EDGE_TABLES, NODE_TABLES } from "./zip-members.js";

interface Reading {
  format: GraphFormat;
  parts: GraphParts;
}

function checkHasFields(source: Source, format: GraphFormat): void {
  const { time, layer } = source.options;
  if ((time ?? layer) && /^(matrix|npz|dl|dimacs|lgl|metis|adjacency-list)/.test(format))
    throw source.error(
      `${setting(time ? "time" : "layer")} names a field of the edges, which have none in the format ${format}.`,
      undefined,
      "invalid-option",
    );
}

function edgeTable(source: Source, text: string): Table {
  const { source: from, target: to } = source.options;
  return new Table(source, text, (cells) =>
    from && to && !/^\d+$/.test(from) ? cells.includes(from) && cells.includes(to) : namedEnds(cells) !== undefined,
  );
}

/** Parses a large, plain edge list straight from its bytes. Returns undefined if the file needs the general reader. */
async function readFast(source: Source, bytes: Uint8Array): Promise<Reading | undefined> {
  const { format = "edges", directed, twoMode, keepOriginal, weight, negative, time, layer } = source.options;
  if (format !== "edges" || directed || twoMode || keepOriginal || (weight === null && negative)) return undefined;
  return tryFastPath(source, bytes, async (trial, text) => {
    if (textFormatOf(source, text) || /^% *(bip|asym)\b/.test(text) || withoutPythonDicts(text) !== text)
      return undefined;
    const table = edgeTable(trial, text);
    const columns = edgeColumns(table);
    const isDirected = table.sample.some(({ cells }) => cells[columns.type ?? -1]?.toLowerCase() === "directed");
    const mayBeMatrix =
      !source.options.format &&
      !(time ?? layer) &&
      (incidenceLayout(table) || (table.width > 5 && !namedEnds(table.sample[0].cells)));
    if (mayBeMatrix || table.delimiter > "~") return undefined;
    if (time || layer || negative === "signed") {
      const rich = await readRichEdges(table, columns, bytes);
      return rich && { format: "edges", parts: rich };
    }
    const parts = (await readFastEdgeList(table, columns, bytes)) ?? (await readNamedEdges(table, columns, bytes));
    if (!parts) return undefined;
    return {
      format: "edges",
      parts: isDirected ? { ...parts, warnings: [symmetrised(), ...(parts.warnings ?? [])] } : parts,
    };
  });
}

/** Decides whether a table is an edge list, an incidence matrix or an adjacency matrix, and reads it. */
function readTable(source: Source, text: string): Reading {
  const { format, twoMode, weight, source: from, time, layer } = source.options;
  const table = edgeTable(source, withoutPythonDicts(text, weight));
  if (format === "edges" || from !== undefined || time || layer) return { format: "edges", parts: readEdgeList(table) };
  const incidence = incidenceLayout(table);
  if (twoMode && !incidence && beginsWithTicks(table))
    throw source.error(
      `An incidence table has its rows' names in the first column, and numbers in all others. If each row is an edge, set ${setting("source")} and ${setting("target")}.`,
    );
  if (twoMode)
    return incidence
      ? { format: "matrix", parts: readIncidence(table, incidence) }
      : { format: "edges", parts: readEdgeList(table) };
  const layout = matrixLayout(table);
  if (incidence?.rowNames && !layout && format !== "matrix")
    throw source.error(
      `The rows and columns name different things. If they are two kinds of node, such as people and events, set ${setting("twoMode", true)}. If each row is an edge, set ${setting("format", "edges")}.`,
    );
  if (isMatrix(table, layout)) return { format: "matrix", parts: readAdjacency(table, layout) };
  return { format: "edges", parts: readEdgeList(table) };
}

async function readText(source: Source, text: string): Promise<Reading> {
  const head =
    text.length <= HEAD_LENGTH ? text : text.slice(0, text.lastIndexOf("\n", HEAD_LENGTH) + 1 || HEAD_LENGTH);
  const format = textFormatOf(source, head, text);
  if (format && !format.startsWith("json") && (source.options.source ?? source.options.target) !== undefined)
    throw source.error(
      `${setting("source")} and ${setting("target")} name columns, which ${format} does not have.`,
      undefined,
      "invalid-option",
    );
  if (format) checkHasFields(source, format);
  return format ? { format, parts: await readTextFormat(format, source, text) } : readTable(source, text);
}

async function readContents(source: Source, contents: Contents): Promise<Reading> {
  const { format } = source.options;
  const binary = "arrays" in contents ? "npz" : "bytes" in contents && isNpy(contents.bytes) ? "matrix" : undefined;
  checkHasFields(source, binary ?? format ?? "edges");
  if ("arrays" in contents) return { format: "npz", parts: readNpz(source, contents.arrays) };
  if ("sheets" in contents) {
    const [sheet, text] = openSheet(source, contents.sheets, EDGE_TABLES);
    const nominations = textFormatOf(sheet, text.slice(0, HEAD_LENGTH)) === "adjacency-list";
    return {
      format: contents.format,
      parts: nominations ? await readTextFormat("adjacency-list", sheet, text) : readTable(sheet, text).parts,
    };
  }
  const { bytes } = contents;
  if (format === "xlsx" || format === "npz")
    throw source.error(`The file is not .${format}, which is a kind of zip archive.`);
  if (format === "parquet") throw source.error("The file is not Parquet.");
  if (!isNpy(bytes)) return (await readFast(source, bytes)) ?? readText(source, await decodeText(source, bytes));
  source.notes.push("a NumPy array");
  return { format: "matrix", parts: arrayGraph(source, readNpy(source, bytes)) };
}

/** A data frame writes 7 as 7.0 in any column that once held a missing value. */
function warnOfSimilarIds(source: Source, ids: readonly NodeId[]): void {
  const decimal = ids.filter((id): id is string => typeof id === "string" && id.endsWith(".0"));
  const all = new Set(decimal.length > 0 ? ids : []);
  const twin = decimal.find((id) => all.has(id.slice(0, -2)));
  if (twin)
    source.warn(
      `Ids are text, so ${show(twin)} and ${show(twin.slice(0, -2))} are two nodes. If they are one, write them alike.`,
    );
  const alike = lookAlikeWarning(ids, "ids");
  if (alike) source.warn(alike);
}

function withNodeTable(graph: Graph, source: Source, text: string): Graph {
  const known = new Set(graph.ids.map(idKey));
  // In a two-mode graph an id needs no prefix, unless both sides have it.
  const matches = (id: string): string[] =>
    known.has(idKey(id))
      ? [id]
      : graph.twoMode
        ? SIDES.map((side) => side + id).filter((each) => known.has(idKey(each)))
        : [];
  const table = readKeyedTable(source, text, NODE_ID_NAMES, (id) => matches(id ?? "").length > 0);
  const both = table.ids.find((id) => matches(id).length > 1);
  if (both !== undefined)
    throw source.error(`Both sides have a node ${show(both)}. Write it as left:${both} or right:${both}.`);
  const ids = table.ids.map((id) => matches(id)[0] ?? id);
  const parts = source.at(undefined, () => joinNodeTable(graph, ids, table.columns, "table"));
  const notes = [...(graph.origin?.notes ?? []), ...source.notes.map((note) => `node table: ${note}`)];
  return new Graph({
    ...parts,
    warnings: [...source.warnings, ...(parts.warnings ?? [])],
    origin: graph.origin && { ...graph.origin, notes },
  });
}

/** `nodes` is the node table. Without one, a workbook's sheet of nodes or an archive's file of them serves. */
export async function graphFromBytes(source: Source, packed: Uint8Array, nodes?: [Source, Uint8Array]): Promise<Graph> {
  checkCombination(source.options);

  // Remove any compression or archive, and parse the edges.
  const contents = await unwrap(source, packed, EDGE_TABLES, NODE_TABLES);
  const { format, parts: found } = await readContents(source, contents);
  const parts = source.options.twoMode && !found.twoMode ? withSides(found, (message) => source.error(message)) : found;
  warnOfSimilarIds(source, parts.ids ?? []);
  const graph = new Graph({
    ...parts,
    warnings: [...source.warnings, ...(parts.warnings ?? [])],
    origin: { format, notes: source.notes },
  });

  // Join the node table, if one was given or came in the same archive or workbook.
  const nodeFile = nodes ?? contents.nodes?.();
  if (nodeFile) return withNodeTable(graph, ...(await tableText(...nodeFile, ...NODE_TABLES)));
  const sheets = "sheets" in contents ? contents.sheets : [];
  const sheetNames = sheets.map(({ name }) => name);
  const paired =
    findColumn(sheetNames, NODE_TABLES) >= 0 &&
    (source.options.sheet !== undefined || findColumn(sheetNames, EDGE_TABLES) >= 0);
  return paired ? withNodeTable(graph, ...openSheet(new Source(source.name, {}), sheets, NODE_TABLES)) : graph;
}
