// NumPy arrays as graphs: a dense .npy matrix, and .npz archives of SciPy's sparse matrices or of edge indices.
import { counted, setting, show, showSome } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import { checkDeclaredNodes } from "../limits.js";
import type { Source } from "../source.js";
import type { Archive } from "../zip.js";
import { type Entries, entriesGraph, type SparseEntries } from "./entries.js";
import { type NumberArray, readNpy } from "./npy.js";

const ADJACENCY = /^(adj|a$|a[_.]|graph|network|edge|$)/i;

export class Arrays {
  readonly keys: string[];

  constructor(
    readonly source: Source,
    private readonly archive: Archive,
  ) {
    this.keys = archive.names.map((name) => name.slice(0, -4));
  }

  get(key: string): NumberArray | undefined {
    return this.keys.includes(key) ? readNpy(this.source, this.archive.read(`${key}.npy`)) : undefined;
  }

  /** The prefixes of the sparse matrices, such as `adj_` in `adj_indptr`. */
  get prefixes(): string[] {
    return this.keys
      .flatMap((key) => key.match(/^(.*?)(indptr|row|coords|offsets)$/)?.[1] ?? [])
      .filter((prefix) => this.keys.includes(`${prefix}shape`) || this.keys.includes(`${prefix}data`));
  }

  sparse(prefix: string): SparseEntries {
    const { source } = this;
    const format = new TextDecoder()
      .decode(this.archive.read(`${prefix}format.npy`).subarray(-12))
      .replaceAll("\0", "")
      .slice(-3);
    const [indptr, indices, row, column, coords, data, shape] = [
      "indptr",
      "indices",
      "row",
      "col",
      "coords",
      "data",
      "shape",
    ].map((name) => this.get(prefix + name)?.values);
    const count = (indices ?? row)?.length ?? (coords?.length ?? NaN) / 2;
    const damaged = source.error(`The sparse matrix is damaged, or is not CSR, CSC or COO. Save it after .tocsr().`);
    if (format === "bsr" || (data?.length ?? count) !== count || !(count >= 0)) throw damaged;
    let [major, minor] = coords
      ? [Array.from(coords).slice(0, count), Array.from(coords).slice(count)]
      : [Array.from(row ?? []), Array.from(column ?? indices ?? [])];
    for (let line = 1; indptr && line < indptr.length; line++) {
      if (indptr[line - 1] !== major.length || !(indptr[line] <= count)) throw damaged;
      while (major.length < indptr[line]) major.push(line - 1);
    }
    if (format === "csc") [major, minor] = [minor, major];
    const size = indptr ? indptr.length - 1 : 1 + major.concat(minor).reduce((a, b) => Math.max(a, b), 0);
    const [rows, columns] = Array.from(shape ?? [size, size]);
    const within = (list: number[], end: number): boolean =>
      list.length === count &&
      Number.isInteger(end) &&
      list.every((index) => Number.isInteger(index) && index >= 0 && index < end);
    if (!within(major, rows) || !within(minor, columns)) throw damaged;
    checkDeclaredNodes(source, Math.max(rows, columns), 8 * count + (indptr?.length ?? 0));
    return { rows, columns, mirror: 0, entries: { row: major, column: minor, value: data && Array.from(data) } };
  }
}

function denseEntries(source: Source, [rows, columns]: number[], values: ArrayLike<number>): SparseEntries {
  const entries: Entries & { value: number[] } = { row: [], column: [], value: [] };
  let missing = 0;
  for (let at = 0; at < values.length; at++) {
    const row = Math.floor(at / columns);
    const column = at % columns;
    if (values[at] === 0 || (row === column && rows === columns && !Number.isFinite(values[at]))) continue;
    if (Number.isNaN(values[at])) {
      missing++;
      continue;
    }
    entries.row.push(row);
    entries.column.push(column);
    entries.value.push(values[at]);
  }
  if (missing > 0) source.warn(`Read ${counted(missing, "missing entry", "missing entries")} (NaN) as no edge.`);
  return { rows, columns, mirror: 0, entries };
}

