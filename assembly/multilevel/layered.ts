// Leiden's steps where a node has a mass in each of several layers, and each layer has its own null model.
import { add, at, clear, get, put } from "../memory";
import { firstEntry, Level, tallyEdges, Workspace } from "./level";
import { APART, move, nextWaiting, ROUNDING } from "./moves";

/** Compressed rows: the layers that each node of a level is in, and its masses there, as doubles. */
@unmanaged
export class LayerMasses {
  indptr: usize;
  layers: usize;
  values: usize;
}

/** Each community's mass in each layer. It is a hash table where a full one would not be linear in size. */
@unmanaged
export class LayerTotals {
  layers: i32;
  /** Doubles, one for each layer. */
  prices: usize;
  /** Room for three slots for each mass of the finest level. A slot is a community plus 1, a layer and a double. */
  slots: usize;
  /** 0 while the table is a full one, which has a row for each community below `rows`. */
  capacity: i32;
  rows: i32;
  used: i32;
  /** Doubles, one for each layer, which are 0 between uses. */
  scratch: usize;
  /** Doubles: for each layer, a mass that no community there exceeds. */
  largest: usize;
}

export function massesOf(level: Level): LayerMasses {
  return changetype<LayerMasses>(level.layerMasses);
}

/** The address of a total. Unless `claim`, one that is not in the table is an empty slot's 0. */
// @inline
function totalAt(totals: LayerTotals, label: i32, layer: i32, claim: bool): usize {
  const capacity = totals.capacity;
  if (capacity === 0) return at<f64>(totals.slots, label * totals.layers + layer);
  const key = ((<u64>layer) << 32) | <u64>(label + 1);
  let slot = <i32>((((key * 0x9e3779b97f4a7c15) >> 32) * <u64>capacity) >> 32);
  let address = totals.slots + 16 * <usize>slot;
  while (load<u64>(address) !== key && load<u64>(address) !== 0) {
    slot = slot + 1 === capacity ? 0 : slot + 1;
    address = totals.slots + 16 * <usize>slot;
  }
  if (claim && load<u64>(address) === 0) {
    store<u64>(address, key);
    totals.used++;
  }
  return address + 8;
}

function addMasses(level: Level, totals: LayerTotals, node: i32, label: i32, sign: f64): void {
  const masses = massesOf(level);
  for (let i = get<i32>(masses.indptr, node), end = get<i32>(masses.indptr, node + 1); i < end; i++) {
    const layer = get<i32>(masses.layers, i);
    const address = totalAt(totals, label, layer, true);
    const total = load<f64>(address) + sign * get<f64>(masses.values, i);
    store<f64>(address, total);
    if (total > get<f64>(totals.largest, layer)) put<f64>(totals.largest, layer, total);
  }
}

export function countLayers(level: Level, totals: LayerTotals, labels: usize): void {
  const count = get<i32>(massesOf(level).indptr, level.nodes);
  let highest = 0;
  for (let node = 0; node < level.nodes; node++) highest = max(highest, get<i32>(labels, node));
  const rows = <i32>min(<i64>min(level.nodes, 2 * highest + 16), (6 * <i64>count) / max(1, totals.layers));
  const full = highest < rows;
  totals.rows = full ? rows : level.nodes;
  totals.capacity = full ? 0 : 3 * count + 1;
  totals.used = 0;
  clear<f64>(totals.largest, totals.layers);
  clear<f64>(totals.slots, full ? rows * totals.layers : 2 * totals.capacity);
  for (let node = 0; node < level.nodes; node++) addMasses(level, totals, node, get<i32>(labels, node), 1);
}

/** Brings the totals up to date after `labels` has taken a node out of the community `from`. */
export function shiftMasses(level: Level, totals: LayerTotals, labels: usize, node: i32, from: i32): void {
  const indptr = massesOf(level).indptr;
  // Slots that have been emptied are never freed, so a table that fills up is built again.
  const needed = totals.used + get<i32>(indptr, node + 1) - get<i32>(indptr, node);
  if (needed > 2 * get<i32>(indptr, level.nodes) || get<i32>(labels, node) >= totals.rows) {
    countLayers(level, totals, labels);
    return;
  }
  addMasses(level, totals, node, from, -1);
  addMasses(level, totals, node, get<i32>(labels, node), 1);
}

