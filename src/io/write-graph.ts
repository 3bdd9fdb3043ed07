// A graph with its communities attached, as text in pieces.
import { BlockfitError } from "../errors.js";
import { checkGraph, type Graph } from "../graph/graph.js";
import { checkFit, checkSameNodes, type Fit } from "../methods/fit.js";
import { oneOf, required } from "../options.js";
import { csvPieces, zipColumns } from "./csv.js";
import { inLargePieces, jsonPieces, savedResult } from "./json.js";
import { longRows } from "./long-table.js";
import { spliceXml } from "./splice-xml.js";
import { type Column, nodeColumns, nodeScores, richerColumns } from "./write-columns.js";
import { heldEdges } from "./write-edges.js";
import { gexf, graphMl } from "./write-xml.js";

export const OUTPUT_FORMATS = ["csv", "json", "graphml", "gexf"] as const;
/** `csv` holds only ids and communities, with their times or strengths. `json` is the whole result, and also a node-link graph. */
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

function nodeLink(graph: Graph, columns: Column[]): object {
  function* nodes(): Generator<object> {
    for (const [node, id] of graph.ids.entries())
      yield Object.fromEntries([
        ["id", String(id)],
        ...columns.map(({ name, type, values }) => [
          name,
          type === "string" || typeof values[node] !== "string" ? values[node] : Number(values[node]),
        ]),
      ]);
  }
  function* links(): Generator<object> {
    for (const { source, target, weight, attributes = [] } of heldEdges(graph))
      yield {
        source: String(graph.ids[source]),
        target: String(graph.ids[target]),
        weight,
        ...Object.fromEntries(attributes),
      };
  }
  // NetworkX looks for `edges` from version 3.6, and for `links` before, as d3 does.
  return {
    directed: false,
    multigraph: graph.layers !== undefined,
    graph: {},
    nodes: nodes(),
    links: links(),
    edges: links(),
  };
}

/** A CSV has the `scores` that are named. The other formats have all that the fit has. */
export function graphPieces(
  graph: Graph,
  fit: Fit,
  format: OutputFormat,
  scores: readonly string[] = [],
): Iterable<string> {
  checkGraph(graph, "Writing");
  required(oneOf(...OUTPUT_FORMATS))(format, "format");
  checkFit(fit, "Writing");
  checkSameNodes(graph, fit);
  if (format === "csv") {
    const held = scores.length > 0 ? nodeScores(fit) : new Map<string, number[]>();
    const columns = scores.map((name) => {
      const column = held.get(name);
      if (!column)
        throw new BlockfitError(
          "invalid-option",
          `${fit.method} gives no ${name} for its nodes, so that column cannot be written.`,
        );
      return column;
    });
    const long = longRows(fit, columns);
    if (long) return csvPieces(["id", "community", long.column, ...scores], long.rows);
    return csvPieces(["id", "community", ...scores], zipColumns([fit.ids, fit.labels, ...columns]));
  }
  if (format === "json")
    return jsonPieces({ ...savedResult(fit), ...nodeLink(graph, nodeColumns(graph, fit, ["id"]).columns) });
  const { columns, renamed } = nodeColumns(graph, fit, [], richerColumns(fit));
  const markup = graph.original?.markup;
  // A node that only a node table or an edge names has no element to add to.
  if (markup?.format !== format || new Set(markup.nodes.map(({ node }) => node)).size < graph.nodeCount)
    return inLargePieces((format === "gexf" ? gexf : graphMl)(graph, columns));
  const held = new Set([...markup.columns].map((name) => renamed.get(name) ?? name));
  return inLargePieces(
    spliceXml(
      markup,
      columns.filter(({ name }) => !held.has(name)),
      renamed,
    ),
  );
}

/** The format that a file name asks for: CSV unless it ends in another's extension. */
export function formatOfName(name: string): OutputFormat {
  const extension = name.toLowerCase().split(".").at(-1);
  if (["gml", "net", "paj", "mtx", "gz", "xlsx", "xls", "tsv"].includes(extension ?? "")) {
    throw new BlockfitError(
      "invalid-option",
      `A .${extension} file cannot be written. End the name in .csv, .json, .graphml or .gexf.`,
    );
  }
  return OUTPUT_FORMATS.find((format) => format === extension) ?? "csv";
}
