// The JSON that Neo4j, Kumu and Gephi Lite export, as node-link data.
import { type Fields, isFields, type NodeLinkInput } from "../../graph/from-objects.js";

const fieldsOf = (value: unknown): Fields => (isFields(value) ? value : {});

/** Records in an array, or in an object under their ids. */
export function recordList(value: unknown): unknown[] {
  if (!isFields(value)) return Array.isArray(value) ? value : [];
  return Object.entries(value).map(([id, record]) => ({ id, ...fieldsOf(record) }));
}

/** A user's own property named `id` is not what the links refer to. */
function withId(id: unknown, { id: own, ...properties }: Fields): Fields {
  return { id, ...properties, ...(own !== undefined && { original_id: own }) };
}

function neo4jEnds(record: Fields): unknown[] {
  return [
    record.start ?? record.startNode ?? record.startNodeId ?? record.fromId,
    record.end ?? record.endNode ?? record.endNodeId ?? record.toId,
  ];
}

function isNeo4jNode(record: unknown): record is Fields {
  return isFields(record) && !("source" in record) && (record.type === "node" || Array.isArray(record.labels));
}

function isNeo4jRelationship(record: unknown): record is Fields {
  return (
    isFields(record) &&
    !("source" in record) &&
    (record.type === "relationship" || isFields(record.properties)) &&
    !neo4jEnds(record).includes(undefined)
  );
}

/** A query's export has nodes and relationships in its columns, in lists and in paths. */
function neo4jRecords(value: unknown): Fields[] {
  if (isNeo4jRelationship(value) || isNeo4jNode(value)) return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(neo4jRecords) : [];
}

/** Undefined for other JSON. A query repeats a node or a relationship in each row that matches it. */
export function fromNeo4j(data: unknown): NodeLinkInput | undefined {
  if (isFields(data) && (data.links ?? data.edges ?? data.elements)) return undefined;
  const records = neo4jRecords(data);
  const relationships = records.filter(isNeo4jRelationship);
  if (relationships.length === 0) return undefined;
  const idOf = (record: unknown): unknown => (isFields(record) ? (record.id ?? record.identity) : record);
  const nodes = new Map<string, Fields>();
  const ends = relationships.flatMap(neo4jEnds).filter(isFields);
  for (const node of [...records.filter((record) => !isNeo4jRelationship(record)), ...ends]) {
    const labels = Array.isArray(node.labels) ? { labels: node.labels.join(":") } : {};
    const id = idOf(node);
    if (!nodes.has(String(id))) nodes.set(String(id), withId(id, { ...labels, ...fieldsOf(node.properties) }));
  }
  const distinct = new Map(relationships.map((record) => [idOf(record) ?? record, record]));
  const links = [...distinct.values()].map((record) => {
    const [source, target] = neo4jEnds(record).map(idOf);
    return { label: record.label ?? record.type, ...fieldsOf(record.properties), source, target };
  });
  return { nodes: [...nodes.values()], links, directed: true };
}

/** A blueprint's connections name labels, unless the elements have ids. A project nests each item's fields. */
export function fromKumu({ elements, connections }: Fields): NodeLinkInput {
  const nodes = recordList(elements)
    .map(fieldsOf)
    .map(({ _id, id, attributes, ...rest }) => {
      const fields = { ...fieldsOf(attributes), ...rest };
      return withId(_id ?? id ?? fields.label, fields);
    });
  const all = recordList(connections).map(fieldsOf);
  const links = all.map(({ from, to, reversed, attributes, ...rest }) => ({
    ...fieldsOf(attributes),
    ...rest,
    source: reversed === true ? to : from,
    target: reversed === true ? from : to,
    undirected: rest.direction === "undirected" || rest.direction === "mutual",
  }));
  return { nodes, links, ...(all.some(({ direction }) => direction === "directed") && { directed: true }) };
}

/** Gephi Lite keeps a bare graphology graph, and beside it each item's fields under its key. */
export function fromGephiLite(dataset: Fields): NodeLinkInput {
  const graph = fieldsOf(dataset.fullGraph);
  const stored = (key: unknown, ...tables: string[]): Fields =>
    Object.assign({}, ...tables.map((table) => fieldsOf(fieldsOf(dataset[table])[String(key)])));
  const nodes = recordList(graph.nodes)
    .map(fieldsOf)
    .map(({ key }) => withId(key, stored(key, "layout", "nodeRenderingData", "nodeData")));
  const links = recordList(graph.edges)
    .map(fieldsOf)
    .map((edge) => ({ ...stored(edge.key, "edgeRenderingData", "edgeData"), ...edge }));
  return { ...graph, nodes, links };
}
