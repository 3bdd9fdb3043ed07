// A node's whole path through time, given everyone else's: the best by Viterbi's algorithm, and its probability by the
// forward-backward algorithm. The level has a node for each node in each slice, and one node's slices are adjacent.
import { exp } from "../math/scalar";
import { add, get, put } from "../memory";
import { LayerTotals, layeredPrice, shiftMasses } from "./layered";
import { Level, tallyEdges, Workspace } from "./level";
import { ROUNDING } from "./moves";

/** At each step a path may keep its present community, or take one of those that the node links to most over all time. */
const STATES = 8;

@unmanaged
export class Trellis {
  /** Where each node's slices begin. */
  firsts: usize;
  /** For each step of the longest path, `STATES` communities, or -1, and two doubles for each. */
  states: usize;
  scores: usize;
  values: usize;
  resolution: f64;
  coupling: f64;
}

/** Writes the communities with the most weight to these steps as the first step's states, after its own. */
function chooseStates(level: Level, work: Workspace, trellis: Trellis, first: i32, end: i32): void {
  let count = 0;
  for (let step = first; step < end; step++) count = tallyEdges(level, step, level.labels, work, count);
  for (let state = 1; state < STATES; state++) {
    let best = -1;
    let top: f32 = 0;
    for (let i = 0; i < count; i++) {
      const label = get<i32>(work.touched, i);
      if (get<f32>(work.tally, label) <= top) continue;
      top = get<f32>(work.tally, label);
      best = label;
    }
    put<i32>(trellis.states, state, best);
    if (best >= 0) put<f32>(work.tally, best, 0);
  }
  for (let i = 0; i < count; i++) put<f32>(work.tally, get<i32>(work.touched, i), 0);
}

/**
 * Scores each state by the edges of its own slice. State 0 is the present community, and any duplicate of it is
 * disabled.
 */
function fillTrellis(level: Level, work: Workspace, totals: LayerTotals, trellis: Trellis, first: i32, end: i32): void {
  chooseStates(level, work, trellis, first, end);
  const labels = level.labels;
  // Backwards, since the first step's states are the pattern for the others.
  for (let step = end - 1; step >= first; step--) {
    const own = get<i32>(labels, step);
    const count = tallyEdges(level, step, labels, work, 0);
    if (step > first) add<f32>(work.tally, get<i32>(labels, step - 1), <f32>-trellis.coupling);
    if (step + 1 < end) add<f32>(work.tally, get<i32>(labels, step + 1), <f32>-trellis.coupling);
    for (let state = 0; state < STATES; state++) {
      const label = state === 0 ? own : get<i32>(trellis.states, state);
      const open = state === 0 || (label >= 0 && label !== own);
      const cell = STATES * (step - first) + state;
      put<i32>(trellis.states, cell, open ? label : -1);
      if (!open) continue;
      const price = trellis.resolution * layeredPrice(level, totals, step, label, state === 0);
      put<f64>(trellis.scores, cell, <f64>get<f32>(work.tally, label) - price);
    }
    for (let i = 0; i < count; i++) put<f32>(work.tally, get<i32>(work.touched, i), 0);
  }
}

/** The best of one step's states to come from, for a path that goes on to `label`. */
function bestBefore(trellis: Trellis, row: i32, label: i32): i32 {
  let best = row;
  let top = -Infinity;
  for (let cell = row; cell < row + STATES; cell++) {
    const state = get<i32>(trellis.states, cell);
    if (state < 0) continue;
    const value = get<f64>(trellis.values, cell) + (state === label ? trellis.coupling : 0);
    if (value <= top) continue;
    top = value;
    best = cell;
  }
  return best;
}

