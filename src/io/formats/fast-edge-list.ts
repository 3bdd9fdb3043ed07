// Large edge lists of whole numbers, parsed and built on all threads without becoming a string.

import type { Pointer } from "../../engine/arena.js";
import { TEXT_CORE } from "../../engine/cores/text.js";
import { EdgeText } from "../../engine/generated/structs.js";
import { Run } from "../../engine/run.js";
import { describeRepairs, type GraphParts } from "../../graph/collector.js";
import { buildRows, checkSize } from "../../graph/csr.js";
import { sum } from "../../linalg/matrix.js";
import type { Table } from "../table.js";
import type { EdgeColumns } from "./edge-columns.js";

const CHUNK_BYTES = 1 << 19;
const LINE_FEED = 10;
/** Ids are ranked through a table with an entry for every number up to the largest. */
const MAX_RANKED_ID = 1 << 28;

export function dataLines(bytes: Uint8Array, firstLine: number): Uint8Array {
  let start = 0;
  let end = bytes.length;
  for (let line = 1; line < firstLine; line++) start = bytes.indexOf(LINE_FEED, start) + 1;
  if (bytes[start] === 0xef && bytes[start + 1] === 0xbb) start += 3;
  while (end > start && bytes[end - 1] <= 32) end--;
  return bytes.subarray(start, end);
}

/** Renumbers the ends from 0 in rising order of id, and returns the ids. */
async function rankIds(run: Run, text: Pointer, chunks: number, largest: number): Promise<string[]> {
  const { arena } = run;
  const seen = arena.allocate(largest + 1);
  const ranks = arena.reserve(4 * (largest + 1));
  await run.parallel(chunks, "markIds", text, seen);
  const [present, rankOf] = [arena.view(Uint8Array, seen, largest + 1), arena.view(Int32Array, ranks, largest + 1)];
  const ids: string[] = [];
  for (let id = 0; id <= largest; id++) if (present[id]) rankOf[id] = ids.push(`${id}`) - 1;
  if (ids.length <= largest) await run.parallel(chunks, "renumberIds", text, ranks);
  return ids;
}

/** `head` is the table that the file's first lines make. Undefined if any line needs the general reader. */
export async function readFastEdgeList(
  head: Table,
  columns: EdgeColumns,
  bytes: Uint8Array,
): Promise<GraphParts | undefined> {
  const { source, target, weight, width, firstLine } = columns;
  const plain = source === 0 && target === 1 && width === (weight === 2 ? 3 : 2);
  if (!plain || !head.sample.slice(1).every(({ cells }) => /^\d+$/.test(cells[0] + cells[1]))) return undefined;

  // Cut the text into chunks of whole lines, for the threads to share.
  const lines = dataLines(bytes, firstLine);
  const bounds = [0];
  while (bounds[bounds.length - 1] <= lines.length) {
    bounds.push(lines.indexOf(LINE_FEED, bounds[bounds.length - 1] + CHUNK_BYTES) + 1 || lines.length + 1);
  }
  const chunks = bounds.length - 1;

  return Run.start(TEXT_CORE, head.source.options, 4 * lines.length, async (run) => {
    const { arena } = run;
    const start = await run.upload(Uint8Array, lines);
    arena.allocate(16);
    arena.view(Uint8Array, start + lines.length, 1)[0] = LINE_FEED;
    const firstEdges = arena.allocate(4 * (chunks + 1));
    const reports = arena.reserve(8 * chunks);
    const text = arena.struct(EdgeText, {
      bounds: arena.write(
        Uint32Array,
        bounds.map((offset) => start + offset),
      ),
      firstEdges,
      reports,
      delimiter: head.delimiter.charCodeAt(0),
    });

    // The first pass counts each chunk's lines, which tells where its edges will go.
    await run.parallel(chunks, "countLines", text);
    let edges = 0;
    const counts = arena.view(Int32Array, firstEdges, chunks + 1);
    for (let chunk = 0; chunk <= chunks; chunk++) [counts[chunk], edges] = [edges, edges + counts[chunk]];
    // Fewer than four bytes a line means blank lines, which must not count toward the limit on edges.
    if (4 * edges > lines.length + 1) return undefined;
    checkSize(0, edges);

    // The second pass parses the lines. A chunk reports -1 as its largest id if it met a line that it cannot read.
    const ends = arena.reserve(8 * edges);
    const weights = weight === undefined ? 0 : arena.reserve(8 * edges);
    arena.setFields(EdgeText, text, { ends, weights });
    await run.parallel(chunks, "parseLines", text);
    const perChunk = Array.from(arena.view(Int32Array, reports, 2 * chunks));
    const largestIds = perChunk.filter((_, i) => i % 2 === 0);
    const largest = Math.max(...largestIds);
    if (largestIds.includes(-1) || largest > Math.min(MAX_RANKED_ID, 64 * edges)) return undefined;
    const ids = await run.scoped(() => rankIds(run, text, chunks, largest));

    // The text is no longer needed: moving the edges over it lets the sort reuse its memory.
    const moved = (pointer: Pointer): Pointer => {
      const destination = arena.reserve(8 * edges);
      new Uint8Array(arena.memory.buffer).copyWithin(destination, pointer, pointer + 8 * edges);
      return destination;
    };
    arena.top = start;
    const records = { nodes: ids.length, edges, ends: moved(ends), weights: weights && moved(weights) };
    const built = await run.steps(buildRows(arena, run.threads, records));
    return {
      rows: built.rows,
      ids,
      warnings: describeRepairs(built, sum(perChunk.filter((_, i) => i % 2 === 1)), "list"),
    };
  });
}
