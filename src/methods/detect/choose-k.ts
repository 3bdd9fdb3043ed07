// How many communities: the spectrum bounds the number, and settles it where the graph looks like a block model.
import { portableMath } from "../../engine/core.js";
import { counted } from "../../errors.js";
import { argMax, range, sum } from "../../linalg/matrix.js";
import { modularity } from "../../metrics/modularity.js";
import { countAbove, type SignalSpectrum } from "../spectral/bethe-hessian.js";
import { nearCliques } from "./cliques.js";
import { clusterAndRefine } from "./partition.js";
import type { KEstimate } from "./types.js";

export type Choice = Pick<KEstimate, "k" | "rule" | "explanation" | "candidates"> & {
  /** Where the rule found the communities too. */
  labels?: Int32Array;
};

/** One magnitude over the next, from which they count as apart. */
const CLEAR_GAP = 1.12;
/** In a dense graph the threshold is too high, since it assumes rare edges. A gap this wide counts below it too. */
const WIDE_GAP = 1.8;
/** Hubs and chance push eigenvalues of noise up to this far past the threshold. */
const STRAY = 1.04;
/** From this share of the signal in negative eigenvalues, modularity would miss the structure. */
const DISASSORTATIVE_SHARE = 1 / 3;

export function defaultMaxK(nodes: number): number {
  return Math.floor(Math.min(256, Math.max(64, 2.56e6 / nodes), Math.max(12, 6.4e7 / nodes)));
}

/** The number of eigenvalues before a clear gap that only noise follows, if there is one. */
function countBeforeGap(sizes: readonly number[], count: number, nodes: number): number | undefined {
  const gapAt = (end: number): number => sizes[end - 1] / (sizes[end] ?? 0);
  const counts = (end: number): boolean =>
    end <= count
      ? gapAt(end) >= CLEAR_GAP
      : end < sizes.length && 5 * end <= nodes && sizes[end - 1] > 0.2 && gapAt(end) >= WIDE_GAP;
  const ends = range(sizes.length + 1).filter((end) => end >= 2 && (sizes[end] ?? 0) <= STRAY && counts(end));
  return ends[argMax(ends.map(gapAt))];
}

/** Every k up to 12 and the last, and steps of a fifth between them. */
function gridUpTo(count: number): number[] {
  const grid: number[] = [];
  for (let k = 2; k < count; k = k < 12 ? k + 1 : Math.round(1.2 * k)) grid.push(k);
  return [...grid, count];
}

async function byModularity({ problem, pairs }: SignalSpectrum, count: number): Promise<Choice> {
  const { graph, space } = problem;
  const candidates: Choice["candidates"] = [];
  const compare = async (grid: number[]): Promise<number> => {
    for (const [index, k] of grid.entries()) {
      const { labels } = await space.run.within(index / grid.length, (index + 1) / grid.length, () =>
        clusterAndRefine(problem, pairs, k, Math.min(2, count - k), true),
      );
      candidates.push({ k, modularity: modularity(graph, labels) });
    }
    candidates.sort((a, b) => a.k - b.k);
    return argMax(candidates.map((candidate) => candidate.modularity));
  };
  let best = await space.run.within(0, 0.8, () => compare(gridUpTo(count)));
  for (;;) {
    const neighbours = [candidates[best - 1], candidates[best + 1]].filter(
      (other) => Math.abs(other?.k - candidates[best].k) > 1,
    );
    if (neighbours.length === 0) break;
    best = await space.run.within(0.8, 1, () =>
      compare(neighbours.map((other) => Math.round((other.k + candidates[best].k) / 2))),
    );
  }
  const explanation = `${count} eigenvalues exceed the noise without a clear gap, and of the partitions into at most that many, this has the highest modularity`;
  return { k: candidates[best].k, rule: "modularity", explanation, candidates };
}

/** The explanation is a clause, to follow "because". */
export async function chooseK(spectrum: SignalSpectrum, maxK: number): Promise<Choice> {
  const { problem, pairs, threshold } = spectrum;
  const { run, rows } = problem.space;
  const choice = (k: number, rule: Choice["rule"], explanation: string): Choice => ({
    k,
    rule,
    explanation,
    candidates: [],
  });
  const sizes = pairs.values.map((value) => Math.abs(value) / threshold);
  const beforeGap = countBeforeGap(sizes, spectrum.count, rows);
  // The edge of a random matrix's spectrum wanders by about n^(-2/3).
  const { exp, log } = portableMath();
  const count = Math.min(maxK, countAbove(sizes, 1 + Math.min(STRAY - 1, 0.002 + 2 * exp((-2 / 3) * log(rows)))));

  const linked = problem.components.sizes.filter((size) => size > 1);
  const scattered = linked.length <= maxK && 2 * linked[argMax(linked)] <= sum(linked);
  if (scattered && (beforeGap ?? count) < linked.length)
    return choice(
      linked.length,
      "components",
      "the graph falls into that many components, none with most of the nodes",
    );
  // With weights, a dense group may still be held together by nothing.
  const cliques = problem.graph.weights ? undefined : nearCliques(problem.graph);
  if (cliques && cliques.k <= maxK && cliques.k !== beforeGap)
    return {
      ...choice(cliques.k, "cliques", "the graph is that many near-cliques with few links between them"),
      labels: cliques.labels,
    };
  if (beforeGap && beforeGap <= maxK)
    return choice(beforeGap, "spectrum", `${beforeGap} eigenvalues stand clear of the noise`);
  if (countAbove(sizes, 1) > maxK)
    run.warn(
      `More than ${counted(maxK, "eigenvalue")} exceed the noise, so there may be more communities. Raise maxK to look.`,
    );
  if (count < 2)
    return choice(1, "noise", maxK === 1 ? "maxK is 1" : "no division of the graph stands out from chance");

  const strengths = pairs.values
    .slice(1, count)
    .map((value) => Math.sign(value) * (value * value - threshold * threshold));
  const negative = -sum(strengths.filter((strength) => strength < 0));
  if (negative >= DISASSORTATIVE_SHARE * sum(strengths.map(Math.abs)))
    return choice(
      count,
      "spectrum",
      `${count} eigenvalues exceed the noise, and the negative ones show groups that link to others more than to themselves`,
    );
  return count === 2 ? choice(2, "spectrum", "2 eigenvalues exceed the noise") : byModularity(spectrum, count);
}
