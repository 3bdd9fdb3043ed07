// Graphs in JSON. Each layout is first put as node-link data.

import { BlockfitError } from "../../errors.js";
import { type Collector, type GraphParts, orderIds } from "../../graph/collector.js";
import { type Fields, idFieldOf, isFields, type NodeLinkInput, partsFromNodeLink } from "../../graph/from-objects.js";
import { isEdgeRecord } from "../../graph/input.js";
import { fieldHolding, keyOf } from "../../graph/link-ends.js";
import { parseJson, parseJsonLines } from "../parse-json.js";
import type { Source } from "../source.js";
import type { FilePreview } from "./file-preview.js";
import { edgeFields, edgeRecords } from "./json-ends.js";
import { fromGephiLite, fromKumu, fromNeo4j, recordList } from "./json-exports.js";
import { abridgeLinks } from "./json-link-runs.js";
import { arrayGraph } from "./npz.js";

const LINK_KEYS = ["links", "edges", "relationships", "relations", "connections", "rels", "ties", "arcs"];
const NODE_KEYS = ["nodes", "vertices", "entities"];

export function isJson({ head, text }: FilePreview): boolean {
  // JSON has no comments or code fences, but a file that begins with one should be told so, and not be read as a table.
  // The head has only whole lines, so it may stop short of JSON that is one long line.
  return /^\s*(?:(?:\/\/|#|\/\*|```).*\n\s*){0,20}(\{\s*["}]|\[\s*[[{\]])/.test(text ?? head);
}

export function isJsonLines({ head, extension }: FilePreview): boolean {
  // One array of records is JSON, whatever the file's name.
  const byName = (extension === "jsonl" || extension === "ndjson") && !/^\s*\[\s*[[{]/.test(head);
  return byName || /^\s*(\{\s*".*\}\s*\n\s*\{|\[[^[\n]*\]\s*\n\s*\[)/.test(head);
}

/** Cytoscape keeps fields under `data`, and a node's place beside it. */
function fromCytoscape(elements: unknown): NodeLinkInput {
  const all = (isFields(elements) ? [elements.nodes ?? [], elements.edges ?? []].flat() : [elements].flat()).filter(
    isFields,
  );
  const flat = all.map(
    ({ data, position }): Fields => ({ ...(isFields(position) && position), ...(isFields(data) && data) }),
  );
  return { nodes: flat.filter((fields) => !isEdgeRecord(fields)), links: flat.filter(isEdgeRecord) };
}

function fromVosViewer({ items = [], links }: Fields): NodeLinkInput {
  const renamed = ({ source_id, target_id, strength, ...rest }: Fields): Fields => ({
    ...rest,
    source: source_id,
    target: target_id,
    weight: strength,
    strength,
  });
  return { nodes: [items].flat(), links: [links].flat().filter(isFields).map(renamed) };
}

/** `{ a: ["b"] }`, `{ a: { b: 2 } }`, `{ a: { b: { weight: 2 } } }` or `{ a: [["b", 2]] }`. */
function fromNeighbours(data: Fields): NodeLinkInput {
  const links = Object.entries(data).flatMap(([source, others]) =>
    (Array.isArray(others) ? others : Object.entries(others as Fields)).map((other) =>
      isFields(other)
        ? { ...other, source, target: other.id ?? other.target }
        : edgeFields([source, ...[other].flat()]),
    ),
  );
  const targets = links.flatMap((link) =>
    isFields(link) && /^(string|number)$/.test(typeof link.target) ? [String(link.target)] : [],
  );
  const ids = orderIds([...new Set([...Object.keys(data), ...targets])], 0).ids;
  return {
    nodes: ids,
    links: links.map((link) =>
      isFields(link) && typeof link.target === "number" ? { ...link, target: String(link.target) } : link,
    ),
  };
}

/** NetworkX's adjacency_data. */
function fromAdjacency({ nodes, adjacency, directed }: Fields): NodeLinkInput {
  const records = [nodes].flat().filter(isFields);
  const links = (adjacency as unknown[]).flatMap((row, node) =>
    [row]
      .flat()
      .filter(isFields)
      .map(({ id, ...rest }) => ({ ...rest, source: records[node]?.id, target: id })),
  );
  return { nodes: records, links, directed: directed === true };
}

/** The first of `keys` that the object has, in any case. */
function under(data: Fields, keys: readonly string[]): unknown {
  const own = Object.keys(data).filter((key) => data[key] !== null);
  const [key] = keys.flatMap((wanted) => own.filter((name) => name.toLowerCase() === wanted));
  return key === undefined ? undefined : data[key];
}

function asNodeLink(data: unknown): NodeLinkInput {
  const neo4j = fromNeo4j(data);
  if (neo4j) return neo4j;
  if (Array.isArray(data))
    return data.some((item) => isFields(item) && isFields(item.data)) ? fromCytoscape(data) : { links: data };
  if (!isFields(data)) return {};
  if (isFields(data.graphDataset)) return fromGephiLite(data.graphDataset);
  if (Array.isArray(data.elements) && Array.isArray(data.connections)) return fromKumu(data);
  if (data.elements) return fromCytoscape(data.elements);
  if (isFields(data.network) && Array.isArray(data.network.links)) return fromVosViewer(data.network);
  if (Array.isArray(data.adjacency) && data.nodes) return fromAdjacency(data);
  const [links, nodes] = [under(data, LINK_KEYS), under(data, NODE_KEYS)];
  if (Array.isArray(links) && links.every((link) => typeof link === "object"))
    return links.some((link) => isFields(link?.data) && "source" in link.data)
      ? fromCytoscape({ nodes, edges: links })
      : { ...data, nodes: isFields(nodes) ? recordList(nodes) : (nodes as unknown[]), links };
  if (isFields(data.graph) && (data.graph.links ?? data.graph.edges)) return asNodeLink(data.graph);
  if (
    Object.keys(data).length > 0 &&
    Object.values(data).every((value) => typeof value === "object" && value !== null) &&
    !Array.isArray(data.nodes)
  )
    return fromNeighbours(data);
  return "source" in data ? { links: [data] } : data;
}

/** Nodes with no `id`, `key` or `name` take the field that the links use. */
function withIds(nodes: NodeLinkInput["nodes"], links: readonly unknown[] = []): NodeLinkInput["nodes"] {
  if (!Array.isArray(nodes) || !nodes.every(isFields) || idFieldOf(nodes)) return nodes;
  const ends = links
    .filter(isFields)
    .flatMap(({ source, target }) => [source, target].flatMap((end) => keyOf(end) ?? []));
  const field = fieldHolding(nodes, new Set(ends));
  return field === undefined ? nodes : nodes.map(({ [field]: id, ...rest }) => ({ id, ...rest }));
}

function graphOf(source: Source, data: unknown, collector?: Collector): GraphParts {
  const { weight, format } = source.options;
  const isRow = (row: unknown): boolean =>
    Array.isArray(row) &&
    row.length === (data as unknown[]).length &&
    row.every((cell) => cell === null || typeof cell === "number");
  if (Array.isArray(data) && data.length > (format === "matrix" ? 0 : 3) && data.every(isRow))
    return arrayGraph(source, { shape: [data.length, data.length], values: data.flat().map((cell) => cell ?? NaN) });
  const graph = asNodeLink(data);
  const given = graph.links ?? graph.edges;
  let links = Array.isArray(given) ? edgeRecords(source, given) : undefined;
  const apart = source.options.twoMode && !graph.nodes?.length;
  if (apart)
    links = links?.map((link) =>
      isFields(link) ? { ...link, source: `left:${link.source}`, target: `right:${link.target}` } : link,
    );
  const parts = source.at(undefined, () =>
    partsFromNodeLink(
      { ...graph, nodes: withIds(graph.nodes, links), links, edges: undefined },
      // Signs are read even where the weights' sizes are not.
      { weight: source.options.negative === "signed" ? (weight ?? undefined) : weight },
      collector ?? source.collector(),
    ),
  );
  return { ...parts, ids: parts.ids?.map(String), twoMode: apart };
}

/** Undefined if the whole text must be parsed, as it must for an error to name the right place. */
function readAbridged(source: Source, text: string): GraphParts | undefined {
  try {
    const abridged = abridgeLinks(source, text);
    if (!abridged || asNodeLink(abridged.data).links !== abridged.links) return undefined;
    return graphOf(source, abridged.data, abridged.collector);
  } catch (error) {
    if (error instanceof BlockfitError) return undefined;
    throw error;
  }
}

export function readJsonGraph(source: Source, text: string): GraphParts {
  return readAbridged(source, text) ?? graphOf(source, parseJson(source, text));
}

export function readJsonLines(source: Source, text: string): GraphParts {
  const records = parseJsonLines(source, text);
  if (records.length === 0) throw source.error("The file has no data.");
  return graphOf(source, fromNeo4j(records) ?? { links: records });
}
