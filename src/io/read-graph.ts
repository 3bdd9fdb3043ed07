// From a file's bytes to a Graph.
import { BlockfitError, show } from "../errors.js";
import type { GraphParts, NodeId } from "../graph/collector.js";
import { partsFromMatrix } from "../graph/from-matrix.js";
import { Graph } from "../graph/graph.js";
import { idKey, joinNodeTable } from "../graph/join.js";
import { range } from "../linalg/matrix.js";
import { decodeText, unpack } from "./bytes.js";
import { isMatrix, matrixLayout, readAdjacency } from "./formats/adjacency.js";
import { edgeColumns, namedEnds } from "./formats/edge-columns.js";
import { readEdgeList, withoutPythonDicts } from "./formats/edge-list.js";
import { readFastEdgeList } from "./formats/fast-edge-list.js";
import { isGml, readGml } from "./formats/gml.js";
import { isJson, readJsonGraph } from "./formats/json-graph.js";
import { isMatrixMarket, readMarketGraph } from "./formats/matrix-market.js";
import { isNpy, readNpy } from "./formats/npy.js";
import { isPajek, readPajek } from "./formats/pajek.js";
import { NODE_ID_NAMES, readKeyedTable } from "./node-table.js";
import { type GraphFormat, Source } from "./source.js";
import { Table } from "./table.js";

interface Reading {
  format: GraphFormat;
  parts: GraphParts;
}

const HEAD_BYTES = 1 << 16;

function edgeTable(source: Source, text: string): Table {
  return new Table(source, text, (cells) => namedEnds(cells) !== undefined);
}

/** Tries the fast path on a large file whose first lines are plain. Any doubt leaves the file to the general reader. */
async function readFast(source: Source, bytes: Uint8Array): Promise<Reading | undefined> {
  if (bytes.length < 2 * HEAD_BYTES || (source.options.format ?? "edges") !== "edges") return undefined;
  const head = bytes.subarray(0, bytes.lastIndexOf(10, HEAD_BYTES) + 1);
  if (head.some((byte, i) => byte === 0 || (byte === 13 && head[i + 1] !== 10))) return undefined;
  const trial = new Source(source.name, source.options);
  try {
    const text = new TextDecoder().decode(head).replaceAll("\r", "");
    if (structuredFormat(source, text)) return undefined;
    const table = edgeTable(trial, text);
    const parts = await readFastEdgeList(table, edgeColumns(table), bytes);
    if (!parts) return undefined;
    source.notes.push(...trial.notes);
    source.warnings.push(...trial.warnings);
    return { format: "edges", parts };
  } catch (error) {
    if (error instanceof BlockfitError && error.code === "invalid-file") return undefined;
    throw error;
  }
}

/** Content decides; the name counts only for a Matrix Market file without its banner. Undefined for a table. */
function structuredFormat({ name, options }: Source, text: string): GraphFormat | undefined {
  if (options.format) return options.format === "edges" || options.format === "matrix" ? undefined : options.format;
  const head = text.slice(0, HEAD_BYTES);
  if (/^\s*<(\?xml|!--|!doctype|(\w+:)?(graphml|gexf|html)\b)/i.test(head)) return "graphml";
  if (isJson(head)) return "json";
  if (isPajek(head)) return "pajek";
  if (isGml(head)) return "gml";
  return isMatrixMarket(head, name) ? "matrix-market" : undefined;
}

async function readText(source: Source, text: string): Promise<Reading> {
  const format = structuredFormat(source, text);
  if (format === "graphml" || format === "gexf")
    return (await import("./formats/xml-graphs.js")).readXmlGraph(source, text);
  const reader = { json: readJsonGraph, pajek: readPajek, gml: readGml, "matrix-market": readMarketGraph }[
    format as string
  ];
  if (format && reader) return { format, parts: reader(source, text) };
  const table = edgeTable(source, withoutPythonDicts(text, source.options.weight));
  const layout = source.options.format === "edges" ? undefined : matrixLayout(table);
  if (isMatrix(table, layout)) return { format: "matrix", parts: readAdjacency(table, layout) };
  return { format: "edges", parts: readEdgeList(table) };
}

function matrixGraph(source: Source, bytes: Uint8Array): Graph {
  const { shape, values } = readNpy(source, bytes);
  if (shape.length !== 2 || shape[0] !== shape[1])
    throw source.error(`The array is ${shape.join(" by ")}, but an adjacency matrix is square.`);
  const rows = range(shape[0]).map((row) => (values as Float64Array).subarray(row * shape[0], (row + 1) * shape[0]));
  const parts = source.at(undefined, () => partsFromMatrix(rows, range(shape[0]).map(String)));
  return new Graph({ ...parts, origin: { format: "matrix", notes: [...source.notes, "a NumPy array"] } });
}

/** A data frame writes 7 as 7.0 in any column that once held a missing value. */
function warnOfDecimalIds(source: Source, ids: readonly NodeId[]): void {
  const decimal = ids.filter((id): id is string => typeof id === "string" && id.endsWith(".0"));
  const all = new Set(decimal.length > 0 ? ids : []);
  const twin = decimal.find((id) => all.has(id.slice(0, -2)));
  if (twin)
    source.warn(
      `Ids are text, so ${show(twin)} and ${show(twin.slice(0, -2))} are two nodes. If they are one, write them alike.`,
    );
}

export async function graphFromBytes(source: Source, packed: Uint8Array): Promise<Graph> {
  const bytes = await unpack(source, packed);
  if (isNpy(bytes)) return matrixGraph(source, bytes);
  const { format, parts } =
    (await readFast(source, bytes)) ?? (await readText(source, await decodeText(source, bytes)));
  warnOfDecimalIds(source, parts.ids ?? []);
  return new Graph({
    ...parts,
    warnings: [...source.warnings, ...(parts.warnings ?? [])],
    origin: { format, notes: source.notes },
  });
}

export async function withNodeFile(graph: Graph, source: Source, packed: Uint8Array): Promise<Graph> {
  const known = new Set(graph.ids.map(idKey));
  const table = readKeyedTable(source, await decodeText(source, await unpack(source, packed)), NODE_ID_NAMES, (id) =>
    known.has(idKey(id ?? "")),
  );
  const parts = source.at(undefined, () => joinNodeTable(graph, table.ids, table.columns, "table"));
  const notes = [...(graph.origin?.notes ?? []), ...source.notes.map((note) => `node table: ${note}`)];
  return new Graph({
    ...parts,
    warnings: [...source.warnings, ...(parts.warnings ?? [])],
    origin: graph.origin && { ...graph.origin, notes },
  });
}
