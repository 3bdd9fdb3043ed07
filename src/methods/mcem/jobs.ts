import type { JobKind } from "../../executors/executor.js";
import { type EmResult, type EmTask, runEm } from "./em.js";
import { type Inference, type InferenceTask, infer } from "./inference.js";
import type { NodeParameters } from "./node-effects.js";
import { type LoadedPairs, loadPairs, type PairData } from "./pair-data.js";

export type GraphTask = { labels: Int32Array } & ({ em: EmTask } | { inference: InferenceTask });

/** A start run to convergence, or the inference at its end, on the whole graph. */
export const graphJob: JobKind<PairData, LoadedPairs, GraphTask, EmResult | Inference> = {
  name: "mcem",
  load: loadPairs,
  run: (context, pairs, task) =>
    "em" in task ? runEm(context, pairs, task.labels, task.em) : infer(context, pairs, task.labels, task.inference),
};

export interface ShardData {
  shards: { data: PairData; labels: Int32Array; nodes?: NodeParameters }[];
}

/** Iterations on one subsample. As in the paper each begins at the first labels, so only parameters travel. */
export const shardJob: JobKind<
  ShardData,
  { pairs: LoadedPairs; labels: Int32Array; nodes?: NodeParameters }[],
  { shard: number; em: EmTask },
  EmResult
> = {
  name: "mcem-shard",
  perThread: 2,
  load: (arena, { shards }) => shards.map(({ data, ...rest }) => ({ pairs: loadPairs(arena, data), ...rest })),
  run(context, shards, { shard, em }) {
    const { pairs, labels, nodes } = shards[shard];
    return runEm(context, pairs, labels, { ...em, parameters: { ...em.parameters, nodes } });
  },
};
