// Reading and writing without a file system.
import { BlockfitError, show } from "../errors.js";
import { checkGraph, type Graph } from "../graph/graph.js";
import type { Features } from "../methods/feature-input.js";
import type { Fit } from "../methods/fit.js";
import { checkedLater, checkOptions, satisfying } from "../options.js";
import { checkFileSize } from "./bytes.js";
import { featuresFromBytes } from "./features.js";
import { type GraphFileOptions, graphFileChecks, type TableOptions, tableChecks } from "./file-options.js";
import { graphFromBytes } from "./read-graph.js";
import { Source } from "./source.js";
import { graphPieces, type OutputFormat } from "./write-graph.js";

/** A file's contents: a `File` or `Blob`, its bytes, or its text. */
export type FileContents = Blob | ArrayBuffer | Uint8Array | string;

/** The options of {@link readGraph}. */
export interface GraphContentsOptions extends GraphFileOptions {
  /** The file's name, for messages. Default: a `File`'s own. */
  name?: string;
  /** A table with one row for each node. Its columns become attributes, and its order the nodes' order. */
  nodes?: FileContents;
}

async function opened(
  contents: FileContents,
  name: string,
  options: GraphContentsOptions,
): Promise<[Source, Uint8Array]> {
  const source = new Source(
    options.name ?? (contents as File)?.name ?? name,
    typeof contents === "string" ? { ...options, encoding: "utf-8" } : options,
  );
  if (typeof contents === "string" && /^[^\n,;\t]*\.[a-z]{2,7}$/i.test(contents))
    throw new BlockfitError(
      "invalid-file",
      `${show(contents)} looks like a path, but blockfit/io takes a file's contents. Paths are for blockfit/node.`,
    );
  if (typeof contents === "string") return [source, new TextEncoder().encode(contents)];
  if (ArrayBuffer.isView(contents))
    return [source, new Uint8Array(contents.buffer, contents.byteOffset, contents.byteLength)];
  if (contents instanceof ArrayBuffer) return [source, new Uint8Array(contents)];
  if (!(contents instanceof Blob))
    throw new BlockfitError("invalid-option", `Expected a File, bytes or text, but got ${show(contents)}.`);
  checkFileSize(source, contents.size);
  return [source, new Uint8Array(await contents.arrayBuffer())];
}

/**
 * Reads a graph from a file's contents. Format, compression, encoding and dialect are detected.
 *
 * @example
 * import { readGraph } from "blockfit/io";
 * const graph = await readGraph("source,target\nann,bo\nbo,cy\n"); // Or a File from an <input>.
 * graph.ids; // => ["ann", "bo", "cy"]
 */
export async function readGraph(contents: FileContents, options: GraphContentsOptions = {}): Promise<Graph> {
  checkOptions("readGraph", options, {
    ...graphFileChecks(),
    name: satisfying("text", (value) => typeof value === "string"),
    nodes: checkedLater,
  });
  const { encoding, decimal, nodes } = options;
  const file = await opened(contents, "the graph", options);
  return graphFromBytes(
    ...file,
    nodes === undefined ? undefined : await opened(nodes, "the node table", { encoding, decimal }),
  );
}

/**
 * Reads node features for `ampBp` from a table, Matrix Market or .npy contents, in the graph's node order.
 *
 * @example
 * import { readFeatures, readGraph } from "blockfit/io";
 * const graph = await readGraph("source,target\nann,bo\n");
 * const features = await readFeatures("id,height,age\nbo,180,31\nann,165,45\n", graph);
 * console.log(features); // Ann's row comes first, as in the graph.
 */
export async function readFeatures(
  contents: FileContents,
  graph: Graph,
  options: TableOptions = {},
): Promise<Features> {
  checkOptions("readFeatures", options, tableChecks());
  checkGraph(graph, "readFeatures");
  return featuresFromBytes(...(await opened(contents, "the features", options)), graph);
}

/**
 * The text of a file that holds the graph with its communities attached.
 *
 * @example
 * import { detect } from "blockfit";
 * import { formatGraph, readGraph } from "blockfit/io";
 * const graph = await readGraph("source,target\nann,bo\n");
 * formatGraph(graph, await detect(graph), "csv"); // => "id,community\nann,0\nbo,0\n"
 */
export function formatGraph(graph: Graph, fit: Fit, format: OutputFormat): string {
  return [...graphPieces(graph, fit, format)].join("");
}
