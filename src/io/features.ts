// Node features from a table, a Matrix Market file or a .npy array.
import { setting, show, showSome } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import { idKey } from "../graph/join.js";
import { range } from "../linalg/matrix.js";
import type { Features } from "../methods/feature-input.js";
import { type SparseEntries, withRepeatsAdded } from "./formats/entries.js";
import { extensionOf } from "./formats/index.js";
import { isMatrixMarket, readMatrixMarket } from "./formats/matrix-market.js";
import { isNpy, type NumberArray, readNpy } from "./formats/npy.js";
import { Arrays } from "./formats/npz.js";
import { NODE_ID_NAMES } from "./node-table.js";
import { looksNumeric, parseFlag } from "./numbers.js";
import type { Source } from "./source.js";
import { findColumn, Table } from "./table.js";
import { textOf, unwrap } from "./unwrap.js";

function sparseFeatures({ rows, columns, mirror, entries }: SparseEntries): Features {
  const cells = entries.row.map((row, i) => ({ row, column: entries.column[i], value: entries.value?.[i] ?? 1 }));
  const mirrored = mirror
    ? cells
        .filter(({ row, column }) => row !== column)
        .map(({ row, column, value }) => ({ row: column, column: row, value: mirror * value }))
    : [];
  const sorted = cells.concat(mirrored).sort((a, b) => a.row - b.row || a.column - b.column);
  const indptr = new Int32Array(rows + 1);
  for (const { row } of sorted) indptr[row + 1]++;
  for (let row = 0; row < rows; row++) indptr[row + 1] += indptr[row];
  return { columns, indptr, indices: sorted.map(({ column }) => column), values: sorted.map(({ value }) => value) };
}

/** Rows are joined by id if the first column holds the graph's ids, or a column is named as one. */
function tableFeatures(source: Source, text: string, graph: Graph): Features {
  const table = new Table(source, text);
  const [{ cells: first, line }] = table.sample;
  const all = table.rowsFrom(line);
  const nodeOf = new Map(graph.ids.map((id, node) => [idKey(id), node]));
  const isValue = (cell: string): boolean => looksNumeric(cell) || parseFlag(cell) !== undefined;
  const counting = all.length === graph.nodeCount + 1 && first.every((cell, i) => cell === String(i));
  const header =
    source.options.header ??
    (counting || !first.slice(1).every(isValue) || !(isValue(first[0]) || nodeOf.has(idKey(first[0]))));
  const rows = all.slice(Number(header));
  if (rows.length === 0) throw source.error("The file has a header but no rows.");
  const width = rows[0].cells.findLastIndex(Boolean) + 1;
  const names = header ? [...(first.length < width ? [""] : []), ...first] : [];
  const holdsIds =
    rows.length > 2 &&
    new Set(rows.map(({ cells }) => nodeOf.get(idKey(cells[0])) ?? -1).filter((node) => node >= 0)).size ===
      graph.nodeCount;
  const idColumn = Math.max(findColumn(names, NODE_ID_NAMES), holdsIds ? 0 : -1);
  const columns = range(Math.max(width, names.findLastIndex(Boolean) + 1)).filter(
    (column) => column !== idColumn && names[column] !== "",
  );
  table.decimalMark(line + Number(header), (column) => column !== idColumn);
  const values = rows.map((row) => {
    table.checkWidth(row, Math.max(width, names.length));
    return Float32Array.from(
      columns,
      (column) =>
        parseFlag(row.cells[column]) ??
        table.number(row.cells[column], row.line, () => `Feature ${show(names[column] ?? column + 1)}`),
    );
  });
  if (idColumn < 0) return values;

  const ordered = new Array<Float32Array>(graph.nodeCount);
  for (const [i, { cells, line }] of rows.entries()) {
    const node = nodeOf.get(idKey(cells[idColumn] ?? ""));
    if (node === undefined)
      throw source.error(
        `${show(cells[idColumn])} is not in the graph. To keep nodes without edges, list them in ${setting("nodes")}.`,
        line,
      );
    if (ordered[node]) throw source.error(`The node ${show(cells[idColumn])} already has a row.`, line);
    ordered[node] = values[i];
  }
  const absent = graph.ids.filter((_, node) => !ordered[node]);
  if (absent.length > 0) throw source.error(`There is no row for the nodes ${showSome(absent)}.`);
  return ordered;
}

function denseFeatures(source: Source, { shape, values }: NumberArray): Features {
  if (shape.length > 2) throw source.error(`Features must be a matrix, but the array is ${shape.join(" by ")}.`);
  return { rows: shape[0], columns: shape[1] ?? 1, values };
}

/** An archive may hold the graph too. */
function archivedFeatures(arrays: Arrays): Features {
  const { source, keys, prefixes } = arrays;
  const isFeatures = (name: string): boolean => /^(attr|(node_)?feat|x$|$)/i.test(name);
  const prefix = prefixes.find(isFeatures);
  if (prefix !== undefined) return sparseFeatures(withRepeatsAdded(source, arrays.sparse(prefix)));
  const dense = arrays.get((keys.length === 1 ? keys[0] : keys.find(isFeatures)) ?? "");
  if (!dense) throw source.error(`None of the arrays ${showSome(keys, 12)} is named as features, such as attr_* or x.`);
  return denseFeatures(source, dense);
}

/** Without ids, rows are in the graph's node order. */
export async function featuresFromBytes(source: Source, packed: Uint8Array, graph: Graph): Promise<Features> {
  const contents = await unwrap(source, packed);
  let features: Features;
  if ("arrays" in contents) {
    features = archivedFeatures(new Arrays(source, contents.arrays));
  } else if ("bytes" in contents && isNpy(contents.bytes)) {
    features = denseFeatures(source, readNpy(source, contents.bytes));
  } else {
    const [table, text] = await textOf(source, contents, ["features"]);
    features = isMatrixMarket({ head: text.slice(0, 200), extension: extensionOf(source) })
      ? sparseFeatures(withRepeatsAdded(source, readMatrixMarket(source, text)))
      : tableFeatures(table, text, graph);
  }
  const rows = "indptr" in features ? features.indptr.length - 1 : "rows" in features ? features.rows : features.length;
  if (rows !== graph.nodeCount)
    throw source.error(
      `There are ${rows} rows of features for ${graph.nodeCount} nodes. List every node, in the rows' order, in ${setting("nodes")}.`,
    );
  return features;
}