/** What a node pays, at resolution 1, to be with the other members of a community. */
// @inline
export function layeredPrice(level: Level, totals: LayerTotals, node: i32, label: i32, isMember: bool): f64 {
  const masses = massesOf(level);
  let price: f64 = 0;
  for (let i = get<i32>(masses.indptr, node), end = get<i32>(masses.indptr, node + 1); i < end; i++) {
    const layer = get<i32>(masses.layers, i);
    const mass = get<f64>(masses.values, i);
    const others = load<f64>(totalAt(totals, label, layer, false)) - (isMember ? mass : 0);
    price += get<f64>(totals.prices, layer) * mass * others;
  }
  return price;
}

/** No community's price for the node is below this. Only with signs can a price be negative. */
function lowestPrice(level: Level, totals: LayerTotals, node: i32): f64 {
  if (!level.signed) return 0;
  const masses = massesOf(level);
  let price: f64 = 0;
  for (let i = get<i32>(masses.indptr, node), end = get<i32>(masses.indptr, node + 1); i < end; i++) {
    const layer = get<i32>(masses.layers, i);
    price += min(0.0, get<f64>(totals.prices, layer)) * get<f64>(masses.values, i) * get<f64>(totals.largest, layer);
  }
  return price;
}

/** The weight inside a node's community less the positive weight outside, which is the most that another can offer. */
function leadInside(level: Level, node: i32, own: i32): f64 {
  const labels = level.labels;
  const offset = level.weights - level.indices;
  const end = at<i32>(level.indices, firstEntry(level, node + 1));
  let lead: f32 = 0;
  for (let entry = at<i32>(level.indices, firstEntry(level, node)); entry < end; entry += 4) {
    const bits = load<i32>(entry + offset);
    const outside = -i32(get<i32>(labels, load<i32>(entry)) !== own);
    lead += reinterpret<f32>((bits & ~(outside & (bits >> 31))) | (outside << 31));
  }
  return lead;
}

/** With two layers, as for signs, a community's masses are one vector. Pricing it costs less than asking whether to. */
function isPair(totals: LayerTotals): bool {
  return totals.layers === 2 && totals.capacity === 0;
}

/** What a node pays for each unit of a community's mass in each of two layers. */
// @inline
function pairRates(level: Level, totals: LayerTotals, node: i32): v128 {
  const masses = massesOf(level);
  const first = get<i32>(masses.indptr, node);
  const last = get<i32>(masses.indptr, node + 1) - 1;
  if (last < first) return f64x2.splat(0);
  const head = get<f64>(masses.values, first);
  const tail = last > first ? get<f64>(masses.values, last) : 0;
  const own = get<i32>(masses.layers, first) ? f64x2(tail, head) : f64x2(head, tail);
  return f64x2.mul(v128.load(totals.prices), own);
}

// @inline
function pairPrice(slots: usize, rates: v128, label: i32): f64 {
  const prices = f64x2.mul(rates, v128.load(at<f64>(slots, 2 * label)));
  return f64x2.extract_lane(prices, 0) + f64x2.extract_lane(prices, 1);
}

