// Large edge lists with text ids, read from their bytes without becoming a string.

import type { Pointer } from "../../engine/arena.js";
import { TEXT_CORE } from "../../engine/cores/text.js";
import { NamedEdges } from "../../engine/generated/structs.js";
import { Run } from "../../engine/run.js";
import { describeRepairs, type GraphParts, isWeight, orderIds } from "../../graph/collector.js";
import { buildRows, checkSize } from "../../graph/csr.js";
import { parseNumber } from "../numbers.js";
import type { Table } from "../table.js";
import type { EdgeColumns } from "./edge-columns.js";
import { namedEnds } from "./end-names.js";
import { dataLines } from "./fast-edge-list.js";
import { IdNumbers, WINDOW_BYTES } from "./id-numbers.js";

const LINE_FEED = 10;
/** An id that is not UTF-8, or has space at an end, which the general reader would judge by its quotes. */
const UNCLEAR_ID = /\ufffd|^[^\S\n]|[^\S\n]$/m;

interface Scan extends Pick<EdgeColumns, "source" | "target" | "width" | "firstLine"> {
  weight?: number;
  accepts(weight: number): boolean;
}

/** Each line's two ends, numbered in the order of `ids`, and its weight. */
export interface ScannedLines {
  ids: string[];
  edges: number;
  loops: number;
  ends: Pointer;
  weights: Pointer;
}

function countLines(lines: Uint8Array): number {
  let count = 1;
  for (let at = 0; at < lines.length; at++) if (lines[at] === LINE_FEED) count++;
  return count;
}

/** Parses the weights that the kernel left, such as those with many digits. False if one is not accepted. */
function settleWeights(
  weights: Float64Array,
  window: string,
  start: Pointer,
  delimiter: string,
  accepts: Scan["accepts"],
): boolean {
  const number = /([\d.e+-]+)( *)(.?)/isy;
  for (let edge = 0; edge < weights.length; edge++) {
    if (weights[edge] > 0) continue;
    const at = -weights[edge] - start;
    number.lastIndex = at;
    const [, text, gap, next] = number.exec(window) ?? [];
    // A cell such as `1 200` or `5 May 2024` only begins with a number.
    const isWhole =
      window[at - 1] === '"'
        ? next === '"'
        : next === delimiter || "\t\r\n".includes(next) || (delimiter === " " && gap !== "");
    if (text === undefined || !isWhole) return false;
    weights[edge] = parseNumber(text) ?? NaN;
    if (!accepts(weights[edge])) return false;
  }
  return true;
}

/** `head` is the table that the file's first lines make. Undefined if any line needs the general reader. */
export async function scanNamedLines(
  run: Run,
  head: Table,
  columns: Scan,
  bytes: Uint8Array,
): Promise<ScannedLines | undefined> {
  const lines = dataLines(bytes, columns.firstLine);
  const most = Math.min(countLines(lines), Math.ceil((lines.length + 1) / 4));
  checkSize(0, most);
  const { arena, kernels } = run;
  const ends = arena.reserve(8 * most);
  const weights = columns.weight === undefined ? 0 : arena.reserve(8 * most);
  const top = arena.top;
  const window = arena.reserve(WINDOW_BYTES + 32);
  const numbers = new IdNumbers(arena, ends);
  const list = arena.struct(NamedEdges, {
    delimiter: head.delimiter.charCodeAt(0),
    width: columns.width,
    sourceColumn: columns.source,
    targetColumn: columns.target,
    weightColumn: columns.weight ?? -1,
    weights,
    ids: numbers.table,
  });
  for (let from = 0; from < lines.length; await run.pause()) {
    const to = from + WINDOW_BYTES >= lines.length ? lines.length : lines.lastIndexOf(LINE_FEED, from + WINDOW_BYTES);
    if (to < from || !numbers.makeRoom()) return undefined;
    const piece = arena.view(Uint8Array, window, to - from + 1);
    piece.set(lines.subarray(from, to));
    piece[to - from] = LINE_FEED;
    const first = numbers.edges;
    arena.setFields(NamedEdges, list, { deferred: 0 });
    if (!kernels.readNamedEdges(list, window, window + piece.length)) return undefined;
    if (arena.field(NamedEdges.deferred, list) > 0) {
      const fresh = arena.view(Float64Array, weights + 8 * first, numbers.edges - first);
      const text = new TextDecoder("latin1").decode(piece);
      if (!settleWeights(fresh, text, window, head.delimiter, columns.accepts)) return undefined;
    }
    from = to + 1;
    run.progress("reading", (0.8 * from) / lines.length);
  }

  const { edges, loops } = numbers;
  const names = numbers.newIds();
  if (UNCLEAR_ID.test(names)) return undefined;
  const found = names.split("\n");
  const { ids, positions } = orderIds(found, 0);
  const records = arena.view(Int32Array, ends, 2 * edges);
  for (let end = 0; ids !== found && end < records.length; end++) records[end] = positions[records[end]];
  arena.top = top;
  return { ids, edges, loops, ends, weights };
}

export function readNamedEdges(head: Table, columns: EdgeColumns, bytes: Uint8Array): Promise<GraphParts | undefined> {
  return Run.start(TEXT_CORE, head.source.options, 0, async (run) => {
    const accepts = (weight: number): boolean => weight > 0 && isWeight(weight);
    const scanned = await scanNamedLines(run, head, { ...columns, accepts }, bytes);
    if (!scanned) return undefined;
    const { ids, edges, loops, ends, weights } = scanned;
    // The first lines may pass an edge off as a header, which an id further down gives away.
    if (ids.some((id) => columns.names?.includes(id)) && !namedEnds(columns.names ?? [])) return undefined;
    const built = await run.steps(buildRows(run.arena, 1, { nodes: ids.length, edges, ends, weights }));
    return { rows: built.rows, ids, warnings: describeRepairs(built, loops, "list") };
  });
}
