// Moves of whole blocks into others.
import { below, selectStream } from "../../math/random";
import { get, put } from "../../memory";
import { changeOfMove } from "./change";
import { useTables } from "./counting";
import { makeMove, prepareBlockMove } from "./move";
import { hasOverflowed, proposal, Search } from "./search";

/** For blocks from the cursor, until `budget` entries are read: the best partner found, or -1, and its change. */
export function findPartners(
  _chunk: i32,
  search: Search,
  attempts: i32,
  partners: usize,
  changes: usize,
  seed: f64,
  budget: i32,
): void {
  const level = search.level;
  useTables(search.tables);
  selectStream(seed, search.cursor);
  for (let left = budget; left > 0 && search.cursor < search.used; left -= 8 + level.length) {
    const block = search.cursor++;
    const first = get<i32>(search.starts, block);
    const size = get<i32>(search.starts, block + 1) - first;
    let best = -1;
    let lowest: f64 = Infinity;
    prepareBlockMove(search.move, level, block);
    for (let attempt = 0; attempt < attempts && size > 0; attempt++) {
      const other = proposal(search, get<i32>(search.members, first + below(size)), block, attempt, attempts);
      const change = other < 0 ? Infinity : changeOfMove(search.move, level, block, other, Infinity);
      if (!(change < lowest)) continue;
      best = other;
      lowest = change;
    }
    put<i32>(partners, block, best);
    put<f64>(changes, block, lowest);
  }
}

function findRoot(mergedInto: usize, block: i32): i32 {
  let root = block;
  while (get<i32>(mergedInto, root) !== root) root = get<i32>(mergedInto, root);
  put<i32>(mergedInto, block, root);
  return root;
}

/**
 * Merges the blocks in `order`, from the cursor, each into whatever holds its partner now, if that changes the length by
 * less than `limit`. Stops at `fewest` blocks. `mergedInto` starts with each block's own number.
 */
export function mergeBlocks(
  _chunk: i32,
  search: Search,
  order: usize,
  count: i32,
  partners: usize,
  mergedInto: usize,
  fewest: i32,
  limit: f64,
  budget: i32,
): void {
  const level = search.level;
  useTables(search.tables);
  for (let left = budget; left > 0 && search.cursor < count; left -= 8 + level.length) {
    const block = get<i32>(order, search.cursor++);
    const other = findRoot(mergedInto, get<i32>(partners, block));
    if (other === block) continue;
    prepareBlockMove(search.move, level, block);
    const change = changeOfMove(search.move, level, block, other, Infinity);
    if (!(change < limit)) continue;
    makeMove(search.move, level, block, other);
    put<i32>(mergedInto, block, other);
    search.change += change;
    search.moves++;
    if (get<i32>(level.occupied, 0) + get<i32>(level.occupied, 1) <= fewest || hasOverflowed(search))
      search.cursor = count;
  }
  for (let node = 0; node < search.graph.nodes && search.cursor === count; node++)
    put<i32>(search.labels, node, findRoot(mergedInto, get<i32>(search.labels, node)));
}