/** Visits nodes until `budget` entries are read. With `keepCount`, no community comes or goes. */
export function moveLayered(
  level: Level,
  work: Workspace,
  totals: LayerTotals,
  resolution: f64,
  keepCount: bool,
  budget: i32,
): void {
  const tally = work.tally;
  const touched = work.touched;
  const slots = totals.slots;
  for (let left = budget; left > 0 && work.waiting > 0; ) {
    const node = nextWaiting(level, work);
    put<u8>(work.queued, node, 0);
    left -= 4 + firstEntry(level, node + 1) - firstEntry(level, node);
    const own = get<i32>(level.labels, node);
    const alone = get<i32>(work.members, own) === 1;
    if (alone && keepCount) continue;
    const price = alone ? 0 : resolution * layeredPrice(level, totals, node, own, true);
    const lowest = resolution * lowestPrice(level, totals, node);
    if (!alone && leadInside(level, node, own) > price - lowest) continue;
    const count = tallyEdges(level, node, level.labels, work, 0);
    const inside = <f64>get<f32>(tally, own);
    let top = inside - price + ROUNDING * (abs(inside) + abs(price));
    let best = own;
    if (top < 0 && !alone && !keepCount) {
      top = 0;
      best = APART;
    }
    const pair = isPair(totals);
    const rates = pair ? pairRates(level, totals, node) : f64x2.splat(0);
    for (let i = 0; i < count; i++) {
      const label = get<i32>(touched, i);
      const offered = <f64>get<f32>(tally, label);
      put<f32>(tally, label, 0);
      if (!pair && (label === own || offered - lowest <= top)) continue;
      const asked = pair ? pairPrice(slots, rates, label) : layeredPrice(level, totals, node, label, false);
      const gain = offered - ROUNDING * abs(offered) - resolution * asked;
      if (gain <= top || label === own) continue;
      top = gain;
      best = label;
    }
    if (best === own) continue;
    move(level, work, node, best);
    shiftMasses(level, totals, level.labels, node, own);
  }
}

/** Each node at these places in the queue, if still alone, joins the best part of its community that it has weight to. */
export function growLayeredParts(
  level: Level,
  work: Workspace,
  totals: LayerTotals,
  parts: usize,
  resolution: f64,
  from: i32,
  to: i32,
): void {
  for (let place = from; place < to; place++) {
    const node = get<i32>(work.queue, place);
    if (!get<u8>(work.queued, node)) continue;
    const own = get<i32>(level.labels, node);
    let top: f64 = 0;
    let best = node;
    const lowest = resolution * lowestPrice(level, totals, node);
    const pair = isPair(totals);
    const rates = pair ? pairRates(level, totals, node) : f64x2.splat(0);
    for (let i = 0, count = tallyEdges(level, node, parts, work, 0); i < count; i++) {
      const part = get<i32>(work.touched, i);
      const offered = <f64>get<f32>(work.tally, part);
      put<f32>(work.tally, part, 0);
      const within = i32(get<i32>(level.labels, part) === own);
      if (!pair && (offered - lowest <= top || !within)) continue;
      const asked = pair ? pairPrice(totals.slots, rates, part) : layeredPrice(level, totals, node, part, false);
      const gain = offered - resolution * asked;
      if (!(i32(gain > top) & within)) continue;
      top = gain;
      best = part;
    }
    if (best === node) continue;
    put<i32>(parts, node, best);
    put<u8>(work.queued, best, 0);
    shiftMasses(level, totals, parts, node, node);
  }
}

/** Adds up the masses of each part, while the queue is still sorted by part. */
export function aggregateMasses(fine: Level, work: Workspace, totals: LayerTotals, coarse: Level): void {
  const from = massesOf(fine);
  const to = massesOf(coarse);
  const sums = totals.scratch;
  put<i32>(to.indptr, 0, 0);
  for (let part = 0, place = 0, count = 0; part < coarse.nodes; part++) {
    for (const end = get<i32>(work.members, part); place < end; place++) {
      const node = get<i32>(work.queue, place);
      for (let i = get<i32>(from.indptr, node); i < get<i32>(from.indptr, node + 1); i++) {
        const layer = get<i32>(from.layers, i);
        if (get<f64>(sums, layer) === 0) put<i32>(to.layers, count++, layer);
        add<f64>(sums, layer, get<f64>(from.values, i));
      }
    }
    for (let i = get<i32>(to.indptr, part); i < count; i++) {
      put<f64>(to.values, i, get<f64>(sums, get<i32>(to.layers, i)));
      put<f64>(sums, get<i32>(to.layers, i), 0);
    }
    put<i32>(to.indptr, part + 1, count);
  }
}
