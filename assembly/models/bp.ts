// Belief propagation for the sparse block model (Decelle, Krzakala, Moore and Zdeborova), in single precision with
// four communities to a SIMD vector. Nodes are updated in order, each seeing the latest messages, or in batches.
import { Csr, rowStart } from "../graph/csr";
import { addScaled, dot, mulAdd, sumLanes } from "../math/lanes";
import { selectStream, uniform } from "../math/random";
import { exp32, log32 } from "../math/vector";
import { add, at, clear, copy, get, put, threadSlot } from "../memory";
import { Beliefs, massOf } from "./beliefs";
import { updateNarrow } from "./bp-narrow";

export function reverseEntries(graph: Csr, cursors: usize, reverse: usize): void {
  copy<i32>(cursors, graph.indptr, graph.rows);
  for (let entry = 0, end = rowStart(graph, graph.rows); entry < end; entry++) {
    const cursor = at<i32>(cursors, get<i32>(graph.indices, entry));
    put<i32>(reverse, entry, load<i32>(cursor));
    store<i32>(cursor, load<i32>(cursor) + 1);
  }
}

function normalise(row: usize, bytes: usize): f64 {
  let lanes = v128.load(row);
  for (let i: usize = 16; i < bytes; i += 16) lanes = f32x4.add(lanes, v128.load(row + i));
  const total = sumLanes<f32>(lanes);
  const scale = f32x4.splat(<f32>(1 / total));
  for (let i: usize = 0; i < bytes; i += 16) v128.store(row + i, f32x4.mul(v128.load(row + i), scale));
  return total;
}

/** Marginals near the shares, leaning by `lean` toward `labels` (if not null), and messages equal to them. */
export function startBeliefs(beliefs: Beliefs, labels: usize, lean: f64, seed: f64): void {
  const graph = beliefs.graph;
  const width = beliefs.width;
  selectStream(seed, 0);
  clear<f64>(beliefs.volumes, beliefs.k);
  for (let node = 0; node < graph.rows; node++) {
    const row = at<f32>(beliefs.marginals, node * width);
    const known = beliefs.known ? get<i32>(beliefs.known, node) : -1;
    for (let c = 0; c < beliefs.k; c++) {
      const guess =
        Math.exp(get<f32>(beliefs.logShares, c)) * (0.95 + 0.1 * uniform()) +
        (labels && get<i32>(labels, node) === c ? lean : 0);
      put<f32>(row, c, <f32>(known < 0 ? guess : f64(known === c)));
    }
    normalise(row, <usize>width * 4);
    for (let c = 0; c < beliefs.k; c++) add<f64>(beliefs.volumes, c, massOf(beliefs, node) * get<f32>(row, c));
  }
  for (let entry = 0, end = rowStart(graph, graph.rows); entry < end; entry++) {
    const source = at<f32>(beliefs.marginals, get<i32>(graph.indices, entry) * width);
    for (let i = 0; 4 * i < width; i++) put<v128>(at<f32>(beliefs.inbox, entry * width), i, get<v128>(source, i));
  }
}

/** From this width, a message's negligible entries are skipped. With many communities most are. */
const WIDE = 12;

/** A bit for each of the 32 entries from `first` that could lift a vote off its floor. */
function weightyEntries(message: usize, first: i32, width: i32): i32 {
  let bits = 0;
  for (let b = first, end = min(width, first + 32); b < end; b += 4)
    bits |= i32x4.bitmask(f32x4.gt(v128.load(at<f32>(message, b)), f32x4.splat(1e-10))) << (b - first);
  return bits;
}

function addMultiple(target: usize, factor: usize, row: usize, bytes: usize): void {
  const factors = v128.load32_splat(factor);
  for (let i: usize = 0; i < bytes; i += 16)
    v128.store(target + i, mulAdd<f32>(v128.load(target + i), factors, v128.load(row + i)));
}

function castWideVote(beliefs: Beliefs, message: usize, vote: usize): void {
  const bytes = <usize>beliefs.width * 4;
  for (let i: usize = 0; i < bytes; i += 16) v128.store(vote + i, f32x4.splat(0));
  for (let first = 0; first < beliefs.k; first += 32) {
    for (let bits = weightyEntries(message, first, beliefs.width); bits; bits &= bits - 1) {
      const b = first + ctz(bits);
      addMultiple(vote, at<f32>(message, b), beliefs.affinities + <usize>b * bytes, bytes);
    }
  }
}

function addWidePairs(beliefs: Beliefs, message: usize, cavity: usize, pairs: usize): void {
  const bytes = <usize>beliefs.width * 4;
  for (let first = 0; first < beliefs.k; first += 32) {
    for (let bits = weightyEntries(message, first, beliefs.width); bits; bits &= bits - 1) {
      const b = first + ctz(bits);
      addMultiple(pairs + <usize>b * bytes, at<f32>(message, b), cavity, bytes);
    }
  }
}

