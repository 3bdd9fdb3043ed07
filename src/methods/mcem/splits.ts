// Whether k is too small: each community is cut in two, and a cut must gain more than it costs to describe.
import { CommunityCuts, PairModel } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import { solve } from "../../linalg/dense.js";
import { range, sum } from "../../linalg/matrix.js";
import type { LoadedPairs, PairColumn } from "./pair-data.js";
import type { BlockSums, Parameters, Tally } from "./sampler.js";

/** A cut that repeats a covariate leaves it no information. Keeping a tenth bounds the step that its effect takes. */
const MOST_INFORMATION_LOST = 0.9;
/** Numbers are put in this many bins of equal size, to describe a cut. */
const BINS = 8;
/** No cut costs less than this share of its plain cost, which is a margin for the error of sampled controls. */
const LEAST_COST = 0.25;

/** Clipping keeps a few nodes from taking the whole vector. The last steps clip hard, like votes among neighbours. */
const STEPS = 40;
const VOTES = 10;

/** Labels in which community c has become 2c and 2c + 1, by the edges inside it. */
export function bisect(
  run: Run,
  { model, nodes, edges }: LoadedPairs,
  labels: Int32Array,
  k: number,
  weights?: Float64Array,
): Promise<Int32Array> {
  const { arena } = run;
  return run.scoped(async () => {
    const sides = arena.reserve(8 * nodes);
    const cuts = arena.struct(CommunityCuts, {
      graph: arena.field(PairModel.graph, model),
      k,
      labels: arena.write(Int32Array, labels),
      ends: arena.reserve(4 * nodes),
      others: arena.reserve(8 * edges),
      weights: arena.reserve(16 * edges),
      strengths: arena.reserve(8 * nodes),
      sides,
      next: arena.reserve(8 * nodes),
      totals: arena.reserve(32 * k),
    });
    await run.parallel(1, "startCuts", cuts, weights ? arena.write(Float64Array, weights) : 0, run.nextSeed());
    for (const step of range(STEPS)) await run.parallel(1, "stepCuts", cuts, step < STEPS - VOTES ? 1.5 : 0.8);
    const found = arena.view(Float64Array, sides, nodes);
    return labels.map((label, node) => 2 * label + Number(found[node] > 0));
  });
}

function categoriesOf({ rule, values }: PairColumn): ArrayLike<number> {
  if (rule === "same") return values;
  const sorted = values.toSorted();
  const cuts = range(BINS - 1).map((bin) => sorted[Math.floor(((bin + 1) * sorted.length) / BINS)]);
  return values.map((value: number) => cuts.findLastIndex((cut) => value > cut));
}

/**
 * Minus the log probability of each community's cut, alone or given the one node column that tells most about it.
 * Groups that a covariate follows are the ones that mislead, and it makes them cheap to describe.
 */
export function costsOfCuts(
  { kernels: { log } }: Run,
  halves: Int32Array,
  k: number,
  columns: readonly PairColumn[],
): number[] {
  const given = (categories: ArrayLike<number>): number[] => {
    const counts = range(k).map(() => new Map<number, number[]>());
    const costs = new Array<number>(k).fill(0);
    for (let node = 0; node < halves.length; node++) {
      const [community, half] = [halves[node] >> 1, halves[node] & 1];
      const seen = counts[community].get(categories[node]) ?? [0.5, 0.5];
      costs[community] -= log(seen[half] / (seen[0] + seen[1]));
      seen[half]++;
      counts[community].set(categories[node], seen);
    }
    return costs;
  };
  const informed = columns.filter(({ rule }) => rule !== "given").map((column) => given(categoriesOf(column)));
  return given(new Uint8Array(halves.length)).map((plain, community) =>
    Math.max(LEAST_COST * plain, Math.min(plain, ...informed.map((costs) => costs[community] + log(informed.length)))),
  );
}

/** The same model, with each community as two halves that behave alike. */
export function doubled(parameters: Parameters): Parameters {
  const k = parameters.shares.length;
  return {
    ...parameters,
    logOdds: range(2 * k).flatMap((a) => range(2 * k).map((b) => parameters.logOdds[(a >> 1) * k + (b >> 1)])),
    shares: parameters.shares.flatMap((share) => [share / 2, share / 2]),
  };
}

function merged(blocks: BlockSums[]): BlockSums {
  const total = (of: (block: BlockSums) => number): number => sum(blocks.map(of));
  return {
    edges: total(({ edges }) => edges),
    expected: total(({ expected }) => expected),
    variance: total(({ variance }) => variance),
    cross: blocks[0].cross.map((_, dim) => total(({ cross }) => cross[dim])),
  };
}

function takeOuter(matrix: number[][], weight: number, vector: number[]): void {
  for (const [a, row] of matrix.entries()) for (const b of row.keys()) row[b] -= weight * vector[a] * vector[b];
}

/** In standard units, so that covariates of any scale can be solved for together. 0 if they are collinear. */
function scoreStatistic(score: number[], information: number[][]): number {
  const scales = information.map((row, dim) => (row[dim] > 0 ? 1 / Math.sqrt(row[dim]) : 0));
  const scaled = score.map((value, dim) => value * scales[dim]);
  const correlations = information.map((row, a) =>
    row.map((value, b) => (a === b ? 1 : value * scales[a] * scales[b])),
  );
  return sum(solve(correlations, [scaled])?.[0].map((step, dim) => step * scaled[dim]) ?? []);
}

/** The blocks that cutting a community would make, grouped by the block that they come from. */
function blocksOfCut({ block, sizes }: Tally, community: number): BlockSums[][] {
  const [a, b] = [2 * community, 2 * community + 1];
  return range(sizes.length / 2).map((other) =>
    other === community
      ? [block(a, a), block(a, b), block(b, b)]
      : [a, b].map((half) => merged([block(half, 2 * other), block(half, 2 * other + 1)])),
  );
}

/**
 * For each community, twice what its cut gains, less its cost and BIC's price for the new parameters.
 * The log likelihood gains what the new blocks' edge counts give,
 * and then what one Newton step of the effects gives, since they had stood in for the cut.
 */
export function gainsFromCuts({ kernels: { log } }: Run, tally: Tally, costs: number[]): number[] {
  const { sizes } = tally;
  const [k, nodes] = [sizes.length / 2, sum(sizes)];
  const price = k * log((nodes * (nodes - 1)) / 2);
  const uncut = tally.information.map((row) => [...row]);
  for (const community of range(k)) {
    for (const { variance, cross } of blocksOfCut(tally, community)
      .slice(0, community + 1)
      .map(merged))
      if (variance > 0) takeOuter(uncut, 1 / variance, cross);
  }
  return range(k).map((community) => {
    const information = uncut.map((row) => [...row]);
    const score = uncut.map(() => 0);
    let gain = -costs[community];
    for (const blocks of blocksOfCut(tally, community)) {
      const whole = merged(blocks);
      for (const { edges, expected, variance, cross } of blocks) {
        if (!(variance > 0 && whole.edges > 0)) continue;
        const due = (expected * whole.edges) / whole.expected;
        const gaps = cross.map((value, dim) => value / variance - whole.cross[dim] / whole.variance);
        gain += edges && edges * log(edges / due);
        for (const [dim, gap] of gaps.entries()) score[dim] += (edges - due) * gap;
        takeOuter(information, MOST_INFORMATION_LOST * variance, gaps);
      }
    }
    return 2 * gain + scoreStatistic(score, information) - price;
  });
}
