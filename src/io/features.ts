// Node features from a table, a Matrix Market file or a .npy array.
import { show, showSome } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import { idKey } from "../graph/join.js";
import { range } from "../linalg/matrix.js";
import type { Features } from "../methods/propagation/features.js";
import { decodeText, unpack } from "./bytes.js";
import { isMatrixMarket, type MarketMatrix, readMatrixMarket } from "./formats/matrix-market.js";
import { isNpy, readNpy } from "./formats/npy.js";
import { NODE_ID_NAMES } from "./node-table.js";
import { looksNumeric, parseFlag } from "./numbers.js";
import type { Source } from "./source.js";
import { findColumn, Table } from "./table.js";

function sparseFeatures({ rows, columns, symmetric, entries }: MarketMatrix): Features {
  const cells = entries.row.map((row, i) => ({ row, column: entries.column[i], value: entries.value?.[i] ?? 1 }));
  const mirrored = symmetric
    ? cells
        .filter(({ row, column }) => row !== column)
        .map(({ row, column, value }) => ({ row: column, column: row, value }))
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
        `${show(cells[idColumn])} is not in the graph. To keep nodes without edges, list them in --nodes.`,
        line,
      );
    if (ordered[node]) throw source.error(`The node ${show(cells[idColumn])} already has a row.`, line);
    ordered[node] = values[i];
  }
  const absent = graph.ids.filter((_, node) => !ordered[node]);
  if (absent.length > 0) throw source.error(`There is no row for the nodes ${showSome(absent)}.`);
  return ordered;
}

/** Without ids, rows are in the graph's node order. */
export async function featuresFromBytes(source: Source, packed: Uint8Array, graph: Graph): Promise<Features> {
  const bytes = await unpack(source, packed);
  let features: Features;
  if (isNpy(bytes)) {
    const { shape, values } = readNpy(source, bytes);
    if (shape.length > 2) throw source.error(`Features must be a matrix, but the array is ${shape.join(" by ")}.`);
    features = { rows: shape[0], columns: shape[1] ?? 1, values };
  } else {
    const text = await decodeText(source, bytes);
    features = isMatrixMarket(text.slice(0, 200), source.name)
      ? sparseFeatures(readMatrixMarket(source, text))
      : tableFeatures(source, text, graph);
  }
  const rows = "indptr" in features ? features.indptr.length - 1 : "rows" in features ? features.rows : features.length;
  if (rows !== graph.nodeCount)
    throw source.error(
      `There are ${rows} rows of features for ${graph.nodeCount} nodes. List every node, in the rows' order, in --nodes.`,
    );
  return features;
}