/** Gives each of these nodes its best path. Returns how many steps changed. */
export function followPaths(
  level: Level,
  work: Workspace,
  totals: LayerTotals,
  trellis: Trellis,
  from: i32,
  to: i32,
): i32 {
  let moves = 0;
  for (let node = from; node < to; node++) {
    const first = get<i32>(trellis.firsts, node);
    const steps = get<i32>(trellis.firsts, node + 1) - first;
    if (steps === 0) continue;
    fillTrellis(level, work, totals, trellis, first, first + steps);
    for (let cell = 0; cell < STATES * steps; cell++) {
      const label = get<i32>(trellis.states, cell);
      if (label < 0) continue;
      // The present community wins a tie.
      let value = get<f64>(trellis.scores, cell) + (cell % STATES === 0 ? ROUNDING : 0);
      if (cell >= STATES) {
        const before = bestBefore(trellis, cell - (cell % STATES) - STATES, label);
        value += get<f64>(trellis.values, before) + (get<i32>(trellis.states, before) === label ? trellis.coupling : 0);
      }
      put<f64>(trellis.values, cell, value);
    }
    for (let step = steps - 1, label = -1; step >= 0; step--) {
      label = get<i32>(trellis.states, bestBefore(trellis, STATES * step, label));
      const own = get<i32>(level.labels, first + step);
      if (label === own) continue;
      put<i32>(level.labels, first + step, label);
      shiftMasses(level, totals, level.labels, first + step, own);
      moves++;
    }
  }
  return moves;
}

/** What one step's values, which add up to 1, pass on to `label` in the step beside it. */
function passedOn(trellis: Trellis, row: i32, label: i32, switching: f64): f64 {
  for (let cell = row; cell < row + STATES; cell++)
    if (get<i32>(trellis.states, cell) === label) return switching + (1 - switching) * get<f64>(trellis.values, cell);
  return switching;
}

function normalise(trellis: Trellis, row: i32): void {
  let sum: f64 = 0;
  for (let cell = row; cell < row + STATES; cell++) sum += get<f64>(trellis.values, cell);
  for (let cell = row; cell < row + STATES; cell++)
    put<f64>(trellis.values, cell, get<f64>(trellis.values, cell) / sum);
}

/** Writes each step's probability of its present community to `out`, as singles. `contrast` turns weight into nats. */
export function weighPaths(
  level: Level,
  work: Workspace,
  totals: LayerTotals,
  trellis: Trellis,
  contrast: f64,
  from: i32,
  to: i32,
  out: usize,
): void {
  const switching = max(1e-30, exp(-contrast * trellis.coupling));
  for (let node = from; node < to; node++) {
    const first = get<i32>(trellis.firsts, node);
    const cells = STATES * (get<i32>(trellis.firsts, node + 1) - first);
    if (cells === 0) continue;
    fillTrellis(level, work, totals, trellis, first, first + cells / STATES);
    // Forwards. The scores become likelihoods, and the values the probabilities given the past.
    for (let row = 0; row < cells; row += STATES) {
      let top = -Infinity;
      for (let cell = row; cell < row + STATES; cell++)
        if (get<i32>(trellis.states, cell) >= 0) top = max(top, get<f64>(trellis.scores, cell));
      for (let cell = row; cell < row + STATES; cell++) {
        const label = get<i32>(trellis.states, cell);
        const likelihood = label < 0 ? 0 : exp(contrast * (get<f64>(trellis.scores, cell) - top));
        put<f64>(trellis.scores, cell, likelihood);
        put<f64>(trellis.values, cell, likelihood * (row ? passedOn(trellis, row - STATES, label, switching) : 1));
      }
      normalise(trellis, row);
    }
    // Backwards. Each step's values are used, and then replaced by the probabilities given the future.
    for (let row = cells - STATES; row >= 0; row -= STATES) {
      let own: f64 = 0;
      let sum: f64 = 0;
      for (let cell = row; cell < row + STATES; cell++) {
        const label = get<i32>(trellis.states, cell);
        const future = row + STATES < cells ? passedOn(trellis, row + STATES, label, switching) : 1;
        sum += future * get<f64>(trellis.values, cell);
        if (cell === row) own = sum;
        put<f64>(trellis.values, cell, future * get<f64>(trellis.scores, cell));
      }
      normalise(trellis, row);
      put<f32>(out, first + row / STATES, <f32>(own / sum));
    }
  }
}
