// From a file's bytes to a Graph.
import { BlockfitError } from "../errors.js";
import type { GraphParts } from "../graph/collector.js";
import { Graph } from "../graph/graph.js";
import { idKey, joinNodeTable } from "../graph/join.js";
import { isMatrix, matrixLayout, readAdjacency } from "./adjacency.js";
import { decodeText, unpack } from "./bytes.js";
import { edgeColumns, namedEnds } from "./edge-columns.js";
import { readEdgeList, withoutPythonDicts } from "./edge-list.js";
import { readFastEdgeList } from "./fast-edge-list.js";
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
    const table = edgeTable(trial, new TextDecoder().decode(head).replaceAll("\r", ""));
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

function readText(source: Source, text: string): Reading {
  const table = edgeTable(source, withoutPythonDicts(text, source.options.weight));
  const layout = source.options.format === "edges" ? undefined : matrixLayout(table);
  if (isMatrix(table, layout)) return { format: "matrix", parts: readAdjacency(table, layout) };
  return { format: "edges", parts: readEdgeList(table) };
}

export async function graphFromBytes(source: Source, packed: Uint8Array): Promise<Graph> {
  const bytes = await unpack(source, packed);
  const { format, parts } = (await readFast(source, bytes)) ?? readText(source, await decodeText(source, bytes));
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