/** Writes each neighbour's vote, and the sum of their logarithms: one logarithm for four, since none is below 1e-7. */
function collectVotes(beliefs: Beliefs, first: i32, last: i32, votes: usize, logTotal: usize): void {
  const wide = beliefs.width >= WIDE;
  const k = wide ? 0 : beliefs.k;
  const bytes = <usize>beliefs.width * 4;
  const floor = f32x4.splat(1e-7);
  for (let entry = first; wide && entry < last; entry++)
    castWideVote(beliefs, beliefs.inbox + <usize>entry * bytes, votes + <usize>(entry - first) * bytes);
  for (let i: usize = 0; i < bytes; i += 16) {
    let total = f32x4.splat(0);
    let product = f32x4.splat(1);
    let message = beliefs.inbox + <usize>first * bytes;
    for (let entry = first, out = votes + i; entry < last; entry++, message += bytes, out += bytes) {
      let vote = wide ? v128.load(out) : f32x4.splat(0);
      for (let b = 0, row = beliefs.affinities + i; b < k; b++, row += bytes)
        vote = mulAdd<f32>(vote, v128.load32_splat(at<f32>(message, b)), v128.load(row));
      vote = f32x4.pmax(vote, floor);
      v128.store(out, vote);
      product = f32x4.mul(product, vote);
      if (((entry - first) & 3) !== 3) continue;
      total = f32x4.add(total, log32(product));
      product = f32x4.splat(1);
    }
    v128.store(logTotal + i, f32x4.add(total, log32(product)));
  }
}

/** Turns the votes' total into the node's marginal, and returns the log of its normaliser. */
function believe(beliefs: Beliefs, node: i32, scores: usize, field: usize): f64 {
  const known = beliefs.known ? get<i32>(beliefs.known, node) : -1;
  const mass = <f32>massOf(beliefs, node);
  let top: f32 = -f32.MAX_VALUE;
  for (let c = 0; c < beliefs.k; c++) {
    let score =
      known >= 0 && known !== c
        ? -1e30
        : get<f32>(scores, c) + get<f32>(beliefs.logShares, c) - mass * get<f32>(field, c);
    if (beliefs.cavities) put<f32>(beliefs.cavities, node * beliefs.width + c, <f32>score);
    if (beliefs.external) score += get<f32>(beliefs.external, node * beliefs.width + c);
    put<f32>(scores, c, <f32>score);
    if (score > top) top = <f32>score;
  }
  // Weights stop at exp(-50): lower ones would change nothing, and their products would be slow subnormal numbers.
  for (let i = 0; 4 * i < beliefs.width; i++) {
    const weights = exp32(f32x4.pmax(f32x4.sub(get<v128>(scores, i), f32x4.splat(top)), f32x4.splat(-50)));
    put<v128>(scores, i, v128.and(weights, i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(beliefs.k - 4 * i))));
  }
  return top + Math.log(normalise(scores, <usize>beliefs.width * 4));
}

function deliver(beliefs: Beliefs, first: i32, last: i32, messages: usize): void {
  const bytes = <usize>beliefs.width * 4;
  const kept = f32x4.splat(<f32>beliefs.damping);
  const damped = beliefs.damping > 0;
  for (let entry = first, message = messages; entry < last; entry++, message += bytes) {
    const target = beliefs.inbox + get<usize>(beliefs.reverse, entry) * bytes;
    for (let i: usize = 0; i < bytes; i += 16) {
      const fresh = v128.load(message + i);
      v128.store(target + i, damped ? mulAdd<f32>(fresh, kept, f32x4.sub(v128.load(target + i), fresh)) : fresh);
    }
  }
}

/** Replaces each vote by the message back, sums the edges' joint beliefs, and returns the log of their normalisers. */
function reply(beliefs: Beliefs, first: i32, last: i32, votes: usize, marginal: usize, pairs: usize): f64 {
  const wide = beliefs.width >= WIDE;
  const k = wide ? 0 : beliefs.k;
  const bytes = <usize>beliefs.width * 4;
  const floor = f32x4.splat(1e-12);
  let logTotal: f64 = 0;
  let product: f64 = 1;
  for (let entry = first, row = votes; entry < last; entry++, row += bytes) {
    const incoming = beliefs.inbox + <usize>entry * bytes;
    for (let i: usize = 0; i < bytes; i += 16) {
      const cavity = f32x4.div(v128.load(marginal + i), v128.load(row + i));
      v128.store(row + i, cavity);
      for (let b = 0, sums = pairs + i; b < k; b++, sums += bytes) {
        v128.store(
          sums,
          mulAdd<f32>(v128.load(sums), cavity, f32x4.pmax(floor, v128.load32_splat(at<f32>(incoming, b)))),
        );
      }
    }
    if (wide) addWidePairs(beliefs, incoming, row, pairs);
    product *= normalise(row, bytes);
    if (product < 1e200) continue;
    logTotal -= Math.log(product);
    product = 1;
  }
  return logTotal - Math.log(product);
}

