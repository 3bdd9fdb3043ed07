// Which communities are alike enough in their links to be worth merging.
import { sumLanes } from "../../math/lanes";
import { below } from "../../math/random";
import { at, get, put } from "../../memory";
import { narrowed } from "./lean";
import { mergeGain } from "./marginal";
import { Chain, edgesBetween, sizeOf } from "./state";

/** How many of the nearest communities have their merges worked out exactly. */
const SHORTLIST = 3;

function scaleInside(chain: Chain, slot: i32, factor: f64): void {
  put<f64>(chain.edges, slot * chain.capacity + slot, factor * edgesBetween(chain, slot, slot));
}

/** The squared Hellinger distance between two communities' links to each community per unit of mass, less a's total. */
function linkDistance(chain: Chain, a: i32, b: i32): f64 {
  const edgesA = at<f64>(chain.edges, a * chain.capacity);
  const edgesB = at<f64>(chain.edges, b * chain.capacity);
  // A link inside a community has two ends there.
  scaleInside(chain, a, 2);
  scaleInside(chain, b, 2);
  let total = f32x4.splat(0);
  let shared = f32x4.splat(0);
  for (let slot = 0, slots = chain.slots; slot < slots; slot += 4) {
    const links = narrowed(edgesB, slot);
    total = f32x4.add(total, links);
    shared = f32x4.add(shared, f32x4.sqrt(f32x4.mul(links, narrowed(edgesA, slot))));
  }
  scaleInside(chain, a, 0.5);
  scaleInside(chain, b, 0.5);
  chain.work += 20 + 2 * chain.slots;
  // Nodes without links have no mass.
  const massA = max(1e-9, get<f64>(chain.mass, a));
  const massB = max(1e-9, get<f64>(chain.mass, b));
  return <f64>sumLanes<f32>(total) / massB - (2 * <f64>sumLanes<f32>(shared)) / Math.sqrt(massA * massB);
}

/** Puts every other community's distance from this one in `scores`, for `takeNearest`. */
function measureFrom(chain: Chain, slot: i32, except: i32): void {
  for (let other = 0; other < chain.slots; other++) {
    const eligible = other !== slot && other !== except && sizeOf(chain, other) > 0;
    put<f64>(chain.scores, other, eligible ? linkDistance(chain, slot, other) : Infinity);
  }
}

/** The nearest community not yet taken, or -1. */
function takeNearest(chain: Chain): i32 {
  let nearest = 0;
  for (let slot = 1; slot < chain.slots; slot++)
    if (get<f64>(chain.scores, slot) < get<f64>(chain.scores, nearest)) nearest = slot;
  if (get<f64>(chain.scores, nearest) === Infinity) return -1;
  put<f64>(chain.scores, nearest, Infinity);
  return nearest;
}

/** Of the nearest few communities, the one that this merges with best, or -1. */
export function bestPartner(chain: Chain, slot: i32, except: i32): i32 {
  measureFrom(chain, slot, except);
  let best = -1;
  let bestGain = -Infinity;
  for (let i = 0; i < SHORTLIST; i++) {
    const other = takeNearest(chain);
    if (other < 0) break;
    const gain = mergeGain(chain, slot, other);
    if (gain <= bestGain) continue;
    best = other;
    bestGain = gain;
  }
  return best;
}

/** A random other community, the nearer the likelier, or -1. */
export function randomPartner(chain: Chain, slot: i32): i32 {
  measureFrom(chain, slot, -1);
  let partner = takeNearest(chain);
  while (below(3)) partner = takeNearest(chain);
  return partner;
}
