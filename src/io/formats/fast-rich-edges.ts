// Large edge lists with times, layers or signs. The scanner of named edges reads each further column in a pass of its
// own, as if it held weights or ids, and the edges then go to the same collector as the general reader's.
import { TEXT_CORE } from "../../engine/cores/text.js";
import { Run } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { GraphParts } from "../../graph/collector.js";
import type { Table } from "../table.js";
import { type EdgeColumns, firstRows } from "./edge-columns.js";
import { namedEnds } from "./end-names.js";
import { scanNamedLines } from "./fast-named-edges.js";

type Column = (edge: number) => string | number;

function scan(head: Table, columns: EdgeColumns, bytes: Uint8Array) {
  return Run.start(TEXT_CORE, head.source.options, 0, async (run) => {
    const lines = await scanNamedLines(run, head, { ...columns, accepts: Number.isFinite }, bytes);
    return (
      lines && {
        ...lines,
        ends: run.arena.read(Int32Array, lines.ends, 2 * lines.edges),
        numbers: lines.weights ? run.arena.read(Float64Array, lines.weights, lines.edges) : undefined,
      }
    );
  });
}

/** `head` is the table that the file's first lines make. Undefined if any line needs the general reader. */
export async function readRichEdges(
  head: Table,
  columns: EdgeColumns,
  bytes: Uint8Array,
): Promise<GraphParts | undefined> {
  const { source: file } = head;
  const { names = [], stamp, weight, type } = columns;
  const { time } = file.options;
  const texts = (column: number) =>
    scan(head, { ...columns, source: column, target: column, weight: undefined }, bytes);
  // Neo4j lists nodes among the edges.
  if (names.includes("_id")) return undefined;

  const timed = time && stamp.length === 1 ? await scan(head, { ...columns, weight: stamp[0] }, bytes) : undefined;
  // Numbering texts that hardly repeat, as raw timestamps do, would save no time and take more memory.
  const rows = firstRows(head, columns.firstLine);
  if (!timed && stamp.some((column) => 2 * new Set(rows.map((row) => row[column])).size > rows.length))
    return undefined;
  const lines = timed && weight === undefined ? timed : await scan(head, columns, bytes);
  // The first lines may pass an edge off as a header, which an id further down gives away.
  if (!lines || (!namedEnds(names) && lines.ids.some((id) => names.includes(id)))) return undefined;
  const times = timed?.numbers;
  const stamps: Column[] = times ? [(edge) => times[edge]] : [];
  for (const column of times ? [] : stamp) {
    const cells = await texts(column);
    // A comma in a time may be a decimal mark.
    if (!cells || (time && cells.ids.some((text) => text.includes(",")))) return undefined;
    stamps.push((edge) => cells.ids[cells.ends[2 * edge]]);
  }
  const collector = file.collector();
  if (type !== undefined) {
    const kinds = await texts(type);
    if (!kinds) return undefined;
    collector.directed = kinds.ids.some((kind) => kind.toLowerCase() === "directed");
  }

  const { ids, ends, edges } = lines;
  const weights = weight === undefined ? undefined : lines.numbers;
  const details = { stamp: stamps.map((): unknown => undefined) };
  try {
    for (const id of ids) collector.declare(id);
    for (let edge = 0; edge < edges; edge++) {
      for (let field = 0; field < stamps.length; field++) details.stamp[field] = stamps[field](edge);
      collector.link(ends[2 * edge], ends[2 * edge + 1], weights?.[edge], details);
    }
  } catch (error) {
    // The general reader names the line.
    if (error instanceof BlockfitError) return undefined;
    throw error;
  }
  return file.at(undefined, () => collector.finish("list", weights !== undefined));
}
