// Moves of single nodes: greedy, or drawn at a temperature.
import { selectStream, uniform } from "../../math/random";
import { add, get, put } from "../../memory";
import { changeOfMove } from "./change";
import { useTables } from "./counting";
import { degreeOf, hasOverflowed, moveNode, prepareMove, proposal, Search } from "./search";

/** A smaller gain may be rounding error, and following it could cycle. */
export const LEAST_GAIN: f64 = 1e-6;
/** In nats: an option this much worse than the best is as good as never drawn. */
const NEGLIGIBLE_GAP: f64 = 7;
/** A node whose next best block is this close may come to prefer it, even if no neighbour moves. */
const CLOSE_MARGIN: f64 = 1;

/** What the levels above could plausibly save on a node's move. */
function slackAbove(search: Search): f64 {
  return 2 + 0.5 * (<f64>search.move.outward + search.move.inward);
}

function unsettleNeighbours(search: Search, node: i32): void {
  const graph = search.graph;
  for (let entry = get<i32>(graph.indptr, node), end = get<i32>(graph.indptr, node + 1); entry < end; entry++)
    put<u8>(search.settled, get<i32>(graph.keys, entry) >> graph.directed, 0);
}

/** Draws among the node's block, `home` and some proposals. With `groups`, returns the probability of home's group. */
function visit(search: Search, node: i32, home: i32, groups: usize, attempts: i32, temperature: f64): f64 {
  const level = search.level;
  const from = get<i32>(search.labels, node);
  prepareMove(search, node);
  const slack = slackAbove(search) + NEGLIGIBLE_GAP * temperature;
  let best = from;
  let bestChange: f64 = 0;
  let nearest: f64 = Infinity;
  let lowest: f64 = 0;
  // The weight of all the options so far, and of those in home's group, in units of the likeliest's.
  let total: f64 = 1;
  let homeWeight = f64(groups !== 0 && get<i32>(groups, from) === get<i32>(groups, home));
  put<i32>(level.stamps, home, search.move.stamp);
  for (let attempt = home === from ? 0 : -1; attempt < attempts; attempt++) {
    const to = attempt < 0 ? home : proposal(search, node, from, attempt, attempts);
    if (to < 0) continue;
    const change = changeOfMove(search.move, level, from, to, lowest + slack);
    if (change < nearest) nearest = change;
    if (change > lowest + NEGLIGIBLE_GAP * temperature - LEAST_GAIN) continue;
    let chosen = true;
    if (temperature > 0) {
      const ratio = Math.exp(-abs(change - lowest) / temperature);
      const rescaled = change < lowest ? ratio : 1.0;
      const weight = change < lowest ? 1.0 : ratio;
      total = rescaled * total + weight;
      homeWeight = rescaled * homeWeight + (groups && get<i32>(groups, to) === get<i32>(groups, home) ? weight : 0);
      chosen = uniform() * total < weight;
    }
    if (change < lowest) lowest = change;
    if (!chosen) continue;
    best = to;
    bestChange = change;
  }
  put<u8>(search.settled, node, u8(nearest > CLOSE_MARGIN + 0.5 * NEGLIGIBLE_GAP * temperature));
  if (best !== from) {
    moveNode(search, node, best, bestChange);
    unsettleNeighbours(search, node);
  }
  return homeWeight / total;
}

/** Visits nodes from the cursor until `budget` entries are read. No block is emptied. */
export function sweepNodes(_chunk: i32, search: Search, attempts: i32, temperature: f64, seed: f64, budget: i32): void {
  useTables(search.tables);
  selectStream(seed, search.cursor);
  for (let left = budget; left > 0 && search.cursor < search.graph.nodes && !hasOverflowed(search); left--) {
    const node = search.cursor++;
    const from = get<i32>(search.labels, node);
    if (get<u8>(search.settled, node) || get<i32>(search.level.sizes, from) === 1) continue;
    visit(search, node, from, 0, attempts, temperature);
    left -= 8 + degreeOf(search.graph, node);
  }
}

/** The same at the posterior's own temperature, adding to `shares` each node's probability of the group of its block in `homes`. */
export function sampleNodes(
  _chunk: i32,
  search: Search,
  attempts: i32,
  homes: usize,
  groups: usize,
  shares: usize,
  seed: f64,
  budget: i32,
): void {
  useTables(search.tables);
  selectStream(seed, search.cursor);
  for (let left = budget; left > 0 && search.cursor < search.graph.nodes && !hasOverflowed(search); ) {
    const node = search.cursor++;
    const from = get<i32>(search.labels, node);
    const home = get<i32>(homes, node);
    const alone = get<i32>(search.level.sizes, from) === 1;
    add<f32>(
      shares,
      node,
      <f32>(
        (alone
          ? f64(get<i32>(groups, home) === get<i32>(groups, from))
          : visit(search, node, home, groups, attempts, 1))
      ),
    );
    left -= 8 + degreeOf(search.graph, node);
  }
}