function partialsOf(beliefs: Beliefs, chunk: i32): usize {
  return at<f64>(beliefs.partials, chunk * (beliefs.k * (beliefs.k + 2) + 2));
}

function meanField(beliefs: Beliefs, changes: usize, field: usize): void {
  clear<f32>(field, beliefs.width);
  for (let b = 0; b < beliefs.k; b++) {
    const volume = get<f64>(beliefs.volumes, b) + get<f64>(changes, b);
    addScaled<f32>(
      field,
      <f32>(beliefs.fieldScale * beliefs.affinityScale * volume),
      at<f32>(beliefs.affinities, b * beliefs.width),
      beliefs.width,
    );
  }
}

/**
 * Updates a chunk of the nodes from..to. With `inTurn`, each node's messages and its effect on the field count at
 * once. Otherwise they wait for `deliverMessages` and `settleBatch`, so that threads cannot see each other's work.
 */
export function updateBeliefs(chunk: i32, beliefs: Beliefs, from: i32, to: i32, chunkRows: i32, inTurn: bool): void {
  const graph = beliefs.graph;
  const k = beliefs.k;
  const width = beliefs.width;
  const partials = partialsOf(beliefs, chunk);
  const scores = beliefs.scratch + <usize>threadSlot * beliefs.scratchBytes;
  const field = at<f32>(scores, width);
  const pairs = at<f32>(field, width);
  clear<f64>(partials, k * (k + 2) + 2);
  clear<f32>(pairs, k * width);
  meanField(beliefs, partials, field);
  const start = from + chunk * chunkRows;
  const end = min(to, start + chunkRows);
  if (width === 4) updateNarrow(beliefs, start, end, rowStart(graph, from), inTurn, partials, scores);
  for (let node = start; width > 4 && node < end; node++) {
    const first = rowStart(graph, node);
    const last = rowStart(graph, node + 1);
    const votes = at<f32>(beliefs.outbox, inTurn ? 0 : (first - rowStart(graph, from)) * width);
    const marginal = at<f32>(beliefs.marginals, node * width);
    collectVotes(beliefs, first, last, votes, scores);
    add<f64>(
      partials,
      2 * k + 1,
      believe(beliefs, node, scores, field) - 0.5 * reply(beliefs, first, last, votes, scores, pairs),
    );
    for (let c = 0; c < k; c++) {
      const change = <f64>get<f32>(scores, c) - get<f32>(marginal, c);
      add<f64>(partials, c, massOf(beliefs, node) * change);
      add<f64>(partials, k + c, get<f32>(scores, c));
      add<f64>(partials, 2 * k, 0.5 * abs(change));
      put<f32>(marginal, c, get<f32>(scores, c));
      if (inTurn)
        addScaled<f32>(
          field,
          <f32>(beliefs.fieldScale * beliefs.affinityScale * massOf(beliefs, node) * change),
          at<f32>(beliefs.affinities, c * width),
          width,
        );
    }
    if (inTurn) deliver(beliefs, first, last, votes);
  }
  for (let i = 0; i < k * k; i++) put<f64>(partials, 2 * k + 2 + i, get<f32>(pairs, (i / k) * width + (i % k)));
}

export function deliverMessages(chunk: i32, beliefs: Beliefs, from: i32, to: i32, chunkRows: i32): void {
  const first = rowStart(beliefs.graph, from + chunk * chunkRows);
  const last = rowStart(beliefs.graph, min(to, from + (chunk + 1) * chunkRows));
  deliver(beliefs, first, last, at<f32>(beliefs.outbox, (first - rowStart(beliefs.graph, from)) * beliefs.width));
}

/** Adds the chunks' sums to the sweep's `totals`, and their changes to the volumes. */
export function settleBatch(beliefs: Beliefs, chunks: i32, totals: usize): void {
  for (let chunk = 0; chunk < chunks; chunk++) {
    addScaled<f64>(totals, 1, partialsOf(beliefs, chunk), beliefs.k * (beliefs.k + 2) + 2);
    addScaled<f64>(beliefs.volumes, 1, partialsOf(beliefs, chunk), beliefs.k);
  }
}

/** The sum over nodes of the chance that two draws from a node's marginal agree. */
export function selfAgreement(beliefs: Beliefs): f64 {
  let total: f64 = 0;
  for (let from = 0, end = beliefs.graph.rows * beliefs.width; from < end; from += 1024) {
    total += dot<f32>(at<f32>(beliefs.marginals, from), at<f32>(beliefs.marginals, from), min(1024, end - from));
  }
  return total;
}