/** Two rows or two columns of node numbers, as graph-learning libraries hold edges. */
function edgeIndexGraph(
  source: Source,
  { shape, values }: NumberArray,
  weights?: ArrayLike<number>,
  nodes = 0,
): GraphParts {
  const count = values.length / 2;
  const ends = [0, 1].map((end) =>
    Array.from({ length: count }, (_, edge) => values[shape[1] === 2 ? 2 * edge + end : end * count + edge]),
  );
  if (
    !ends.every((list) => list.every((node) => Number.isInteger(node) && node >= 0)) ||
    (weights?.length ?? count) !== count
  )
    throw source.error(
      `The array is ${shape.join(" by ")}, but is neither a square matrix nor edges between numbered nodes.`,
    );
  const size = ends.flat().reduce((most, node) => Math.max(most, node + 1), nodes);
  checkDeclaredNodes(source, size, 8 * count + nodes);
  const collector = source.collector();
  for (let node = 0; node < size; node++) collector.declare(String(node));
  source.at(undefined, () => {
    for (let edge = 0; edge < count; edge++) collector.link(ends[0][edge], ends[1][edge], weights?.[edge]);
  });
  return collector.finish("list", weights !== undefined);
}

export function arrayGraph(
  source: Source,
  array: NumberArray,
  weights?: ArrayLike<number>,
  nodes?: number,
): GraphParts {
  const { shape, values } = array;
  if (
    shape.length === 2 &&
    shape[0] !== shape[1] &&
    shape.includes(2) &&
    !source.options.twoMode &&
    source.options.format !== "matrix"
  )
    return edgeIndexGraph(source, array, weights, nodes);
  if (shape.length !== 2 || (shape[0] !== shape[1] && !source.options.twoMode))
    throw source.error(
      `The array is ${shape.join(" by ")}, but an adjacency matrix is square. If rows and columns are two kinds of node, set ${setting("twoMode", true)}.`,
    );
  checkDeclaredNodes(source, Math.max(...shape), values.length);
  source.refuseNamedWeight();
  return entriesGraph(source, denseEntries(source, shape, values), 0);
}

export function readNpz(source: Source, archive: Archive): GraphParts {
  const arrays = new Arrays(source, archive);
  const { keys, prefixes } = arrays;
  const labelKey = ["labels", "label", "node_labels", "y"].find((key) => keys.includes(key));
  let labels: NumberArray | undefined;
  try {
    labels = arrays.get(labelKey ?? "");
  } catch {
    source.notes.push(`ignored: ${show(labelKey)}, which is not numbers`);
  }
  const prefix = prefixes.find((each) => ADJACENCY.test(each));
  const key = keys.length === 1 ? keys[0] : keys.find((each) => /^(a|adj\w*|edges|edge_?(index|list))$/i.test(each));
  const dense = prefix === undefined ? arrays.get(key ?? "") : undefined;
  let parts: GraphParts;
  if (dense) {
    const weightKey = source.options.weight ?? keys.find((each) => /^(edge_)?weights?$/.test(each));
    if (weightKey && !keys.includes(weightKey))
      throw source.error(`There is no array ${show(weightKey)} for ${setting("weight")}.`);
    parts = arrayGraph(source, dense, arrays.get(weightKey ?? "")?.values, labels?.shape[0]);
  } else if (prefix !== undefined) {
    source.refuseNamedWeight();
    parts = entriesGraph(source, arrays.sparse(prefix), 0);
  } else {
    throw source.error(
      `None of the arrays ${showSome(keys, 12)} is an adjacency matrix or an edge_index. Save the matrix with scipy.sparse.save_npz.`,
    );
  }
  if (dense || prefix) source.notes.push(`the graph is ${show(dense ? key : `${prefix}*`)}`);
  if (!labels || labels.values.length !== parts.ids?.length) return parts;
  return { ...parts, attributes: new Map([["label", Array.from(labels.values)]]) };
}
