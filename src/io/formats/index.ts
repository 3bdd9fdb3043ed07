// The text formats, in the order in which they are tried. The content decides, and the file's name helps with formats
// that have no signature.

import type { GraphParts } from "../../graph/collector.js";
import type { GraphFormat } from "../file-options.js";
import type { Source } from "../source.js";
import { isAdjacencyList, readAdjacencyList } from "./adjacency-list.js";
import { isDimacs, readDimacs } from "./dimacs.js";
import { isDl, readDl } from "./dl.js";
import { isDot, readDot } from "./dot.js";
import type { FilePreview } from "./file-preview.js";
import { isGdf, readGdf } from "./gdf.js";
import { isGml, readGml } from "./gml.js";
import { isJson, isJsonLines, readJsonGraph, readJsonLines } from "./json-graph.js";
import { isLgl, isSif, isTgf, readLgl, readSif, readTgf } from "./line-formats.js";
import { isMatrixMarket, readMarketGraph } from "./matrix-market.js";
import { isMetis, readMetis } from "./metis.js";
import { isPajek, readPajek } from "./pajek.js";

type TextFormatName = Exclude<GraphFormat, "edges" | "matrix" | "xlsx" | "parquet" | "npz">;

interface TextFormat {
  recognises(preview: FilePreview): boolean;
  read(source: Source, text: string): GraphParts | Promise<GraphParts>;
}

const readXml: TextFormat["read"] = async (source, text) =>
  (await import("./xml-graphs.js")).readXmlGraph(source, text);
const isXml = (head: string): boolean => /^\s*<(\?xml|!--|!doctype|(\w+:)?(graphml|gexf|html)\b)/i.test(head);

const TEXT_FORMATS = {
  gexf: { recognises: ({ head }) => isXml(head) && /^[^<]*(<[?!][^<]*)*<(\w+:)?gexf\b/.test(head), read: readXml },
  graphml: { recognises: ({ head }) => isXml(head), read: readXml },
  "json-lines": { recognises: isJsonLines, read: readJsonLines },
  json: { recognises: isJson, read: readJsonGraph },
  pajek: { recognises: isPajek, read: readPajek },
  dot: { recognises: isDot, read: readDot },
  gml: { recognises: isGml, read: readGml },
  "matrix-market": { recognises: isMatrixMarket, read: readMarketGraph },
  dl: { recognises: isDl, read: readDl },
  gdf: { recognises: isGdf, read: readGdf },
  dimacs: { recognises: isDimacs, read: readDimacs },
  tgf: { recognises: isTgf, read: readTgf },
  lgl: { recognises: isLgl, read: readLgl },
  metis: { recognises: isMetis, read: readMetis },
  sif: { recognises: isSif, read: readSif },
  "adjacency-list": { recognises: isAdjacencyList, read: readAdjacencyList },
} satisfies Record<TextFormatName, TextFormat>;

const TEXT_NAMES = Object.keys(TEXT_FORMATS) as TextFormatName[];
export const HEAD_LENGTH = 1 << 16;

export function extensionOf({ name, member }: Source): string {
  return (member ?? name).toLowerCase().match(/\.(\w+)(\.gz)?$/)?.[1] ?? "";
}

/**
 * Returns the file's format, or undefined for a table. If `source` or `target` names a column, formats without a
 * signature are not tried.
 */
export function textFormatOf(source: Source, head: string, text?: string): TextFormatName | undefined {
  const { format, source: from, target: to } = source.options;
  if (format) return TEXT_NAMES.find((name) => name === format);
  const preview = { head, text, extension: extensionOf(source) };
  const tried = (from ?? to) === undefined ? TEXT_NAMES : TEXT_NAMES.slice(0, TEXT_NAMES.indexOf("tgf"));
  const stamped = source.options.time ?? source.options.layer;
  return tried.find(
    (name) => !(stamped && /^(metis|adjacency-list)$/.test(name)) && TEXT_FORMATS[name].recognises(preview),
  );
}

export async function readTextFormat(name: TextFormatName, source: Source, text: string): Promise<GraphParts> {
  return TEXT_FORMATS[name].read(source, text);
}
