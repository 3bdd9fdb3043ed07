import { BlockfitError, setting, show, showSome } from "../errors.js";
import type { Attributes } from "./collector.js";

export function isMissingValue(value: unknown): boolean {
  return value === undefined || value === null || value === "" || Number.isNaN(value);
}

/** A column by its name, in any letter case if that is unambiguous. */
export function columnNamed(columns: Attributes, name: string): ArrayLike<unknown> {
  const names = [...columns.keys()];
  const alike = names.filter((other) => other.toLowerCase() === name.toLowerCase());
  const column = columns.get(name) ?? (alike.length === 1 ? columns.get(alike[0]) : undefined);
  if (column) return column;
  const present =
    names.length > 0
      ? `The columns are ${showSome(names, 20)}.`
      : `There are no columns: read the graph with a node table (${setting("nodes")}).`;
  throw new BlockfitError("invalid-option", `There is no column ${show(name)}. ${present}`);
}
