// Keeps a state's counts, lists and tables true as its labels and parameters change.
import { rowStart } from "../../graph/csr";
import { addCounts, dot } from "../../math/lanes";
import { selectStream, shuffle } from "../../math/random";
import { softplus } from "../../math/scalar";
import { add, at, get, put } from "../../memory";
import { countLabels, countMove, forgetCosts } from "./counted";
import { singleValue } from "./pairs";
import { countMoments, EmState } from "./state";

function seat(state: EmState, node: i32, place: i32): void {
  const model = state.model;
  put<i32>(state.members, place, node);
  put<i32>(state.positions, node, place);
  for (let dim = 0; state.ordered && dim < model.dims; dim++)
    put<f32>(state.ordered, dim * (model.graph.rows + 4) + place, singleValue(model, dim, node));
}

function swapMembers(state: EmState, node: i32, place: i32): void {
  seat(state, get<i32>(state.members, place), get<i32>(state.positions, node));
  seat(state, node, place);
}

/** Call after `meetNeighbours`. */
export function relabel(state: EmState, node: i32, target: i32): void {
  let block = get<i32>(state.labels, node);
  add<f64>(state.sizes, block, -1);
  add<f64>(state.sizes, target, 1);
  addCounts(at<f64>(state.links, block * state.k), -1, state.neighbours, state.k);
  addCounts(at<f64>(state.links, target * state.k), 1, state.neighbours, state.k);
  put<i32>(state.labels, node, target);
  if (state.histograms) {
    countMove(state, node, block, target);
    return;
  }
  if (changetype<usize>(state.nodes) && state.nodes.moments) {
    const activity = get<f64>(state.nodes.activities, node);
    countMoments(state, get<i32>(state.model.types, node), block, -activity, -activity * activity);
    countMoments(state, get<i32>(state.model.types, node), target, activity, activity * activity);
  }
  for (; block < target; block++) {
    add<i32>(state.blockStarts, block + 1, -1);
    swapMembers(state, node, get<i32>(state.blockStarts, block + 1));
  }
  for (; block > target; block--) {
    swapMembers(state, node, get<i32>(state.blockStarts, block));
    add<i32>(state.blockStarts, block, 1);
  }
}

function countLinks(state: EmState): void {
  const graph = state.model.graph;
  const labels = state.labels;
  for (let node = 0, indices = graph.indices; node < graph.rows; node++) {
    const row = at<f64>(state.links, get<i32>(labels, node) * state.k);
    add<f64>(state.sizes, get<i32>(labels, node), 1);
    for (
      let entry = rowStart(graph, node), end = rowStart(graph, node + 1);
      entry < end && get<i32>(indices, entry) < node;
      entry++
    )
      add<f64>(row, get<i32>(labels, get<i32>(indices, entry)), 1);
  }
}

/** Builds the counts or lists for the current labels, in zeroed memory. */
export function indexLabels(_chunk: i32, state: EmState, seed: f64): void {
  const nodes = state.model.graph.rows;
  countLinks(state);
  if (state.histograms) {
    countLabels(state);
    return;
  }
  selectStream(seed, 0);
  let place = 0;
  for (let block = 0; block < state.k; block++) {
    const start = place;
    for (let node = 0; node < nodes; node++)
      if (get<i32>(state.labels, node) === block) put<i32>(state.members, place++, node);
    shuffle(at<i32>(state.members, start), place - start);
    put<i32>(state.blockStarts, block + 1, place);
  }
  for (let i = 0; i < nodes; i++) seat(state, get<i32>(state.members, i), i);
}

/** Call after the parameters change. */
export function tabulate(state: EmState): void {
  const model = state.model;
  for (let block = 0; block < state.k * state.k; block++) {
    const logOdds = get<f64>(state.logOdds, block);
    put<f32>(state.singleLogOdds, block, <f32>logOdds);
    if (!state.histograms) put<f64>(state.table, block, Math.exp(min(logOdds, 60)));
    for (let pattern = 0; state.histograms && pattern < model.patternCount; pattern++) {
      const term = dot<f64>(state.effects, at<f64>(model.patterns, pattern * model.dims), model.dims);
      put<f64>(state.table, block * model.patternCount + pattern, softplus(logOdds + term));
    }
  }
  if (state.histograms) forgetCosts(state);
}
