// Files as other programs would save them, written without the library's help.
import { strToU8, zipSync } from "fflate";
import { range } from "./graphs.js";

const escaped = (text) => String(text).replace(/[&<]/g, (mark) => `&#${mark.charCodeAt(0)};`);

export const zip = (members) =>
  zipSync(
    Object.fromEntries(
      Object.entries(members).map(([name, data]) => [name, typeof data === "string" ? strToU8(data) : data]),
    ),
  );

const letters = (column) =>
  (column < 26 ? "" : letters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));

/** From each sheet's name to its rows. */
export function workbook(sheets) {
  const names = Object.keys(sheets);
  const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const cell = (value, column, row) =>
    `<c r="${letters(column)}${row + 1}"${typeof value === "number" ? `><v>${value}</v>` : ` t="inlineStr"><is><t>${escaped(value)}</t></is>`}</c>`;
  const sheet = (rows) =>
    `<worksheet><sheetData>${rows.map((cells, row) => `<row r="${row + 1}">${cells.map((value, column) => cell(value, column, row)).join("")}</row>`).join("")}</sheetData></worksheet>`;
  return zip({
    "xl/workbook.xml": `<workbook xmlns:r="${relations}"><sheets>${names.map((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="r${i}"/>`).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${names.map((_, i) => `<Relationship Id="r${i}" Type="${relations}/worksheet" Target="worksheets/sheet${i}.xml"/>`).join("")}</Relationships>`,
    ...Object.fromEntries(names.map((name, i) => [`xl/worksheets/sheet${i}.xml`, sheet(sheets[name])])),
  });
}

export function npy(shape, values, type = "f8") {
  const header = `${`{'descr': '<${type}', 'fortran_order': False, 'shape': (${shape.join(", ")},), }`.padEnd(117)}\n`;
  const data = { f8: Float64Array, i4: Int32Array }[type].from(values);
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\0\x76\0${header}`, "latin1"), Buffer.from(data.buffer)]);
}

/** The inverse of a decoder, found by trying every code. */
export function encode(text, encoding) {
  const decoder = new TextDecoder(encoding);
  const codes = [...range(128 * 256).map((i) => [128 + (i >> 8), i & 255]), ...range(256).map((byte) => [byte])];
  const bytes = new Map(
    codes.map((code) => [decoder.decode(Uint8Array.from(code), { stream: true }) + decoder.decode(), code]),
  );
  return Uint8Array.from([...text].flatMap((character) => bytes.get(character)));
}

const lines = (items, line) => items.map((item, i) => `${line(item, i)}\n`).join("");
const outgoing = (edges, id) => edges.filter(([from]) => from === id);
const incident = (edges, id) =>
  edges.filter((edge) => edge[0] === id || edge[1] === id).map(([a, b, weight]) => [a === id ? b : a, weight]);
const matrixOf = (ids, edges) =>
  ids.map((a) => new Map(incident(edges, a))).map((weights) => ids.map((b) => weights.get(b) ?? 0));
const records = (edges) => edges.map(([source, target, weight]) => ({ source, target, weight }));

const vertices = (ids) => `*Vertices ${ids.length}\n${lines(ids, (id, i) => `${i + 1} "${id}"`)}`;

function sparse(ids, edges, prefix) {
  const rows = ids.map((id) => incident(edges, id));
  const entries = rows.flat();
  return zip({
    [`${prefix}indptr.npy`]: npy(
      [ids.length + 1],
      range(ids.length + 1).map((row) => rows.slice(0, row).reduce((sum, { length }) => sum + length, 0)),
      "i4",
    ),
    [`${prefix}indices.npy`]: npy(
      [entries.length],
      entries.map(([id]) => ids.indexOf(id)),
      "i4",
    ),
    [`${prefix}data.npy`]: npy(
      [entries.length],
      entries.map(([, weight]) => weight),
    ),
    [`${prefix}shape.npy`]: npy([2], [ids.length, ids.length], "i4"),
  });
}

/**
 * Each takes ids and [source, target, weight] edges. The rest says what the format cannot hold: weights, lone nodes,
 * spaces in ids, or any ids but the numbers from `numberedFrom`.
 */
