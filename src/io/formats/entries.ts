// A matrix given by its entries, as a graph.
import { counted } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import type { Source } from "../source.js";

/** From 0. Without `value`, each is 1. */
export interface Entries {
  row: number[];
  column: number[];
  value: number[] | undefined;
}

export interface SparseEntries {
  rows: number;
  columns: number;
  /** What each entry is multiplied by in its mirror image: 1, -1, or 0 if it stands for none. */
  mirror: number;
  entries: Entries;
}

/** A missing entry of a matrix is no edge. It may be a tie that nobody recorded, so the user is told. */
export function warnOfMissing(source: Source, count: number): void {
  if (count > 0) source.warn(`Read ${counted(count, "missing entry", "missing entries")} of the matrix as no edge.`);
}

/** Entries at one place add up, as in SciPy. */
export function withRepeatsAdded(source: Source, matrix: SparseEntries): SparseEntries {
  const { row, column, value } = matrix.entries;
  const places = Float64Array.from(row, (own, i) => own * matrix.columns + column[i]);
  if (!value || places.toSorted().every((place, i, sorted) => place !== sorted[i - 1])) return matrix;
  const entries: Entries & { value: number[] } = { row: [], column: [], value: [] };
  for (const i of Uint32Array.from(row.keys()).sort((a, b) => places[a] - places[b])) {
    const repeats = entries.row.at(-1) === row[i] && entries.column.at(-1) === column[i];
    entries.value.push(value[i] + (repeats ? (entries.value.pop() ?? 0) : 0));
    if (repeats) continue;
    entries.row.push(row[i]);
    entries.column.push(column[i]);
  }
  source.warn(`Added up ${counted(row.length - entries.row.length, "repeated entry", "repeated entries")}.`);
  return { ...matrix, entries };
}

/** Nodes are named by their row numbers, from `first`. A matrix that is not square is a two-mode graph. */
export function entriesGraph(source: Source, matrix: SparseEntries, first: number): GraphParts {
  const { rows, columns, mirror, entries } = withRepeatsAdded(source, matrix);
  const collector = source.collector();
  const twoMode = rows !== columns || (source.options.twoMode === true && mirror === 0);
  const [left, right] = !twoMode ? [""] : source.options.twoMode ? ["left:", "right:"] : ["row:", "column:"];
  for (let row = 0; row < rows; row++) collector.declare(`${left}${row + first}`);
  for (let column = 0; twoMode && column < columns; column++) collector.declare(`${right}${column + first}`);
  if (rows !== columns) source.notes.push("not square, so rows and columns are the two sides of a bipartite graph");
  if (mirror < 0) source.warn("The matrix is skew-symmetric, so each pair was read as an edge of its positive entry.");
  warnOfMissing(source, entries.value?.filter(Number.isNaN).length ?? 0);
  source.at(undefined, () => {
    for (const [i, row] of entries.row.entries()) {
      const column = (twoMode ? rows : 0) + entries.column[i];
      const value = entries.value?.[i] ?? 1;
      if (mirror < 0 && value < 0) collector.link(column, row, -value);
      else if (value !== 0 && !Number.isNaN(value))
        collector.link(row, column, value, { directed: mirror > 0 ? false : undefined });
    }
  });
  return { ...collector.finish(mirror !== 0 || twoMode ? "list" : "matrix"), twoMode };
}
