// The search for communities over time. The coupling, and the resolution unless it is given, come from the history at
// hand, and a new history is kept only if it describes the slices more briefly.
import type { History, SlicedModel } from "./model.js";

/** Each round estimates the coupling anew. It has nearly always settled after three. */
const MOST_ROUNDS = 6;
/** A round that shortens the description by less than this share of the saving is the last. */
const SETTLED = 0.002;
/** In edges of mean weight: a coupling that leaves each slice to its own edges, and one that lets sparse slices help each other. */
export const FIRST_COUPLINGS = [0.25, 1];

export interface Scale {
  /** Held fixed if given. */
  resolution?: number;
  /** What the saving is divided by where a step could divide the communities further. */
  redundancy(history: History): number;
}

/** Runs Leiden with each node in each slice as a community of its own. */
export async function fromSingletons(model: SlicedModel, resolution: number, coupling: number): Promise<History> {
  model.setObjective({ resolution, coupling });
  model.partition.separate();
  await model.partition.iterate(resolution);
  await model.followPaths();
  return model.score();
}

export async function improveHistory(model: SlicedModel, start: History, scale: Scale): Promise<History> {
  const { partition } = model;
  let best = start;
  const attempt = async (step: (resolution: number) => Promise<number>, redundancy = 1): Promise<number> => {
    const resolution = scale.resolution ?? best.resolution;
    partition.labels.set(best.labels);
    model.setObjective({ resolution, coupling: best.coupling });
    if ((await step(resolution)) === 0) return 0;
    const next = model.score();
    const gain = (next.saving - best.saving) / redundancy - (next.cost - best.cost);
    // At a given resolution, the optimiser's own objective has the last word.
    if (gain > 0 || scale.resolution !== undefined) best = next;
    return Math.max(0, gain);
  };

  // Each round moves single nodes' paths through time, then whole communities within a slice, and then runs Leiden on
  // all slices.
  for (let round = 0; round < MOST_ROUNDS && best.saving > 0; round++) {
    const paths = await attempt(() => model.followPaths());
    const cells = await attempt((resolution) => model.moveCells(resolution));
    const whole = await attempt((resolution) => partition.iterate(resolution), scale.redundancy(best));
    if (paths + cells + whole <= SETTLED * best.saving) break;
  }
  return best;
}
