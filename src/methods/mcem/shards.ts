// The paper's Algorithms 3 and 4: EM on subsamples, with or without passing estimates round a ring.
import type { Run } from "../../engine/run.js";
import { jobRunner } from "../../executors/executor.js";
import { range, sum } from "../../linalg/matrix.js";
import { bestMatching } from "../../metrics/matching.js";
import { type EmResult, type EmTask, hasSettled, settledMean } from "./em.js";
import { shardJob } from "./jobs.js";
import { nodeParametersOf } from "./node-effects.js";
import { type PairData, subsample } from "./pair-data.js";
import { meanParameters, type Parameters } from "./sampler.js";
import type { McemOptions } from "./types.js";

/** Below about this mean degree, a subsample cannot tell its nodes' communities. */
const KEPT_DEGREE = 6;
/** How many subsamples hold a typical edge. Edges in none of them are lost to the estimate. */
const EDGE_COVERAGE = 1.5;
const SHARD_BURN_IN = 8;

/**
 * Subsamples without replacement that keep the blocks' shares, so that no reweighting is needed. Each takes its own
 * stretch of one shuffled order, so that they overlap no more than their size requires.
 */
function drawShards({ kernels }: Run, labels: Int32Array, count: number, size: number, seed: number): Int32Array[] {
  kernels.selectStream(seed, 0);
  const blocks: number[][] = [];
  for (let node = 0; node < labels.length; node++) {
    blocks[labels[node]] ??= [];
    const members = blocks[labels[node]];
    const place = kernels.below(members.push(node));
    members[members.length - 1] = members[place];
    members[place] = node;
  }
  return range(count).map((shard) => {
    const chosen = new Uint8Array(labels.length);
    for (const members of blocks.filter(Boolean)) {
      const [first, length] = [Math.floor((shard * members.length) / count), (members.length * size) / labels.length];
      for (let i = 0; i < length; i++) chosen[members[(first + i) % members.length]] = 1;
    }
    const nodes: number[] = [];
    for (let node = 0; node < chosen.length; node++) if (chosen[node]) nodes.push(node);
    return new Int32Array(nodes);
  });
}

/** Renumbers an estimate's blocks to match the starting labels, by where the subsample's nodes went. */
function aligned({ logOdds, effects, shares }: Parameters, flows: number[]): Parameters {
  const k = shares.length;
  const order = bestMatching(
    k,
    k,
    flows.map((count, i) => ({ row: Math.floor(i / k), column: i % k, count: count + 1 })),
  );
  return {
    effects,
    shares: range(k).map((a) => shares[order[a]]),
    logOdds: logOdds.map((_, i) => logOdds[order[Math.floor(i / k)] * k + order[i % k]]),
  };
}

export function fitOnShards(
  run: Run,
  options: McemOptions,
  data: PairData,
  labels: Int32Array,
  task: EmTask,
  communicate: boolean,
): Promise<EmResult> {
  const nodes = labels.length;
  const { shards: count = 4 } = options;
  const size = Math.min(
    nodes,
    options.shardSize ??
      nodes *
        Math.max(
          Math.sqrt(EDGE_COVERAGE / count),
          (KEPT_DEGREE * nodes) / data.rows.indices.length,
          (50 * task.k) / nodes,
        ),
  );
  // A subsample holds too few of a node's edges to fit its effect, so it takes those of the whole graph at the start.
  const { nodes: nodeParameters, ...first } = task.parameters;
  const nodeEffects = nodeParameters ? "held" : "none";
  return run.scoped(async () => {
    const shards = drawShards(run, labels, count, size, run.nextSeed()).map((members) => ({
      data: subsample(data, members),
      labels: members.map((node) => labels[node]),
      ...(nodeParameters && { nodes: nodeParametersOf(nodeParameters, members) }),
    }));
    const runRound = jobRunner(run, options, shardJob, { shards });
    const step = async (estimates: Parameters[], more: Partial<EmTask>): Promise<EmResult[]> => {
      const jobs = estimates.map((parameters, shard) => ({
        shard,
        em: { ...task, ...more, parameters, nodeEffects, seed: run.nextSeed(), wantLabels: false } as const,
      }));
      return (await runRound(jobs, "subsamples")).map((result) => ({
        ...result,
        parameters: aligned(result.parameters, result.flows),
      }));
    };
    const combined = (results: EmResult[], i = 0): [number, number[]] => [
      sum(results.map(({ logLikelihoods }) => logLikelihoods.at(Math.min(i, logLikelihoods.length - 1)) ?? 0)),
      task.parameters.effects.map(
        (_, dim) => sum(results.map(({ effects }) => effects[Math.min(i, effects.length - 1)][dim])) / count,
      ),
    ];

    let estimates = shards.map((): Parameters => first);
    const rounds: [number, number[]][] = [];
    const history: Parameters[] = [];
    let converged = false;
    while (!converged && rounds.length < task.maxIterations) {
      const more = communicate ? { maxIterations: 1, burnIn: SHARD_BURN_IN, fitStart: rounds.length === 0 } : {};
      const done = rounds.length / (rounds.length + 6);
      const results = await run.within(done, communicate ? done : 1, () => step(estimates, more));
      history.push(meanParameters(results.map(({ parameters }) => parameters)));
      rounds.push(...range(Math.max(...results.map(({ effects }) => effects.length))).map((i) => combined(results, i)));
      converged = communicate
        ? hasSettled(
            rounds.map(([logLikelihood]) => logLikelihood),
            0.1,
          )
        : results.every((result) => result.converged);
      if (!communicate) break;
      estimates = results.map((_, shard) => results[(shard + count - 1) % count].parameters);
    }
    return {
      parameters: { ...settledMean(history), ...(nodeParameters && { nodes: nodeParameters }) },
      converged,
      logLikelihoods: rounds.map(([value]) => value),
      effects: rounds.map(([, effects]) => effects),
      labels,
      merit: 0,
      flows: [],
    };
  });
}
