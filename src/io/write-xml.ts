// GraphML and GEXF.
import type { Graph } from "../graph/graph.js";
import type { ListedEdge } from "../graph/original.js";
import { type Column, typedColumn, escapeXml as xml } from "./write-columns.js";
import { heldEdges } from "./write-edges.js";

interface EdgeTable {
  edges: readonly ListedEdge[];
  directed: boolean;
  columns: Column[];
}

/** Contact lists, spells and Pajek's layers give an edge its time or layer outside its attributes. */
function withStamp(edge: ListedEdge, kind: string): ListedEdge {
  const { stamp = [], attributes = [] } = edge;
  const names = stamp.length > 1 ? ["start", "end"] : [kind];
  const missing = stamp.some(
    (part) => part !== undefined && !attributes.some(([, value]) => String(value) === String(part)),
  );
  const added = names.map((name, place): [string, unknown] => [name, stamp[place]]);
  return missing ? { ...edge, attributes: [...added, ...attributes] } : edge;
}

/** The edges as the file listed them, if those were kept, and otherwise as the graph holds them. */
function edgeTable(graph: Graph): EdgeTable {
  const { original, arcs, layers } = graph;
  let edges = layers ? original?.edges.map((edge) => withStamp(edge, layers.kind)) : original?.edges;
  edges ??=
    arcs &&
    Array.from(arcs.sources, (source, arc) => ({
      source,
      target: arcs.targets[arc],
      weight: arcs.weights?.[arc],
      directed: true,
    }));
  const listed = edges ?? [...heldEdges(graph)];
  const names = new Set(listed.flatMap(({ attributes }) => attributes?.map(([name]) => name) ?? []));
  const columns = [...names].map((name) =>
    typedColumn(
      name,
      listed.map(({ attributes }) => attributes?.findLast(([other]) => other === name)?.[1]),
    ),
  );
  const weightColumn = columns.find(({ name }) => name === "weight");
  if (weightColumn?.type === "long") weightColumn.type = "double";
  if (!weightColumn && listed.some(({ weight }) => weight !== undefined))
    columns.unshift({ name: "weight", type: "double", values: listed.map(({ weight }) => weight) });
  return { edges: listed, columns, directed: listed.some(({ directed }) => directed) };
}

function cells(columns: readonly Column[], row: number, write: (column: number, value: string) => string): string {
  return columns
    .map(({ values }, column) => (values[row] === undefined ? "" : write(column, xml(values[row]))))
    .join("");
}

export function* graphMl(graph: Graph, columns: Column[]): Generator<string> {
  const { edges, directed, columns: edgeColumns } = edgeTable(graph);
  const edgeKey = (column: number): string => (edgeColumns[column].name === "weight" ? "weight" : `e${column}`);
  yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n';
  for (const [i, { name, type }] of columns.entries())
    yield `  <key id="d${i}" for="node" attr.name="${xml(name)}" attr.type="${type}"/>\n`;
  for (const [i, { name, type }] of edgeColumns.entries())
    yield `  <key id="${edgeKey(i)}" for="edge" attr.name="${xml(name)}" attr.type="${type}"/>\n`;
  yield `  <graph edgedefault="${directed ? "directed" : "undirected"}">\n`;
  for (const [node, id] of graph.ids.entries())
    yield `    <node id="${xml(id)}">${cells(columns, node, (i, value) => `<data key="d${i}">${value}</data>`)}</node>\n`;
  for (const [row, edge] of edges.entries()) {
    const data = cells(edgeColumns, row, (i, value) => `<data key="${edgeKey(i)}">${value}</data>`);
    const exception = directed && edge.directed === false ? ' directed="false"' : "";
    yield `    <edge source="${xml(graph.ids[edge.source])}" target="${xml(graph.ids[edge.target])}"${exception}${data ? `>${data}</edge>` : "/>"}\n`;
  }
  yield "  </graph>\n</graphml>\n";
}

/** Gephi's names for a node's place, size and colour become GEXF's own elements. */
function visuals(columns: readonly Column[]): (node: number) => string {
  const numbers = new Map(
    columns.filter(({ type }) => type === "long" || type === "double").map(({ name, values }) => [name, values]),
  );
  return (node) => {
    const [x, y, z = 0, size, r, g, b] = ["x", "y", "z", "size", "r", "g", "b"].map(
      (name) => numbers.get(name)?.[node],
    );
    if (x === undefined || y === undefined) return "";
    const coloured = [r, g, b].every((part) => /^\d{1,3}$/.test(String(part)));
    return `<viz:position x="${x}" y="${y}" z="${z}"/>${size === undefined ? "" : `<viz:size value="${size}"/>`}${coloured ? `<viz:color r="${r}" g="${g}" b="${b}"/>` : ""}`;
  };
}

function* declarations(kind: string, columns: readonly Column[]): Generator<string> {
  yield `    <attributes class="${kind}" mode="static">\n`;
  for (const [i, { name, type }] of columns.entries())
    yield `      <attribute id="${i}" title="${xml(name)}" type="${type}"/>\n`;
  yield "    </attributes>\n";
}

/** NetworkX numbers parallel edges in `key`, and can open GEXF only if that has the name it gives it there. */
function withKeyRenamed(column: Column): Column {
  return column.name === "key" && column.type === "long" ? { ...column, name: "networkx_key" } : column;
}

export function* gexf(graph: Graph, all: Column[]): Generator<string> {
  const { edges, directed, columns: allOfEdges } = edgeTable(graph);
  const labels = all.find(({ name }) => name === "label")?.values;
  const weights = allOfEdges.find(({ name, type }) => name === "weight" && type === "double");
  const columns = all.filter(({ name }) => name !== "label");
  const edgeColumns = allOfEdges.filter((column) => column !== weights).map(withKeyRenamed);
  const values = (own: readonly Column[], row: number): string =>
    cells(own, row, (i, value) => `<attvalue for="${i}" value="${value}"/>`);
  const visualsOf = visuals(columns);
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield '<gexf xmlns="http://www.gexf.net/1.2draft" xmlns:viz="http://www.gexf.net/1.2draft/viz" version="1.2">\n';
  yield `  <graph defaultedgetype="${directed ? "directed" : "undirected"}" mode="static">\n`;
  yield* declarations("node", columns);
  if (edgeColumns.length > 0) yield* declarations("edge", edgeColumns);
  yield "    <nodes>\n";
  for (const [node, id] of graph.ids.entries()) {
    const label = labels ? labels[node] : id;
    yield `      <node id="${xml(id)}"${label === undefined ? "" : ` label="${xml(label)}"`}><attvalues>${values(columns, node)}</attvalues>${visualsOf(node)}</node>\n`;
  }
  yield "    </nodes>\n    <edges>\n";
  for (const [row, edge] of edges.entries()) {
    const weight = weights?.values[row];
    const data = values(edgeColumns, row);
    const more = `${directed && edge.directed === false ? ' type="undirected"' : ""}${weight === undefined ? "" : ` weight="${weight}"`}`;
    yield `      <edge id="${row}" source="${xml(graph.ids[edge.source])}" target="${xml(graph.ids[edge.target])}"${more}${data ? `><attvalues>${data}</attvalues></edge>` : "/>"}\n`;
  }
  yield "    </edges>\n  </graph>\n</gexf>\n";
}
