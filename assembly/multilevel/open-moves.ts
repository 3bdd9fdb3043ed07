// Moves of single nodes that may also go where the node has no edge. Leiden looks only among a node's neighbours, and
// the best place for a node with enemies is often a community that holds none of them.
import { selectStream, uniform } from "../math/random";
import { exp } from "../math/scalar";
import { add, at, get, put } from "../memory";
import { LayerTotals, massesOf } from "./layered";
import { firstEntry, Level } from "./level";

/** In nats: a community this far behind the best is never drawn. */
const OUT_OF_REACH: f64 = 12;

/** A partition into k communities, where -1 is yet to be placed. */
@unmanaged
export class OpenMoves {
  labels: usize;
  /** For each community: its number of nodes, and doubles for its mass in each layer. */
  sizes: usize;
  totals: usize;
  /** Each node's component. The communities open to a component are a list that ends in -1. */
  components: usize;
  firstOpen: usize;
  nextOpen: usize;
  /** Scratch for each community: a double, a place in the list of options, and the last node that had it as one. */
  gains: usize;
  options: usize;
  seenBy: usize;
  /** May be null. Each node's single in `chances` gains the probability of its community in `tallied`. */
  tallied: usize;
  chances: usize;
}

function place(level: Level, layers: i32, state: OpenMoves, node: i32, label: i32, times: i32): void {
  const masses = massesOf(level);
  add<i32>(state.sizes, label, times);
  for (let i = get<i32>(masses.indptr, node), end = get<i32>(masses.indptr, node + 1); i < end; i++)
    add<f64>(state.totals, label * layers + get<i32>(masses.layers, i), times * get<f64>(masses.values, i));
}

export function startOpenMoves(level: Level, model: LayerTotals, state: OpenMoves): void {
  for (let node = 0; node < level.nodes; node++)
    if (get<i32>(state.labels, node) >= 0) place(level, model.layers, state, node, get<i32>(state.labels, node), 1);
}

// @inline
function offer(state: OpenMoves, node: i32, label: i32, count: i32): i32 {
  if (get<i32>(state.seenBy, label) === node) return count;
  put<i32>(state.seenBy, label, node);
  put<f64>(state.gains, label, 0);
  put<i32>(state.options, count, label);
  return count + 1;
}

/** Lists the options of a node that is in no community, `own` first, with their gains. Returns their count. */
function weighOptions(level: Level, model: LayerTotals, state: OpenMoves, node: i32, own: i32): i32 {
  let count = own >= 0 ? offer(state, node, own, 0) : 0;
  let open = get<i32>(state.firstOpen, get<i32>(state.components, node));
  for (; open >= 0; open = get<i32>(state.nextOpen, open))
    if (get<i32>(state.sizes, open) > 0) count = offer(state, node, open, count);
  const labels = state.labels;
  const seenBy = state.seenBy;
  const gains = state.gains;
  const offset = level.weights - level.indices;
  const end = at<i32>(level.indices, firstEntry(level, node + 1));
  for (let entry = at<i32>(level.indices, firstEntry(level, node)); entry < end; entry += 4) {
    const label = get<i32>(labels, load<i32>(entry));
    if (label < 0) continue;
    if (get<i32>(seenBy, label) !== node) count = offer(state, node, label, count);
    add<f64>(gains, label, load<f32>(entry + offset));
  }
  const masses = massesOf(level);
  const options = state.options;
  const stride = model.layers;
  for (let held = get<i32>(masses.indptr, node); held < get<i32>(masses.indptr, node + 1); held++) {
    const layer = get<i32>(masses.layers, held);
    const price = get<f64>(model.prices, layer) * get<f64>(masses.values, held);
    const totals = at<f64>(state.totals, layer);
    for (let i = 0; i < count; i++) {
      const label = get<i32>(options, i);
      add<f64>(gains, label, -price * get<f64>(totals, label * stride));
    }
  }
  return count;
}

function draw(state: OpenMoves, node: i32, count: i32, top: f64, inverseTemperature: f64): i32 {
  let odds: f64 = 0;
  for (let i = 0; i < count; i++) {
    const label = get<i32>(state.options, i);
    const behind = inverseTemperature * (top - get<f64>(state.gains, label));
    put<f64>(state.gains, label, behind > OUT_OF_REACH ? 0 : exp(-behind));
    odds += get<f64>(state.gains, label);
  }
  if (state.tallied && get<i32>(state.seenBy, get<i32>(state.tallied, node)) === node)
    add<f32>(state.chances, node, <f32>(get<f64>(state.gains, get<i32>(state.tallied, node)) / odds));
  let left = odds * uniform();
  let i = 0;
  for (; i + 1 < count; i++) {
    left -= get<f64>(state.gains, get<i32>(state.options, i));
    if (left < 0) break;
  }
  return get<i32>(state.options, i);
}

/**
 * Draws each node's community with odds of exp(`inverseTemperature` * quality), or at Infinity takes the best. No node leaves a
 * community of `least` nodes. Returns the number of moves.
 */
export function sweepOpen(
  level: Level,
  model: LayerTotals,
  state: OpenMoves,
  inverseTemperature: f64,
  least: i32,
  from: i32,
  to: i32,
  seed: f64,
): i32 {
  selectStream(seed, from);
  let moves = 0;
  for (let node = from; node < to; node++) {
    const own = get<i32>(state.labels, node);
    if (own >= 0) place(level, model.layers, state, node, own, -1);
    const count = weighOptions(level, model, state, node, own);
    if (count === 0) continue;
    let chosen = get<i32>(state.options, 0);
    for (let i = 1; i < count; i++)
      if (get<f64>(state.gains, get<i32>(state.options, i)) > get<f64>(state.gains, chosen))
        chosen = get<i32>(state.options, i);
    if (inverseTemperature < Infinity)
      chosen = draw(state, node, count, get<f64>(state.gains, chosen), inverseTemperature);
    if (own >= 0 && get<i32>(state.sizes, own) < least) chosen = own;
    place(level, model.layers, state, node, chosen, 1);
    put<i32>(state.labels, node, chosen);
    moves += i32(chosen !== own);
  }
  return moves;
}
