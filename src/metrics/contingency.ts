import { BlockfitError, show } from "../errors.js";
import { isList } from "../options.js";

/** One label for each node, of any kind. */
export type Labels = ArrayLike<unknown>;

/** `encodeLabels` for a fit's own labels, by a table in place of a map. Undefined if one is not from -1 to n - 1. */
function encodeCommunities(labels: Int32Array): { codes: Int32Array; values: number[] } | undefined {
  const numbers = new Int32Array(labels.length + 1).fill(-1);
  const codes = new Int32Array(labels.length);
  const values: number[] = [];
  for (let node = 0; node < labels.length; node++) {
    const label = labels[node];
    if (label < -1 || label >= labels.length) return undefined;
    if (numbers[label + 1] < 0) numbers[label + 1] = values.push(label) - 1;
    codes[node] = numbers[label + 1];
  }
  return { codes, values };
}

/** Labels as numbers from 0, in order of appearance. */
export function encodeLabels(labels: Labels, name = "labels"): { codes: Int32Array; values: unknown[] } {
  const encoded = labels instanceof Int32Array && encodeCommunities(labels);
  if (encoded) return encoded;
  if (!isList(labels)) throw new BlockfitError("invalid-data", `${name} must be an array, but is ${show(labels)}.`);
  const numbers = new Map<unknown, number>();
  const codes = new Int32Array(labels.length);
  for (let node = 0; node < labels.length; node++) {
    const label = labels[node];
    if (label === undefined || label === null || Number.isNaN(label)) {
      throw new BlockfitError(
        "invalid-data",
        `${name}[${node}] is ${show(label)}. Leave out the nodes that have no label.`,
      );
    }
    codes[node] = numbers.get(label) ?? numbers.set(label, numbers.size).size - 1;
  }
  return { codes, values: [...numbers.keys()] };
}

export interface Cell {
  row: number;
  column: number;
  count: number;
}

/** How two labellings overlap. Only the occupied cells are kept. */
export interface Contingency {
  nodes: number;
  rowSizes: number[];
  columnSizes: number[];
  rowLabels: unknown[];
  columnLabels: unknown[];
  cells: Cell[];
}

export function contingency(first: Labels, second: Labels): Contingency {
  const [rows, columns] = [encodeLabels(first, "The first labelling"), encodeLabels(second, "The second labelling")];
  if (first.length !== second.length) {
    throw new BlockfitError(
      "invalid-data",
      `The labellings must cover the same nodes, but have ${first.length} and ${second.length}.`,
    );
  }
  const rowSizes = rows.values.map(() => 0);
  const columnSizes = columns.values.map(() => 0);
  const cells = new Map<number, Cell>();
  for (let node = 0; node < first.length; node++) {
    const row = rows.codes[node];
    const column = columns.codes[node];
    const key = row * columnSizes.length + column;
    const cell = cells.get(key);
    if (cell) cell.count++;
    else cells.set(key, { row, column, count: 1 });
    rowSizes[row]++;
    columnSizes[column]++;
  }
  return {
    nodes: first.length,
    rowSizes,
    columnSizes,
    rowLabels: rows.values,
    columnLabels: columns.values,
    cells: [...cells.values()],
  };
}
