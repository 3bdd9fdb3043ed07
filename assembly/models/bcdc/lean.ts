// Which of two communities a node prefers, as split proposals need it: quickly, and not exactly.
// The Metropolis ratio holds the chance with which a split was really proposed, so an error here cannot bias a chain.
import { mulAdd, sumLanes } from "../../math/lanes";
import { log32 } from "../../math/vector";
import { at, get, put } from "../../memory";
import { blockGain, joinGain, priorGain } from "./marginal";
import { BayesModel, Chain, massOf } from "./state";

/** Four doubles, as singles. */
export function narrowed(values: usize, first: i32): v128 {
  const low = f32x4.demote_f64x2_zero(v128.load(at<f64>(values, first)));
  const high = f32x4.demote_f64x2_zero(v128.load(at<f64>(values, first), 16));
  return v128.shuffle<f32>(low, high, 0, 1, 4, 5);
}

/** The lean from Poisson links to all slots, with each block's rising factorial and rate taken at their midpoints. */
function roughLinkLean(chain: Chain, mass: f64, a: i32, b: i32, massA: f64, massB: f64): f64 {
  const edgesA = at<f64>(chain.edges, a * chain.capacity);
  const edgesB = at<f64>(chain.edges, b * chain.capacity);
  const shape = f32x4.splat(<f32>chain.model.edgeA);
  const rate = f32x4.splat(<f32>chain.model.edgeB);
  const halfMass = f32x4.splat(<f32>(0.5 * mass));
  const midwayA = f32x4.splat(<f32>(massA + 0.5 * mass));
  const midwayB = f32x4.splat(<f32>(massB + 0.5 * mass));
  const half = f32x4.splat(0.5);
  let present = f32x4.splat(0);
  let absent = f32x4.splat(0);
  for (let slot = 0, slots = chain.slots; slot < slots; slot += 4) {
    const others = narrowed(chain.mass, slot);
    const shapeA = f32x4.add(shape, narrowed(edgesA, slot));
    const shapeB = f32x4.add(shape, narrowed(edgesB, slot));
    const rateA = mulAdd<f32>(rate, midwayA, others);
    const rateB = mulAdd<f32>(rate, midwayB, others);
    absent = mulAdd<f32>(absent, others, f32x4.sub(f32x4.div(shapeB, rateB), f32x4.div(shapeA, rateA)));
    const counts = v128.load(at<i32>(chain.neighbours, slot));
    if (!v128.any_true(counts)) continue;
    const links = f32x4.convert_i32x4_s(counts);
    const rise = f32x4.sub(f32x4.pmax(half, f32x4.mul(half, links)), half);
    const forA = f32x4.mul(f32x4.add(shapeA, rise), mulAdd<f32>(rateB, halfMass, others));
    const forB = f32x4.mul(f32x4.add(shapeB, rise), mulAdd<f32>(rateA, halfMass, others));
    present = mulAdd<f32>(present, links, log32(f32x4.div(forA, forB)));
  }
  return <f64>sumLanes<f32>(present) + mass * <f64>sumLanes<f32>(absent);
}

/** The rough form needs degree correction, and a prior whose products a single can hold. */
function hasRoughLean(model: BayesModel): bool {
  return model.masses !== 0 && min(model.edgeA, model.edgeB) > 1e-6 && max(model.edgeA, model.edgeB) < 1e12;
}

/** About `joinGain` for slot a, less that for slot b. */
export function joinLean(chain: Chain, node: i32, a: i32, b: i32): f64 {
  const model = chain.model;
  if (!hasRoughLean(model)) return joinGain(chain, node, a) - joinGain(chain, node, b);
  const mass = massOf(model, node);
  const forA = priorGain(chain, node, a) + blockGain(chain, mass, a, a) + blockGain(chain, mass, a, b);
  const forB = priorGain(chain, node, b) + blockGain(chain, mass, b, a) + blockGain(chain, mass, b, b);
  // The two slots' own blocks are counted exactly above, so they are hidden from the rough sum.
  const massA = get<f64>(chain.mass, a);
  const massB = get<f64>(chain.mass, b);
  const linksA = get<i32>(chain.neighbours, a);
  const linksB = get<i32>(chain.neighbours, b);
  setColumn(chain, a, 0, 0);
  setColumn(chain, b, 0, 0);
  const rest = roughLinkLean(chain, mass, a, b, massA, massB);
  setColumn(chain, a, massA, linksA);
  setColumn(chain, b, massB, linksB);
  chain.work += 500 + 10 * chain.slots + 8 * model.dims;
  return forA - forB + rest;
}

function setColumn(chain: Chain, slot: i32, mass: f64, links: i32): void {
  put<f64>(chain.mass, slot, mass);
  put<i32>(chain.neighbours, slot, links);
}
