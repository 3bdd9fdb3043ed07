// Reading and writing files in Node.
import { open } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { BlockfitError, messageOf, show } from "../errors.js";
import { checkGraph, type Graph } from "../graph/graph.js";
import type { Features } from "../methods/feature-input.js";
import type { Fit } from "../methods/fit.js";
import { checkOptions, satisfying } from "../options.js";
import { checkFileSize, joinBytes } from "./bytes.js";
import { featuresFromBytes } from "./features.js";
import { type GraphFileOptions, graphFileChecks, type TableOptions, tableChecks } from "./file-options.js";
import { graphFromBytes } from "./read-graph.js";
import { Source } from "./source.js";
import { replaceFile } from "./write-file.js";
import { formatOfName, graphPieces } from "./write-graph.js";

/** The options of {@link readGraph}. */
export interface ReadGraphOptions extends GraphFileOptions {
  /** A table with one row for each node. Its columns become attributes, and its order the nodes' order. */
  nodes?: string | URL;
}

const REASONS: Record<string, string> = {
  ENOENT: "There is no such file or folder.",
  ENOTDIR: "There is no such file or folder.",
  EISDIR: "This is a folder, not a file.",
  EACCES: "Permission is denied.",
  ENOSPC: "The disk is full.",
  EDQUOT: "The disk quota is used up.",
  EFBIG: "The file is larger than the system allows.",
};

export function fileError(name: string, cause: unknown): unknown {
  const { code } = cause as NodeJS.ErrnoException;
  if (cause instanceof BlockfitError || typeof code !== "string") return cause;
  return new BlockfitError("invalid-file", `${name}: ${REASONS[code] ?? messageOf(cause)}`, { cause });
}

async function readStream(source: Source, stream: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of stream) {
    size += piece.length;
    checkFileSize(source, size);
    pieces.push(piece);
  }
  return joinBytes(pieces, size);
}

async function readBytes(source: Source, path: string): Promise<Uint8Array> {
  if (path === "-") return readStream(source, process.stdin);
  const file = await open(path);
  try {
    const status = await file.stat();
    if (!status.isFile()) return await readStream(source, file.createReadStream({ autoClose: false }));
    checkFileSize(source, status.size);
    const bytes = Buffer.allocUnsafe(status.size);
    let size = 0;
    for (let read = 1; read > 0 && size < bytes.length; size += read)
      read = (await file.read(bytes, size, bytes.length - size)).bytesRead;
    return bytes.subarray(0, size);
  } finally {
    await file.close();
  }
}

/** The path `-` is standard input. */
export async function openFile(location: string | URL, options: GraphFileOptions): Promise<[Source, Uint8Array]> {
  const path = location instanceof URL ? fileURLToPath(location) : location;
  if (typeof path !== "string")
    throw new BlockfitError("invalid-option", `Expected a file's path, but got ${show(path)}.`);
  const source = new Source(path === "-" ? "standard input" : path, options);
  try {
    return [source, await readBytes(source, path)];
  } catch (cause) {
    throw fileError(source.name, cause);
  }
}

/**
 * Reads a graph from a file, or from standard input for the path `-`. Format and dialect are detected.
 *
 * @example
 * import { readGraph } from "blockfit/node";
 * const graph = await readGraph("edges.csv", { nodes: "nodes.csv" });
 * console.log(graph.nodeCount, graph.edgeCount, graph.warnings);
 */
export async function readGraph(path: string | URL, options: ReadGraphOptions = {}): Promise<Graph> {
  const nodes = satisfying("a file's path", (value) => typeof value === "string" || value instanceof URL);
  checkOptions("readGraph", options, { ...graphFileChecks(), nodes });
  const { encoding, decimal } = options;
  const file = await openFile(path, options);
  return graphFromBytes(
    ...file,
    options.nodes === undefined ? undefined : await openFile(options.nodes, { encoding, decimal }),
  );
}

/**
 * Reads node features for `ampBp` from a table, a Matrix Market file or a .npy array, in the graph's node order.
 *
 * @example
 * import { detect } from "blockfit";
 * import { readFeatures, readGraph } from "blockfit/node";
 * const graph = await readGraph("edges.csv");
 * const features = await readFeatures("features.csv", graph);
 * console.log((await detect(graph, { features })).sizes);
 */
export async function readFeatures(path: string | URL, graph: Graph, options: TableOptions = {}): Promise<Features> {
  checkOptions("readFeatures", options, tableChecks());
  checkGraph(graph, "readFeatures");
  return featuresFromBytes(...(await openFile(path, options)), graph);
}

/**
 * Writes the graph with its communities, as CSV, JSON, GraphML or GEXF by the name's ending. It never leaves half a
 * file.
 *
 * @example
 * import { detect } from "blockfit";
 * import { readGraph, writeGraph } from "blockfit/node";
 * const graph = await readGraph("edges.csv");
 * await writeGraph("communities.gexf", graph, await detect(graph));
 */
export async function writeGraph(path: string, graph: Graph, fit: Fit): Promise<void> {
  await writeAtomically(path, graphPieces(graph, fit, formatOfName(path)));
}

export async function writeAtomically(path: string, pieces: Iterable<string | Uint8Array>): Promise<void> {
  await replaceFile(path, pieces).catch((cause) => Promise.reject(fileError(path, cause)));
}
