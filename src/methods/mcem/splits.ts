// Whether k is too small: each community is cut in two, and the cut is weighed as the ICL weighs another community.
import { refineLabels } from "../../algorithms/refine.js";
import { spectralStart } from "../../algorithms/spectral/start.js";
import type { Run } from "../../engine/run.js";
import { Graph } from "../../graph/graph.js";
import { solve } from "../../linalg/dense.js";
import { range, sum } from "../../linalg/matrix.js";
import { uploadRows } from "../../linalg/upload.js";
import type { BlockSums, Parameters, Tally } from "./sampler.js";

/** A cut that repeats a covariate leaves it no information. Keeping a tenth bounds the step that its effect takes. */
const MOST_INFORMATION_LOST = 0.9;

function graphAmong(
  graph: Graph,
  members: number[],
  places: Int32Array,
  labels: Int32Array,
  given?: Float64Array,
): Graph {
  const room = sum(members.map((node) => graph.indptr[node + 1] - graph.indptr[node]));
  const indptr = new Int32Array(members.length + 1);
  const indices = new Int32Array(room);
  const weights = given && new Float64Array(room);
  let count = 0;
  for (const node of members) {
    for (let entry = graph.indptr[node]; entry < graph.indptr[node + 1]; entry++) {
      if (labels[graph.indices[entry]] !== labels[node]) continue;
      if (weights) weights[count] = given[entry];
      indices[count++] = places[graph.indices[entry]];
    }
    indptr[places[node] + 1] = count;
  }
  const rows = { indptr, indices: indices.subarray(0, count), weights: weights?.subarray(0, count) };
  return new Graph({ ids: members, rows });
}

/** Labels in which community c has become 2c and 2c + 1, by the edges inside it. */
export async function bisect(
  run: Run,
  graph: Graph,
  labels: Int32Array,
  k: number,
  weights?: Float64Array,
): Promise<Int32Array> {
  const communities = range(k).map((): number[] => []);
  const places = labels.map((label, node) => communities[label].push(node) - 1);
  const halves = labels.map((label) => 2 * label);
  const plan = { k: 2, degreeCorrected: true, maxIterations: 3, mixtureSteps: 3, tolerance: 1e-2 };
  for (const members of communities) {
    const inside = graphAmong(graph, members, places, labels, weights);
    if (inside.edgeCount < 4) continue;
    const start = await spectralStart(run, inside, 2, { weights: inside.weights });
    const cut = await run.scoped(async () => refineLabels(run, inside, await uploadRows(run, inside), start, plan));
    for (const node of members) halves[node] += cut.labels[places[node]];
  }
  return halves;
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
 * For each community, how far its cut lowers the ICL. The log likelihood gains what the new blocks' edge counts give,
 * and then what one Newton step of the effects gives, since they had stood in for the cut.
 */
export function gainsFromCuts({ kernels: { log } }: Run, tally: Tally): number[] {
  const { sizes } = tally;
  const [k, nodes] = [sizes.length / 2, sum(sizes)];
  const price = k * log((nodes * (nodes - 1)) / 2) + log(nodes);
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
    const halves = sizes.slice(2 * community, 2 * community + 2);
    let gain = sum(halves.map((size) => size && size * log(size / sum(halves))));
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
