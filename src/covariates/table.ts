// The ways a user can hand over a table, brought to one form.
import { BlockfitError, show } from "../errors.js";
import { type Attributes, checkId, type NodeId } from "../graph/collector.js";
import { columnNamed } from "../graph/columns.js";
import { Graph } from "../graph/graph.js";
import { joinNodeTable } from "../graph/join.js";
import { isList } from "../options.js";

/** Columns by name, or one object for each row. With an `id` field rows are joined by id, and otherwise by position. */
export type TableInput =
  Readonly<Record<string, ArrayLike<unknown>>> | ReadonlyMap<string, ArrayLike<unknown>> | readonly object[];

export function tableColumns(table: TableInput, what: string): Map<string, ArrayLike<unknown>> {
  if (Array.isArray(table)) {
    const odd = table.findIndex((row) => typeof row !== "object" || row === null);
    if (odd >= 0)
      throw new BlockfitError(
        "invalid-data",
        `${what}[${odd}] is ${show(table[odd])}, but must be an object of values.`,
      );
    const names = new Set(table.flatMap((row) => Object.keys(row)));
    return new Map(
      [...names].map((name) => [name, table.map((row) => (Object.hasOwn(row, name) ? row[name] : undefined))]),
    );
  }
  if (typeof table !== "object" || table === null)
    throw new BlockfitError(
      "invalid-option",
      `${what} must be a table, or an array of the graph's attribute names, but is ${show(table)}.`,
    );
  const columns = new Map<string, ArrayLike<unknown>>(table instanceof Map ? table : Object.entries(table));
  for (const [name, column] of columns) {
    if (!isList(column))
      throw new BlockfitError("invalid-data", `The column ${show(name)} must be an array, but is ${show(column)}.`);
  }
  return columns;
}

export function checkLengths(columns: Attributes, rows: number, unit: string): void {
  for (const [name, { length }] of columns) {
    if (length !== rows)
      throw new BlockfitError("invalid-data", `The column ${show(name)} has ${length} values for ${rows} ${unit}.`);
  }
}

export function isNameList(value: unknown): value is readonly string[] {
  return Array.isArray(value) && value.every((name) => typeof name === "string");
}

/** The columns in node order. A table with ids may add isolated nodes, after the graph's own. */
export function nodeColumns(
  graph: Graph,
  table: TableInput | readonly string[],
): { graph: Graph; columns: Attributes } {
  if (isNameList(table))
    return { graph, columns: new Map(table.map((name) => [name, columnNamed(graph.attributes, name)])) };
  const columns = tableColumns(table, "covariates");
  const idColumn = columns.get("id");
  checkLengths(
    columns,
    idColumn?.length ?? graph.nodeCount,
    idColumn ? "ids" : "nodes. Add an id column to join by id",
  );
  if (!idColumn) return { graph, columns };
  columns.delete("id");
  const ids = Array.from(idColumn, (id): NodeId => {
    checkId(id);
    return id;
  });
  const joined = new Graph(joinNodeTable(graph, ids, columns, "graph"));
  return nodeColumns(joined, [...columns.keys()]);
}
