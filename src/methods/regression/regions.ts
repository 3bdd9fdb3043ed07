// The nodes' names and groups, from a table whose columns may be called anything.
import { checkLengths, type TableInput, tableColumns } from "../../covariates/table.js";
import { BlockfitError, counted, show, showSome } from "../../errors.js";
import type { NodeId } from "../../graph/collector.js";
import { isMissingValue } from "../../graph/columns.js";
import { idKey } from "../../graph/join.js";
import type { Region } from "./types.js";

const GROUP_NAME = /^(group|lobe|network|system|module)$/i;
const MOST_GROUPS = 20;

/** Rows are joined by an `id` column, or else follow the nodes' order. */
export function regionsOf(ids: readonly NodeId[], table: TableInput, warn: (message: string) => void): Region[] {
  const columns = tableColumns(table, "nodes");
  const keys = columns.get("id");
  columns.delete("id");
  checkLengths(columns, keys?.length ?? ids.length, "nodes");
  const rowOf = new Map(Array.from(keys ?? ids, (id, row) => [idKey(id as NodeId), row]));
  const absent = ids.filter((id) => !rowOf.has(idKey(id)));
  if (absent.length === ids.length)
    throw new BlockfitError(
      "invalid-data",
      `No id in the node table matches a node. The networks have ${showSome(ids)}.`,
    );
  if (absent.length > 0) warn(`The node table has no row for ${counted(absent.length, "node")}: ${showSome(absent)}.`);

  const texts = [...columns]
    .map(([name, column]) => {
      const cells = ids
        .map((id) => column[rowOf.get(idKey(id)) ?? -1])
        .map((cell) => (isMissingValue(cell) ? undefined : String(cell)));
      return {
        name,
        cells,
        distinct: new Set(cells).size,
        words: cells.some((cell) => cell && Number.isNaN(Number(cell))),
      };
    })
    .sort((a, b) => b.distinct - a.distinct);
  const names =
    texts.find(({ name }) => /^name$/i.test(name)) ??
    texts.find(({ name, words, distinct }) => words && !GROUP_NAME.test(name) && 2 * distinct >= ids.length);
  const groups =
    texts.find(({ name }) => GROUP_NAME.test(name)) ??
    texts.find((column) => column !== names && column.words && column.distinct <= MOST_GROUPS);
  if (!names && !groups)
    warn(`The node table has no column of names or groups. Call them ${show("name")} and ${show("group")}.`);
  return ids.map((id, node) => ({
    name: names?.cells[node] ?? String(id),
    ...(groups?.cells[node] && { group: groups.cells[node] }),
  }));
}
