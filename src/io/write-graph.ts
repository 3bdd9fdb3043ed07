// A graph with its communities attached, as text in pieces.
import { BlockfitError, show } from "../errors.js";
import { isMissingValue } from "../graph/columns.js";
import { checkGraph, type Graph } from "../graph/graph.js";
import { checkFit, type Fit } from "../methods/fit.js";
import { oneOf, required } from "../options.js";
import { csvPieces, zipColumns } from "./csv.js";
import { inLargePieces, jsonPieces, savedResult } from "./json.js";

export const OUTPUT_FORMATS = ["csv", "json", "graphml", "gexf"] as const;
/** `csv` holds only ids and communities. `json` is the whole result, and also a node-link graph. */
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

interface Column {
  name: string;
  type: "string" | "boolean" | "long" | "double";
  values: unknown[];
}

/** Text that a table held becomes a number again only where that changes nothing in it. */
function typedColumn(name: string, cells: ArrayLike<unknown>): Column {
  const values = Array.from(cells, (value) => (isMissingValue(value) ? undefined : value));
  const present = values.filter((value) => value !== undefined);
  const isNumber = (value: unknown): boolean =>
    Number.isFinite(value) || (typeof value === "string" && /^-?(0|[1-9]\d{0,14})(\.\d+)?(e[+-]?\d\d?)?$/i.test(value));
  if (present.length > 0 && present.every(isNumber)) {
    return {
      name,
      type: present.every((value) => Number.isSafeInteger(Number(value))) ? "long" : "double",
      values: values.map((value) => (value === undefined ? value : Number(value))),
    };
  }
  if (present.length > 0 && present.every((value) => typeof value === "boolean"))
    return { name, type: "boolean", values };
  return {
    name,
    type: "string",
    values: values.map((value) =>
      value === undefined ? value : typeof value === "object" ? JSON.stringify(value) : String(value),
    ),
  };
}

/** An attribute whose name is needed keeps its values under another. */
function nodeColumns(graph: Graph, fit: Fit & { confidence?: Float32Array }, reserved: string[]): Column[] {
  const added = new Map<string, ArrayLike<unknown>>([["community", fit.labels]]);
  if (fit.confidence)
    added.set(
      "confidence",
      Array.from(fit.confidence, (value) => Number(value.toFixed(4))),
    );
  const freeName = (name: string): string =>
    graph.attributes.has(`original_${name}`) ? freeName(`original_${name}`) : `original_${name}`;
  const kept = [...graph.attributes].map(
    ([name, values]) => [added.has(name) || reserved.includes(name) ? freeName(name) : name, values] as const,
  );
  return [...kept, ...added].map(([name, values]) => typedColumn(name, values));
}

function xml(value: unknown): string {
  const text = String(value);
  if (/[^\t\n\r\x7f-\x9f\P{Cc}]|[\ufffe\uffff]|\p{Cs}/u.test(text))
    throw new BlockfitError(
      "invalid-data",
      `XML cannot hold the control character in ${show(text)}. Write JSON instead.`,
    );
  return text.replace(/[&<>"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function* graphMl(graph: Graph, columns: Column[]): Generator<string> {
  yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n';
  for (const [i, { name, type }] of columns.entries())
    yield `  <key id="d${i}" for="node" attr.name="${xml(name)}" attr.type="${type}"/>\n`;
  if (graph.weights) yield '  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n';
  yield '  <graph edgedefault="undirected">\n';
  for (const [node, id] of graph.ids.entries()) {
    yield `    <node id="${xml(id)}">${columns.map(({ values }, i) => (values[node] === undefined ? "" : `<data key="d${i}">${xml(values[node])}</data>`)).join("")}</node>\n`;
  }
  for (const [source, target, weight] of graph.edges()) {
    yield `    <edge source="${xml(source)}" target="${xml(target)}"${graph.weights ? `><data key="weight">${weight}</data></edge>` : "/>"}\n`;
  }
  yield "  </graph>\n</graphml>\n";
}

function* gexf(graph: Graph, all: Column[]): Generator<string> {
  const labels = all.find(({ name }) => name === "label")?.values;
  const columns = all.filter(({ name }) => name !== "label");
  yield '<?xml version="1.0" encoding="UTF-8"?>\n<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n';
  yield '  <graph defaultedgetype="undirected" mode="static">\n    <attributes class="node" mode="static">\n';
  for (const [i, { name, type }] of columns.entries())
    yield `      <attribute id="${i}" title="${xml(name)}" type="${type}"/>\n`;
  yield "    </attributes>\n    <nodes>\n";
  for (const [node, id] of graph.ids.entries()) {
    const values = columns.map(({ values }, i) =>
      values[node] === undefined ? "" : `<attvalue for="${i}" value="${xml(values[node])}"/>`,
    );
    const label = labels ? labels[node] : id;
    yield `      <node id="${xml(id)}"${label === undefined ? "" : ` label="${xml(label)}"`}><attvalues>${values.join("")}</attvalues></node>\n`;
  }
  yield "    </nodes>\n    <edges>\n";
  let count = 0;
  for (const [source, target, weight] of graph.edges()) {
    yield `      <edge id="${count++}" source="${xml(source)}" target="${xml(target)}"${graph.weights ? ` weight="${weight}"` : ""}/>\n`;
  }
  yield "    </edges>\n  </graph>\n</gexf>\n";
}

function nodeLink(graph: Graph, columns: Column[]): object {
  function* nodes(): Generator<object> {
    for (const [node, id] of graph.ids.entries())
      yield Object.fromEntries([["id", String(id)], ...columns.map(({ name, values }) => [name, values[node]])]);
  }
  function* links(): Generator<object> {
    for (const [source, target, weight] of graph.edges())
      yield { source: String(source), target: String(target), weight: graph.weights && weight };
  }
  return { directed: false, multigraph: false, graph: {}, nodes: nodes(), links: links() };
}

export function graphPieces(graph: Graph, fit: Fit, format: OutputFormat): Iterable<string> {
  checkGraph(graph, "Writing");
  required(oneOf(...OUTPUT_FORMATS))(format, "format");
  checkFit(fit, "Writing");
  if (fit.ids?.length !== graph.nodeCount || fit.ids.some((id, node) => String(id) !== String(graph.ids[node]))) {
    throw new BlockfitError("invalid-data", "The fit's nodes are not the graph's. Pass the graph that was fitted.");
  }
  if (format === "csv") return csvPieces(["id", "community"], zipColumns([fit.ids, fit.labels]));
  if (format === "json")
    return jsonPieces({ ...savedResult(fit), ...nodeLink(graph, nodeColumns(graph, fit, ["id"])) });
  return inLargePieces((format === "gexf" ? gexf : graphMl)(graph, nodeColumns(graph, fit, [])));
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
