// How much the links have to do with each covariate. Nothing here depends on labels that the covariates helped to make.
import { portableMath } from "../engine/math.js";
import type { Run } from "../engine/run.js";
import { degreeOf, type SparseRows } from "../graph/csr.js";
import { sum } from "../linalg/matrix.js";
import { labelCount } from "../metrics/matching.js";
import { type Covariate, type CovariateInfo, meanAndSpread } from "./infer.js";

export type Weighed = Covariate & Required<Pick<CovariateInfo, "evidence" | "weight">>;

export const COVARIATES_ALONE =
  "The links show no communities and follow no covariate, so these are clusters of the covariates alone.";

const EXPECTED_TO_MATTER = 8;

/** A measure of how alike two nodes are, whose mean is 0 at either end of a random edge. */
function likeness(graph: SparseRows, { values, levels }: Covariate): (a: number, b: number) => number {
  const shares = new Float64Array(levels?.length ?? 1);
  let ends = 0;
  for (let node = 0; node < values.length; node++) {
    if (Number.isNaN(values[node])) continue;
    ends += degreeOf(graph, node);
    shares[levels ? values[node] : 0] += degreeOf(graph, node) * (levels ? 1 : values[node]);
  }
  for (let level = 0; level < shares.length; level++) shares[level] /= ends;
  if (!levels) {
    const { spread } = meanAndSpread(values);
    return (a, b) => ((a - shares[0]) / spread) * ((b - shares[0]) / spread);
  }
  const chance = sum(shares.map((share) => share * share));
  return (a, b) => Number(a === b) - shares[a] - shares[b] + chance;
}

/** The log Bayes factor, by BIC, that linked nodes are more alike than chance, or less. */
function evidenceAlongEdges(graph: SparseRows, covariate: Covariate): number {
  const [{ indptr, indices }, { values }, alike] = [graph, covariate, likeness(graph, covariate)];
  let [edges, total, squares] = [0, 0, 0];
  for (let node = 0; node < values.length; node++) {
    for (let entry = indptr[node]; entry < indptr[node + 1] && indices[entry] < node; entry++) {
      if (Number.isNaN(values[node] + values[indices[entry]])) continue;
      const term = alike(values[node], values[indices[entry]]);
      total += term;
      squares += term * term;
      edges++;
    }
  }
  return squares > 0 ? 0.5 * ((total * total) / squares - portableMath().log(edges)) : 0;
}

/** The log Bayes factor that the covariate's distribution differs between communities. Labels of -1 are left out. */
export function evidenceInPartition({ values, levels }: Covariate, labels: Int32Array): number {
  const { log, logGamma } = portableMath();
  const kept = values.map((value, node) => (labels[node] < 0 ? NaN : value));
  const { mean, spread } = meanAndSpread(kept);
  const sizes = new Float64Array(labelCount(labels));
  const [sums, pooled, cells] = [sizes.slice(), new Float64Array(levels?.length ?? 0), new Map<number, number>()];
  for (let node = 0; node < kept.length; node++) {
    if (Number.isNaN(kept[node])) continue;
    sizes[labels[node]]++;
    sums[labels[node]] += (kept[node] - mean) / spread;
    if (!levels) continue;
    pooled[kept[node]]++;
    const cell = labels[node] * levels.length + kept[node];
    cells.set(cell, (cells.get(cell) ?? 0) + 1);
  }
  const count = sum(sizes);
  if (count < 3 || !(spread > 0)) return 0;
  if (!levels) {
    const explained = sum(sums.map((total, label) => (total * total) / (sizes[label] + 1))) / count;
    return -0.5 * (count * log(1 - explained) + sum(sizes.map((size) => log(1 + size))));
  }
  // Each community's shares have a Dirichlet prior around the pooled ones.
  const strength = levels.length;
  let evidence = sum(sizes.map((size) => logGamma(strength) - logGamma(strength + size)));
  for (const [cell, members] of cells) {
    const share = pooled[cell % levels.length] / count;
    evidence += logGamma(strength * share + members) - logGamma(strength * share) - members * log(share);
  }
  return evidence;
}

/** A covariate's weight is the probability that it matters, or 0 if that is under a half or no edge tells. `partitions` owe nothing to any. */
export async function weighCovariates(
  run: Run,
  graph: SparseRows,
  covariates: readonly Covariate[],
  partitions: readonly Int32Array[],
): Promise<Weighed[]> {
  const { exp, log } = portableMath();
  // A covariate that was worth naming probably matters, but of many named, few do.
  const priorLogOdds = log(EXPECTED_TO_MATTER / covariates.length);
  const weighed: Weighed[] = [];
  for (const covariate of covariates) {
    const inPartitions = partitions
      .filter((labels) => labelCount(labels) > 1)
      .map((labels) => evidenceInPartition(covariate, labels));
    const evidence = Math.max(evidenceAlongEdges(graph, covariate), ...inPartitions);
    weighed.push({
      ...covariate,
      evidence,
      weight: evidence !== 0 && evidence + priorLogOdds > 0 ? 1 / (1 + exp(-evidence - priorLogOdds)) : 0,
    });
    await run.pause();
  }
  return weighed;
}

export function withWeight(covariates: readonly Weighed[], weigh: (weight: number) => number): Weighed[] {
  return covariates.map((covariate) => ({ ...covariate, weight: weigh(covariate.weight) }));
}