export const WRITERS = {
  SIF: {
    name: "a.sif",
    unweighted: true,
    write: (ids, edges) =>
      lines(ids, (id) => [id, ...outgoing(edges, id).flatMap(([, to], i) => (i ? [to] : ["pp", to]))].join("\t")),
  },
  TGF: {
    name: "a.tgf",
    write: (ids, edges) =>
      `${lines(ids, (id, i) => `${i} ${id}`)}#\n${lines(edges, ([a, b, weight]) => `${ids.indexOf(a)} ${ids.indexOf(b)} ${weight}`)}`,
  },
  LGL: {
    name: "a.lgl",
    spaceless: true,
    write: (ids, edges) =>
      ids.map((id) => `# ${id}\n${lines(outgoing(edges, id), ([, to, weight]) => `${to} ${weight}`)}`).join(""),
  },
  GDF: {
    write: (ids, edges) =>
      `nodedef>name VARCHAR\n${lines(ids, (id) => `'${id}'`)}edgedef>node1 VARCHAR,node2 VARCHAR,weight DOUBLE\n${lines(edges, ([a, b, weight]) => `'${a}',"${b}",${weight}`)}`,
  },
  DOT: {
    write: (ids, edges) =>
      `/* made by hand */ graph {\n${lines(ids, (id) => `"${id}";`)}${lines(edges, ([a, b, weight]) => `"${a}" -- "${b}" [weight=${weight}]`)}}`,
  },
  "DL edges": {
    write: (ids, edges) =>
      `DL n=${ids.length}\nformat = edgelist1\nlabels:\n${ids.map((id) => `"${id}"`)}\ndata:\n${lines(edges, ([a, b, weight]) => `${ids.indexOf(a) + 1} ${ids.indexOf(b) + 1} ${weight}`)}`,
  },
  "DL matrix": {
    write: (ids, edges) =>
      `dl n=${ids.length} labels embedded\ndata:\n${ids.map((id) => `"${id}"`).join(" ")}\n${lines(matrixOf(ids, edges), (row, i) => `"${ids[i]}" ${row.join(" ")}`)}`,
  },
  "DL half matrix": {
    numberedFrom: 1,
    write: (ids, edges) =>
      `dl n=${ids.length} format=lowerhalf diagonal=absent\ndata:\n${lines(matrixOf(ids, edges), (row, i) => row.slice(0, i).join(" "))}`,
  },
  METIS: {
    name: "a.graph",
    numberedFrom: 1,
    write: (ids, edges) =>
      `% note\n${ids.length} ${edges.length} 001\n${lines(ids, (id) => incident(edges, id).flat().join(" "))}`,
  },
  "adjacency list": {
    name: "a.adjlist",
    unweighted: true,
    spaceless: true,
    write: (ids, edges) => lines(ids, (id) => [id, ...outgoing(edges, id).map(([, to]) => to)].join(" ")),
  },
  "multiline adjacency list": {
    name: "a.adjlist",
    write: (ids, edges) =>
      ids
        .map(
          (id) =>
            `${id} ${outgoing(edges, id).length}\n${lines(outgoing(edges, id), ([, to, weight]) => `${to} {'kind': 'a, b', 'weight': ${weight}}`)}`,
        )
        .join(""),
  },
  DIMACS: {
    numberedFrom: 1,
    write: (ids, edges) =>
      `c note\np edge ${ids.length} ${edges.length}\n${lines(edges, (edge) => `e ${edge.join(" ")}`)}`,
  },
  "matrix without names": { numberedFrom: 0, write: (ids, edges) => lines(matrixOf(ids, edges), String) },
  "SciPy npz": { numberedFrom: 0, write: (ids, edges) => sparse(ids, edges, "") },
  "npz with prefixed keys": { numberedFrom: 0, write: (ids, edges) => sparse(ids, edges, "adj_") },
  workbook: {
    write: (ids, edges) =>
      workbook({
        Nodes: [["id"], ...ids.map((id) => [id])],
        Edges: [["Spring term"], [], ["From", "To", "Weight"], ...edges],
      }),
  },
  "JSON Lines": { noLoneNodes: true, write: (_, edges) => lines(records(edges), (record) => JSON.stringify(record)) },
  "JSON of neighbours": {
    unweighted: true,
    write: (ids, edges) =>
      JSON.stringify(Object.fromEntries(ids.map((id) => [id, outgoing(edges, id).map(([, to]) => to)]))),
  },
  "Cytoscape JSON": {
    write: (ids, edges) =>
      JSON.stringify({
        elements: { nodes: ids.map((id) => ({ data: { id } })), edges: records(edges).map((data) => ({ data })) },
      }),
  },
  "VOSviewer JSON": {
    write: (ids, edges) =>
      JSON.stringify({
        network: {
          items: ids.map((id) => ({ id })),
          links: edges.map(([a, b, strength]) => ({ source_id: a, target_id: b, strength })),
        },
      }),
  },
  GML: {
    write: (ids, edges) =>
      `graph [\n${lines(ids, (id, i) => `node [ id ${i} label "${escaped(id)}" ]`)}${lines(edges, ([a, b, weight]) => `edge [ source ${ids.indexOf(a)} target ${ids.indexOf(b)} weight ${weight} ]`)}]`,
  },
  GraphML: {
    write: (ids, edges) =>
      `<graphml><key id="w" for="edge" attr.name="weight" attr.type="double"/><graph edgedefault="undirected">${lines(ids, (id) => `<node id="${escaped(id)}"/>`)}${lines(edges, ([a, b, weight]) => `<edge target="${escaped(b)}" source="${escaped(a)}"><data key="w">${weight}</data></edge>`)}</graph></graphml>`,
  },
  GEXF: {
    write: (ids, edges) =>
      `<gexf><graph><nodes>${lines(ids, (id) => `<node id="${escaped(id)}"/>`)}</nodes><edges>${lines(edges, ([a, b, weight]) => `<edge weight="${weight}" source="${escaped(a)}" target="${escaped(b)}"/>`)}</edges></graph></gexf>`,
  },
  "Matrix Market": {
    numberedFrom: 1,
    write: (ids, edges) =>
      `%%MatrixMarket matrix coordinate real general\n${ids.length} ${ids.length} ${edges.length}\n${lines(edges, (edge) => edge.join(" "))}`,
  },
  Pajek: {
    write: (ids, edges) =>
      `# note\n${vertices(ids)}*Edges\n${lines(edges, ([a, b, weight]) => `${ids.indexOf(a) + 1} ${ids.indexOf(b) + 1} ${weight} c Blue`)}`,
  },
  "Pajek in layers": {
    write: (ids, edges) =>
      `${vertices(ids)}*Intra\n${[1, 2].map((layer) => lines(edges, ([a, b, weight]) => `${layer} ${ids.indexOf(a) + 1} ${ids.indexOf(b) + 1} ${weight / 2}`)).join("")}`,
  },
  "DL matrix with column labels": {
    write: (ids, edges) =>
      `dl n=${ids.length}\ncolumn labels:\n${ids.map((id) => `"${id}"`)}\ndata:\n${lines(matrixOf(ids, edges), (row) => row.join(" "))}`,
  },
  "matrix with missing entries": {
    write: (ids, edges) =>
      `,${ids}\n${lines(matrixOf(ids, edges), (row, i) => [ids[i], ...row.map((entry, j) => entry || ((i + j) % 3 ? 0 : "NA"))])}`,
  },
  "node-link JSON by position": {
    write: (ids, edges) =>
      JSON.stringify({
        nodes: ids.map((name) => ({ name })),
        links: edges.map(([a, b, value]) => ({ value, target: ids.indexOf(b), source: ids.indexOf(a) })),
      }),
  },
  "Kumu blueprint": {
    write: (ids, edges) =>
      JSON.stringify({
        elements: ids.map((label) => ({ type: "Person", label })),
        connections: edges.map(([from, to, weight]) => ({ type: "Knows", to, weight, from })),
      }),
  },
  "Kumu project": {
    write: (ids, edges) =>
      JSON.stringify({
        elements: ids.map((_id) => ({ _id, attributes: { label: "Someone" } })),
        connections: edges.map(([from, to, weight]) => ({ direction: "mutual", attributes: { weight }, from, to })),
      }),
  },
  "Neo4j's JSON Lines": {
    write: (ids, edges) =>
      lines(ids, (id) => JSON.stringify({ type: "node", id, labels: ["Person"] })) +
      lines(edges, ([a, b, weight], id) =>
        JSON.stringify({ type: "relationship", id, properties: { weight }, start: { id: a }, end: { id: b } }),
      ),
  },
  "Gephi Lite": {
    write: (ids, edges) =>
      JSON.stringify({
        graphDataset: {
          edgeData: Object.fromEntries(edges.map(([, , weight], key) => [key, { weight }])),
          fullGraph: {
            nodes: ids.map((key) => ({ key })),
            edges: edges.map(([source, target], key) => ({ key, source, target })),
          },
        },
      }),
  },
  "zipped CSV": {
    noLoneNodes: true,
    write: (_, edges) =>
      zip({
        "README.txt": "Friends",
        "data/edges.csv": `source,target,weight\n${lines(edges, ([a, b, weight]) => `"${a}","${b}",${weight}`)}`,
      }),
  },
};
