// Each node's expected degree in a model of one block, by which the need for node effects is judged.
import { selectStream } from "../../math/random";
import { get, put } from "../../memory";
import { controlWeight, EmState, listPartners, meetNeighbours } from "./state";
import { expectInWindow } from "./windows";

function expectInList(state: EmState, node: i32): f64 {
  meetNeighbours(state, node);
  const cases = get<i32>(state.neighbours, 0);
  const weight = controlWeight(state, 0);
  const scale = get<f64>(state.table, 0);
  let total: f64 = 0;
  for (let i = 0, count = listPartners(state, node, 0); i < count; i++) {
    const odds = scale * get<f64>(state.odds, i);
    total += ((i < cases ? 1.0 : weight) * odds) / (1 + odds);
  }
  return total;
}

/** For one half of the nodes from..to. */
export function expectDegreeHalves(
  half: i32,
  first: EmState,
  twin: EmState,
  from: i32,
  to: i32,
  seed: f64,
  degrees: usize,
): void {
  const state = half ? twin : first;
  const middle = (from + to + 1) >> 1;
  selectStream(seed, half ? middle : from);
  for (let node = half ? middle : from, end = half ? to : middle; node < end; node++)
    put<f64>(degrees, node, state.ordered ? expectInWindow(state, node, 0) : expectInList(state, node));
}
