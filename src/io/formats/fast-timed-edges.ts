// Large edge lists whose times are numbers. The scanner of named edges reads that column as if it were weights.
import { TEXT_CORE } from "../../engine/cores/text.js";
import { Run } from "../../engine/run.js";
import { describeRepairs, type GraphParts, isWeight } from "../../graph/collector.js";
import { Stamps } from "../../graph/stamps.js";
import type { Table } from "../table.js";
import type { EdgeColumns } from "./edge-columns.js";
import { namedEnds } from "./end-names.js";
import { scanNamedLines } from "./fast-named-edges.js";

function scan(head: Table, columns: Parameters<typeof scanNamedLines>[2], bytes: Uint8Array) {
  return Run.start(TEXT_CORE, head.source.options, 0, async (run) => {
    const lines = await scanNamedLines(run, head, columns, bytes);
    return (
      lines && {
        ...lines,
        ends: run.arena.read(Int32Array, lines.ends, 2 * lines.edges),
        numbers: run.arena.read(Float64Array, lines.weights, lines.edges),
      }
    );
  });
}

/** `head` is the table that the file's first lines make. Undefined if any line needs the general reader. */
export async function readTimedEdges(
  head: Table,
  columns: EdgeColumns,
  bytes: Uint8Array,
): Promise<GraphParts | undefined> {
  const { source: file } = head;
  if (!file.options.time || columns.stamp.length !== 1) return undefined;
  const timed = await scan(head, { ...columns, weight: columns.stamp[0], accepts: Number.isFinite }, bytes);
  if (!timed) return undefined;
  const { ids, ends, loops } = timed;
  // The first lines may pass an edge off as a header, which an id further down gives away.
  if (ids.some((id) => columns.names?.includes(id)) && !namedEnds(columns.names ?? [])) return undefined;
  const accepts = (weight: number): boolean => weight > 0 && isWeight(weight);
  const weighted = columns.weight === undefined ? undefined : await scan(head, { ...columns, accepts }, bytes);
  if (columns.weight !== undefined && !weighted) return undefined;

  const stamps = new Stamps(file.options);
  for (const time of timed.numbers) stamps.add([time]);
  const remarks = { notes: file.notes, warnings: [] };
  const edges = { nodes: ids.length, ends, weights: weighted?.numbers };
  const { built, layers } = stamps.finish(edges, file.options.weight === null, remarks);
  return { rows: built.rows, ids, layers, warnings: [...remarks.warnings, ...describeRepairs(built, loops, "list")] };
}
