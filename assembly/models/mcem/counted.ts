// Where covariates take few values, non-edges are counted by pattern, and nodes of one type pay the same for them.
import { rowStart } from "../../graph/csr";
import { listRow, sumRows, widened } from "../../linalg/rows";
import { addCounts } from "../../math/lanes";
import { add, at, get, put } from "../../memory";
import { PairModel } from "./pairs";
import { EmState } from "./state";

/** As in src/methods/mcem/sampler.ts. */
const MOVES_KEPT = 128;

function histogramOf(state: EmState, node: i32): usize {
  return at<i32>(state.histograms, get<i32>(state.model.types, node) * state.k * state.model.patternCount);
}

export function selfPattern(model: PairModel, node: i32): i32 {
  return get<u8>(model.patternOf, get<i32>(model.types, node) * (model.typeCount + 1));
}

/** Adds the node to a block in the histograms and its neighbours' counts, or with an `amount` of -1 takes it out. */
function countNode(state: EmState, node: i32, block: i32, amount: i32): void {
  const model = state.model;
  const patterns = model.patternOf + <usize>(get<i32>(model.types, node) * model.typeCount);
  const rowBytes = <usize>(state.k * model.patternCount) * 4;
  let row = at<i32>(state.histograms, block * model.patternCount);
  for (let type = 0, types = model.typeCount; type < types; type++, row += rowBytes)
    add<i32>(row, get<u8>(patterns, type), amount);
  if (!state.tallies.neighbours) return;
  const counts = at<i32>(state.tallies.neighbours, block);
  const indices = model.graph.indices;
  for (
    let entry = rowStart(model.graph, node), end = rowStart(model.graph, node + 1), k = state.k;
    entry < end;
    entry++
  )
    add<i32>(counts, get<i32>(indices, entry) * k, amount);
}

/** Call while the histograms leave the node out. */
function countPairs(state: EmState, node: i32, block: i32, amount: f64): void {
  const width = state.k * state.model.patternCount;
  addCounts(at<f64>(state.tallies.pairs, block * width), amount, histogramOf(state, node), width);
}

export function countLabels(state: EmState): void {
  for (let node = 0; node < state.model.graph.rows; node++) {
    countPairs(state, node, get<i32>(state.labels, node), 1);
    countNode(state, node, get<i32>(state.labels, node), 1);
  }
}

function moveAt(state: EmState, index: f64): usize {
  return at<i32>(state.tallies.moves, 3 * <i32>(<i64>index & (MOVES_KEPT - 1)));
}

/** What one pair of this pattern, with a node of this block, costs a node in each block. */
export function costOfPair(state: EmState, block: i32, pattern: i32): usize {
  return at<f32>(state.tallies.columns, (block * state.model.patternCount + pattern) * state.k);
}

export function countMove(state: EmState, node: i32, from: i32, to: i32): void {
  countNode(state, node, from, -1);
  countPairs(state, node, from, -1);
  countPairs(state, node, to, 1);
  countNode(state, node, to, 1);
  const move = moveAt(state, state.tallies.moveCount++);
  put<i32>(move, 0, get<i32>(state.model.types, node));
  put<usize>(move, 1, costOfPair(state, from, 0));
  put<usize>(move, 2, costOfPair(state, to, 0));
}

/** Call after `table` changes. */
export function forgetCosts(state: EmState): void {
  const width = state.k * state.model.patternCount;
  for (let block = 0; block < state.k; block++) {
    for (let cell = 0; cell < width; cell++) {
      // Subnormal singles are slow on some processors.
      const cost = max(1e-30, get<f64>(state.table, block * width + cell));
      put<f32>(state.tallies.columns, cell * state.k + block, <f32>cost);
    }
  }
  state.tallies.moveCount += MOVES_KEPT + 1;
}

function listHistogram(state: EmState, node: i32): usize {
  const counts = histogramOf(state, node);
  const rowBytes = <usize>state.k * 4;
  let end = state.listed;
  for (let cell = 0, row = state.tallies.columns, cells = state.k * state.model.patternCount; cell < cells; cell++) {
    listRow(end, row, <f32>get<i32>(counts, cell));
    end += 8 * usize(get<i32>(counts, cell) !== 0);
    row += rowBytes;
  }
  return end;
}

function listLatestMoves(state: EmState, type: i32, count: i32): usize {
  const patterns = state.model.patternOf + <usize>(type * state.model.typeCount);
  const moves = state.tallies.moves;
  const rowBytes = <usize>state.k * 4;
  const first = <i32>(<i64>state.tallies.moveCount & (MOVES_KEPT - 1)) - count;
  let end = state.listed;
  for (let i = first; i < first + count; i++) {
    const move = at<i32>(moves, 3 * (i & (MOVES_KEPT - 1)));
    const offset = rowBytes * get<u8>(patterns, load<i32>(move));
    end = listRow(listRow(end, load<usize>(move, 4) + offset, -1), load<usize>(move, 8) + offset, 1);
  }
  return end;
}

/** Minus the log chance, in each block, that the node has no links at all, even to itself. */
export function costsOf(state: EmState, node: i32): usize {
  const k = state.k;
  const tallies = state.tallies;
  const type = get<i32>(state.model.types, node);
  const costs = at<f64>(tallies.costs, type * ((k + 1) & ~1));
  const behind = tallies.moveCount - get<f64>(tallies.seen, type);
  if (behind === 0) return costs;
  put<f64>(tallies.seen, type, tallies.moveCount);
  const afresh = behind > min(MOVES_KEPT, (k * state.model.patternCount) >> 1);
  for (let i = 0; afresh && 2 * i < k; i++) put<v128>(costs, i, f64x2.splat(0));
  const sums = state.sums;
  sumRows(state.listed, afresh ? listHistogram(state, node) : listLatestMoves(state, type, <i32>behind), k, sums);
  for (let i = 0; 2 * i < k; i++) put<v128>(costs, i, f64x2.add(get<v128>(costs, i), widened(sums, i)));
  return costs;
}
