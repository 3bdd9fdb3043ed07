import type { Steps } from "../../engine/run.js";
import { Scratch } from "../../engine/scratch.js";
import type { JobContext, JobKind } from "../../executors/executor.js";
import { agglomerate, applyAndScore, bisected } from "./agglomerate.js";
import { apart, type Hierarchy, type Scored } from "./hierarchy.js";
import { loadModel, type Model, type ModelData } from "./model.js";
import { polish } from "./polish.js";
import type { SearchContext } from "./state.js";

export interface SbmTask {
  /** Where to begin. Without it, every node is a block. */
  levels?: Hierarchy;
  /** For a start: how often to halve its blocks, before they are merged down. Otherwise the levels stay as they are. */
  bisections?: number;
  rounds: number;
  /** A round that gains fewer nats is idle. */
  enough: number;
  k?: number;
  seed: number;
}

export function searchContextFor({ arena }: Pick<JobContext, "arena">, model: Model, seed: number): SearchContext {
  let streams = 0;
  return { model, scratch: new Scratch(arena), nextSeed: () => arena.kernels.deriveSeed(seed, streams++) };
}

/** One start, or more rounds on the result of one. */
export const sbmJob: JobKind<ModelData, Model, SbmTask, Scored> = {
  name: "sbm",
  load: loadModel,
  *run(context, model, { levels = [apart(model.graph.nodes)], bisections, rounds, enough, k, seed }): Steps<Scored> {
    const searchContext = searchContextFor(context, model, seed);
    if (bisections !== undefined)
      return yield* agglomerate(searchContext, yield* bisected(searchContext, levels[0], bisections), k);
    return yield* polish(
      searchContext,
      yield* applyAndScore(searchContext, model.graph, levels),
      rounds,
      enough,
      context.report,
      k,
    );
  },
};
