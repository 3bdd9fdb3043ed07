// The E-step: Gibbs updates of the labels at fixed parameters.

import { listRow, sumRows, widened } from "../../linalg/rows";
import { drawAndAddChances, drawByScore } from "../../math/choice";
import { addScaled } from "../../math/lanes";
import { selectStream } from "../../math/random";
import { add, at, get, put } from "../../memory";
import { scoreByMoments } from "./activity";
import { costOfPair, costsOf, selfPattern } from "./counted";
import { relabel } from "./labelling";
import { controlWeight, EmState, listPartners, meetNeighbours, sumLogOnePlus } from "./state";

/** Starts the scores from the shares and the links. */
function scoreLinks(state: EmState): void {
  const k = state.k;
  const sums = state.sums;
  let end = state.listed;
  for (let other = 0, neighbours = state.neighbours, logOdds = state.singleLogOdds; other < k; other++) {
    listRow(end, at<f32>(logOdds, other * k), <f32>get<i32>(neighbours, other));
    end += 8 * usize(get<i32>(neighbours, other) !== 0);
  }
  sumRows(state.listed, end, k, sums);
  for (let i = 0, scores = state.scores, shares = state.logShares; 2 * i < k; i++)
    put<v128>(scores, i, f64x2.add(get<v128>(shares, i), widened(sums, i)));
}

/** The log probability of the node's label and pairs in each block, up to a constant. */
function scoreBlocks(state: EmState, node: i32, costs: usize): void {
  const k = state.k;
  const scores = state.scores;
  meetNeighbours(state, node);
  scoreLinks(state);
  if (costs) {
    addScaled<f64>(scores, -1, costs, k);
    return;
  }
  if (state.histograms) {
    const all = costsOf(state, node);
    const self = costOfPair(state, get<i32>(state.labels, node), selfPattern(state.model, node));
    for (let i = 0; 2 * i < k; i++)
      put<v128>(scores, i, f64x2.sub(get<v128>(scores, i), f64x2.sub(get<v128>(all, i), widened(self, i))));
    return;
  }
  if (changetype<usize>(state.nodes) && state.nodes.moments) {
    scoreByMoments(state, node);
    return;
  }
  for (let other = 0; other < k; other++) {
    const cases = get<i32>(state.neighbours, other);
    const count = listPartners(state, node, other);
    const weight = controlWeight(state, other);
    const exact = weight === 1 ? count : cases;
    for (let block = 0; block < k; block++) {
      const scale = get<f64>(state.table, other * k + block);
      add<f64>(
        scores,
        block,
        -sumLogOnePlus(state.odds, exact, scale) -
          weight * sumLogOnePlus(at<f64>(state.odds, exact), count - exact, scale),
      );
    }
  }
}

/**
 * Updates nodes from..to. Each node's conditional probabilities are added to `memberships`, unless that is null.
 * With a `reference` (log probabilities, nodes by k), the target is posterior^power * reference^(1 - power).
 * `costs` is null, or what `costHalves` wrote for these nodes.
 */
export function sweepLabels(
  _chunk: i32,
  state: EmState,
  from: i32,
  to: i32,
  seed: f64,
  memberships: usize,
  reference: usize,
  power: f64,
  costs: usize,
): void {
  const k = state.k;
  const scores = state.scores;
  selectStream(seed, from);
  for (let node = from; node < to; node++) {
    scoreBlocks(state, node, costs ? at<f64>(costs, (node - from) * k) : 0);
    for (let block = 0; reference && block < k; block++) {
      put<f64>(scores, block, power * get<f64>(scores, block) + (1 - power) * get<f64>(reference, node * k + block));
    }
    const own = get<i32>(state.labels, node);
    const chosen = memberships
      ? drawAndAddChances(scores, k, own, at<f64>(memberships, node * k))
      : drawByScore(scores, k, own);
    if (chosen !== own) relabel(state, node, chosen);
  }
}
