// Runs a chain in short slices, so that the caller can report progress, abort, and make room for more communities.
import { below, selectStream, uniform } from "../../math/random";
import { at, copy, get, put } from "../../memory";
import { drawParameters, updateCollapsed, updateWithParameters } from "./gibbs";
import { logPosterior } from "./marginal";
import { regroup } from "./regroup";
import { splitOrMerge } from "./split-merge";
import { BayesModel, Chain, recount, sizeOf } from "./state";

const GIBBS = 0;
const COLLAPSED = 2;
const SLICE_WORK: f64 = 3e7;
/** Free slots that a node's update, a split or a regrouping may take. */
const HEADROOM = 3;
/** The search leaves the rest of burn-in to the chain, which must forget it. */
const SEARCH_END = 0.85;
/** The search ends after this many failures in a row, times the squared number of communities: a few need little. */
const PATIENCE = 0.2;

@unmanaged
class Schedule {
  /** 0: the paper's sampler. 1: the same with new communities integrated out. 2: collapsed. */
  sampler: i32;
  /** The share of nodes that split proposals should visit in a sweep. */
  splitEffort: f64;
  /** The work of the search for better partitions, against that of the sweeps it runs between. */
  searchEffort: f64;
  sweeps: i32;
  burnIn: i32;
  seed: f64;
  slices: i32;
  sweep: i32;
  /** The next node of the sweep under way. */
  cursor: i32;
  attemptsPerSweep: f64;
  attemptsDue: f64;
  accepted: i32;
  /** The work that the search may do before the next sweep, and its failures since its last success. */
  searchDue: f64;
  failures: i32;
  /** Set when the chain needs more slots. */
  full: i32;
  /** Every `traceStep` sweeps: the log posterior and the number of communities. */
  trace: usize;
  traceStep: i32;
  /** The labels after the last sweep and every `drawStep` before it, `drawCount` times. */
  draws: usize;
  drawStep: i32;
  drawCount: i32;
}

/** Draws labels from the prior without covariates, and returns their number. */
export function drawPriorLabels(model: BayesModel, labels: usize, seed: f64): i32 {
  selectStream(seed, 0);
  let count = 0;
  for (let node = 0; node < model.graph.rows; node++) {
    if (model.fixedK) put<i32>(labels, node, below(model.fixedK));
    else
      put<i32>(labels, node, uniform() * (node + model.concentration) < node ? get<i32>(labels, below(node)) : count++);
  }
  return max(count, model.fixedK);
}

/** A random pair lies in a community with the square of its share, and its split then visits that share. */
function attemptsFor(chain: Chain, effort: f64): f64 {
  let visited: f64 = 0;
  for (let slot = 0; slot < chain.slots; slot++) {
    const share = <f64>sizeOf(chain, slot) / chain.model.graph.rows;
    visited += share * share * share;
  }
  return chain.model.graph.rows < 2 ? 0 : min(effort / visited, 2.0 * chain.model.graph.rows);
}

function endSweep(chain: Chain, plan: Schedule): void {
  const nodes = chain.model.graph.rows;
  if (chain.slots > chain.communities + 3 + chain.communities / 4) recount(chain);
  // The number of attempts follows the partition only during burn-in: afterwards that would bias the chain.
  if (plan.sweep < max(1, plan.burnIn)) plan.attemptsPerSweep = attemptsFor(chain, plan.splitEffort);
  // The communities of a random start are all alike, and would be merged before they could find anything.
  if (4 * plan.sweep >= plan.burnIn) plan.attemptsDue += plan.attemptsPerSweep;
  plan.cursor = 0;
  plan.sweep++;
  if (plan.sweep % plan.traceStep === 0) {
    put<f64>(plan.trace, 2 * (plan.sweep / plan.traceStep - 1), logPosterior(chain));
    put<f64>(plan.trace, 2 * (plan.sweep / plan.traceStep) - 1, chain.communities);
  }
  const left = plan.sweeps - plan.sweep;
  if (left % plan.drawStep === 0 && left / plan.drawStep < plan.drawCount) {
    copy<i32>(at<i32>(plan.draws, (plan.drawCount - 1 - left / plan.drawStep) * nodes), chain.labels, nodes);
  }
  chain.work += 100 * chain.slots * chain.slots;
}

function isSearching(chain: Chain, plan: Schedule): bool {
  return plan.sweep < SEARCH_END * plan.burnIn && plan.failures < PATIENCE * chain.communities * chain.communities;
}

export function startChain(_chunk: i32, chain: Chain, plan: Schedule): void {
  recount(chain);
  plan.cursor = 0;
  plan.full = 0;
}

export function advanceChain(_chunk: i32, chain: Chain, plan: Schedule): void {
  selectStream(plan.seed, ++plan.slices);
  const nodes = chain.model.graph.rows;
  for (chain.work = 0; plan.sweep < plan.sweeps && chain.work < SLICE_WORK; chain.work += 100) {
    plan.full = i32(chain.slots + HEADROOM > chain.capacity);
    if (plan.full) return;
    if (plan.attemptsDue >= 1) {
      plan.attemptsDue -= 1;
      plan.accepted += i32(splitOrMerge(chain));
      continue;
    }
    const searching = isSearching(chain, plan);
    const workBefore = chain.work;
    if (searching && plan.cursor === 0 && plan.searchDue > 0) {
      plan.failures = regroup(chain) ? 0 : plan.failures + 1;
      plan.searchDue -= chain.work - workBefore;
      continue;
    }
    if (plan.cursor === 0) {
      while (sizeOf(chain, chain.slots - 1) === 0) chain.slots--;
      if (plan.sampler !== COLLAPSED) drawParameters(chain);
    }
    if (plan.sampler === COLLAPSED) updateCollapsed(chain, plan.cursor);
    else updateWithParameters(chain, plan.cursor, plan.sampler === GIBBS);
    if (searching) plan.searchDue += plan.searchEffort * (chain.work - workBefore);
    if (++plan.cursor === nodes) endSweep(chain, plan);
  }
}
