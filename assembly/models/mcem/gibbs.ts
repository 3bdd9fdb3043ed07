// The E-step: Gibbs updates of the labels at fixed parameters.
import { addScaled, dot } from "../../linalg/lanes";
import { drawByScore, exponentiate, selectStream } from "../../math/random";
import { add, at, copy, get, put } from "../../memory";
import { scoreByMoments } from "./activity";
import {
  controlWeight,
  EmState,
  histogramOf,
  listPartners,
  meetNeighbours,
  relabel,
  selfPattern,
  sumLogOnePlus,
} from "./state";

/** The log probability of the node's label and pairs in each block, up to a constant. */
function scoreBlocks(state: EmState, node: i32): void {
  const k = state.k;
  const scores = state.scores;
  meetNeighbours(state, node);
  copy<f64>(scores, state.logShares, k);
  for (let other = 0; other < k; other++) {
    const links = get<i32>(state.neighbours, other);
    if (links) addScaled<f64>(scores, links, at<f64>(state.logOdds, other * k), k);
  }
  if (state.histograms) {
    const width = k * state.model.patternCount;
    const self = get<i32>(state.labels, node) * state.model.patternCount + selfPattern(state.model, node);
    for (let block = 0; block < k; block++) {
      const costs = at<f64>(state.table, block * width);
      add<f64>(scores, block, get<f64>(costs, self) - dot<f64>(costs, histogramOf(state, node), width));
    }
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
): void {
  const k = state.k;
  const scores = state.scores;
  selectStream(seed, from);
  for (let node = from; node < to; node++) {
    scoreBlocks(state, node);
    for (let block = 0; reference && block < k; block++) {
      put<f64>(scores, block, power * get<f64>(scores, block) + (1 - power) * get<f64>(reference, node * k + block));
    }
    if (memberships) {
      const chances = at<f64>(scores, k + 2);
      copy<f64>(chances, scores, k);
      addScaled<f64>(at<f64>(memberships, node * k), 1 / exponentiate(chances, k), chances, k);
    }
    const own = get<i32>(state.labels, node);
    const chosen = drawByScore(scores, k, own);
    if (chosen !== own) relabel(state, node, chosen);
  }
}
