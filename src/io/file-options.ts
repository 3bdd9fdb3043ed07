// The options of reading.
import { type RunOptions, runChecks } from "../engine/run.js";
import { type EdgeOptions, edgeChecks } from "../graph/edge-options.js";
import { type Checks, flag, oneOf, satisfying } from "../options.js";

export const GRAPH_FORMATS = [
  "edges",
  "matrix",
  "xlsx",
  "parquet",
  "npz",
  "gexf",
  "graphml",
  "json-lines",
  "json",
  "pajek",
  "dot",
  "gml",
  "matrix-market",
  "dl",
  "gdf",
  "dimacs",
  "tgf",
  "lgl",
  "metis",
  "sif",
  "adjacency-list",
] as const;
/** The graph file formats that can be read. */
export type GraphFormat = (typeof GRAPH_FORMATS)[number];

/** Options that settle what a table leaves ambiguous. Each is detected when left out. */
export interface TableOptions {
  /** A WHATWG encoding label, such as `windows-1250`. */
  encoding?: string;
  /** One character, or `" "` for any run of spaces and tabs. */
  delimiter?: string;
  /** The decimal mark. */
  decimal?: "." | ",";
  /** Whether the first row holds column names. */
  header?: boolean;
  /** The name of a workbook's sheet. */
  sheet?: string;
}

/** How to read a graph file. */
export interface GraphFileOptions extends TableOptions, EdgeOptions, Omit<RunOptions, "seed"> {
  format?: GraphFormat;
  /** The columns or JSON fields that hold an edge's ends, by name or by number from 1. */
  source?: string;
  target?: string;
  /** The column or attribute that holds edge weights, or `null` to ignore them. */
  weight?: string | null;
  /** Keep the edges' directions, as the graph's `arcs`. */
  directed?: boolean;
  /** The ends are two kinds of node, whose ids get the prefixes `left:` and `right:`. */
  twoMode?: boolean;
  /** Keep what only writing GraphML or GEXF needs: every edge as it was listed, its attributes, and the layout. */
  keepOriginal?: boolean;
}

const name = satisfying("a name", (value) => typeof value === "string");

export function tableChecks(): Checks<TableOptions> {
  return {
    encoding: satisfying("an encoding's name", (value) => typeof value === "string"),
    delimiter: satisfying("one character", (value) => typeof value === "string" && /^[^"\r\n]$/.test(value)),
    decimal: oneOf(".", ","),
    header: flag,
    sheet: name,
  };
}

export function graphFileChecks(): Checks<GraphFileOptions> {
  const { seed: _, ...run } = runChecks();
  return {
    ...tableChecks(),
    ...run,
    format: oneOf(...GRAPH_FORMATS),
    source: name,
    target: name,
    weight: satisfying("a column's name or null", (value) => value === null || typeof value === "string"),
    ...edgeChecks(),
    directed: flag,
    twoMode: flag,
    keepOriginal: flag,
  };
}
