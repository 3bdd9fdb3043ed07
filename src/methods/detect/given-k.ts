// Exactly k communities in one connected graph.

import { communitySizes } from "../../algorithms/labels.js";
import { mergeDownTo, mergeSmall } from "../../algorithms/multilevel/merge.js";
import { betheLaplacian, countAbove, leadingSignal } from "../../algorithms/spectral/bethe-hessian.js";
import type { SpectralProblem } from "../../algorithms/spectral/problem.js";
import { DEFAULT_GAMMA } from "../../algorithms/spectral/slim-operator.js";
import { BlockfitError } from "../../errors.js";
import type { Matrix } from "../../linalg/matrix.js";
import { blockLogLikelihood } from "../../metrics/bic.js";
import { slimOperatorOrWarn, warnIfUnconverged } from "../spectral-warnings.js";
import { type Candidate, isAssortative, type Scorer } from "./criterion.js";
import { finestResolution } from "./ladder.js";
import { clusterAndRefine, MOST_VECTORS } from "./spectrum.js";
import type { Survey } from "./survey.js";

type Embedded = Candidate & { embedding?: Matrix };

/** With more communities than this, the spectrum adds nothing to a ladder that compresses the graph. */
const FEW_COMMUNITIES = 16;
/** DRSLIM is the more accurate start on real networks, but costs several times more, so large graphs go without. */
const DRSLIM_WORK = 5e6;
/** Real networks are not block models, so a slightly higher likelihood is no reason to leave the better start. */
const CLEARLY_BETTER = 1.02;

function fromDrslim(problem: SpectralProblem, k: number): ReturnType<typeof clusterAndRefine> {
  const { run, rows } = problem.space;
  return run.scoped(async () => {
    const regularized = await problem.regularize(2, (_, total) => total / rows);
    const pairs = await problem.solve(await slimOperatorOrWarn(problem, regularized, DEFAULT_GAMMA), k, 2);
    warnIfUnconverged(run, pairs);
    return run.within(0.9, 1, () => clusterAndRefine(problem, pairs, k, k + 2));
  });
}

function fromSpectrum(scorer: Scorer, k: number): Promise<Embedded[]> {
  const { graph, partition } = scorer;
  const { run } = partition;
  return run.scoped(async () => {
    const laplacian = await betheLaplacian(run, graph, k + 2);
    const { problem, threshold } = laplacian;
    const found: Embedded[] = [];
    const add = (method: string, { labels, embedding }: { labels: Int32Array; embedding: Matrix }): number =>
      found.push({ ...scorer.score([method, "pseudoLikelihood"], labels), embedding });
    if ((graph.edgeCount + k * graph.nodeCount) * k <= DRSLIM_WORK)
      add("drslim", await run.within(0, 0.4, () => fromDrslim(problem, k)));
    const pairs = await run.within(0.4, 0.7, () => leadingSignal(laplacian, k + 2));
    // Where signal is left over, the k leading vectors may miss one of the main divisions.
    for (const vectors of countAbove(pairs.values, threshold) > k ? [k, k + 2] : [k])
      add("rsc", await run.within(0.7, 1, () => clusterAndRefine(problem, pairs, k, vectors)));
    return found;
  });
}

/** Merges the coarsest partition that has enough communities, looking beyond the ladder's top if none has. */
async function fromLadder(scorer: Scorer, rungs: readonly Candidate[], k: number, minSize: number): Promise<Candidate> {
  const { partition, graph } = scorer;
  const starts = rungs.filter((rung) => rung.k >= k).sort((a, b) => a.k - b.k);
  for (let resolution = finestResolution(graph); ; ) {
    let start = starts.shift();
    if (start) {
      partition.labels.set(start.labels);
    } else {
      resolution *= 2;
      partition.separate();
      await partition.iterate(resolution / partition.volume);
      start = scorer.score(["leiden"]);
    }
    const penalty = scorer.penalty(start);
    if ((await mergeSmall(partition, minSize, penalty)) >= k) {
      await mergeDownTo(partition, k, penalty);
      const merged = scorer.score(["leiden"]);
      await partition.moveNodes(scorer.penalty(merged), { keepCount: true });
      const moved = scorer.score(["leiden"]);
      return meets(moved, k, minSize) ? moved : merged;
    }
    if (start.k === graph.nodeCount)
      throw new BlockfitError(
        "invalid-option",
        `Found no ${k} communities of ${minSize} nodes or more. Lower k or minSize.`,
      );
  }
}

export function meets(candidate: Candidate, k: number, minSize: number): boolean {
  return candidate.k === k && communitySizes(candidate.labels, k).every((size) => size >= minSize);
}

/** Candidates of one size are compared by the likelihood of the block model in which every two have their own rate. */
export async function divideInto(
  scorer: Scorer,
  survey: Survey | undefined,
  k: number,
  minSize: number,
): Promise<Embedded> {
  const { graph, partition } = scorer;
  const compresses = survey?.reason === "compression";
  const spectral = survey?.spectrum && k <= (compresses ? FEW_COMMUNITIES : MOST_VECTORS);
  const starts = spectral ? await partition.run.within(0, 0.9, () => fromSpectrum(scorer, k)) : [];
  // In a two-mode graph the two sides fit best, but the communities that it has are what was asked for.
  const onlyAssortative = compresses || graph.twoMode;
  const found = starts.filter((start) => meets(start, k, minSize) && (!onlyAssortative || isAssortative(start)));
  if (found.length === 0 || compresses)
    found.push({
      ...(await fromLadder(scorer, survey?.candidates ?? [], k, minSize)),
      embedding: starts[0]?.embedding,
    });
  const likelihood = ({ labels, steps }: Candidate): number =>
    blockLogLikelihood(graph, labels, k, graph.weights) * (steps[0] === "drslim" ? CLEARLY_BETTER : 1);
  return found.reduce((best, other) => (likelihood(other) > likelihood(best) ? other : best));
}
