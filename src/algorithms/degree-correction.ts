// Whether a graph needs a term for each node's degree, by comparing the two block models (after Yan and others, "Model
// selection for degree-corrected block models"). They differ only in how a community's edges are dealt to its members.
import { portableMath } from "../engine/math.js";
import type { Run } from "../engine/run.js";
import { degreeOf, maxDegree } from "../graph/csr.js";
import type { Graph } from "../graph/graph.js";
import { sum } from "../linalg/matrix.js";
import { uploadRows } from "../linalg/upload.js";
import { blockLogLikelihood } from "../metrics/bic.js";
import { labelCount } from "../metrics/matching.js";
import { refineLabels } from "./refine.js";

/** The shapes that are tried for the gamma distribution of the nodes' activity, from very uneven to nearly even. */
const SHAPES = [0.5, 1.5, 4, 12, 40, 120];
/** With more communities than this, the plain model gets no chance to rearrange them. */
const MOST_REFINED = 128;

export interface DegreeTest {
  /** A partition found without regard to degree. It is asked for only if the degrees vary more than chance allows. */
  start(): Promise<Int32Array>;
  /** Whether the plain model may use more communities than `start` has. */
  anyK?: boolean;
  /** In proportion to each node's expected degree, where more than its community sets that. */
  exposures?: Float64Array;
}

/** Each linked node's expected degree under the plain model, and 0 for the others. */
function expectedDegrees(graph: Graph, labels: Int32Array, exposures?: Float64Array): Float64Array {
  const k = labelCount(labels);
  const volumes = new Float64Array(k);
  const totals = new Float64Array(k);
  const means = new Float64Array(labels.length);
  for (let node = 0; node < labels.length; node++) {
    means[node] = degreeOf(graph, node) && (exposures?.[node] ?? 1);
    volumes[labels[node]] += degreeOf(graph, node);
    totals[labels[node]] += means[node];
  }
  for (let node = 0; node < labels.length; node++)
    means[node] &&= (means[node] * volumes[labels[node]]) / totals[labels[node]];
  return means;
}

/** What negative binomial degrees gain over Poisson ones, less the price of their shape. Never below 0. */
function gainFromActivity(graph: Graph, means: Float64Array): number {
  let [count, scatter] = [0, 0];
  for (let node = 0; node < means.length; node++) {
    if (means[node] === 0) continue;
    const gap = degreeOf(graph, node) - means[node];
    scatter += (gap * gap) / means[node];
    count++;
  }
  if (scatter <= count + 3 * Math.sqrt(2 * count)) return 0;
  const { log, logGamma } = portableMath();
  const mostDegree = maxDegree(graph);
  const gains = SHAPES.map((shape) => {
    let gain = count * (shape * log(shape) - logGamma(shape));
    const logGammas = new Float64Array(mostDegree + 1);
    for (let node = 0; node < means.length; node++) {
      if (means[node] === 0) continue;
      const degree = degreeOf(graph, node);
      logGammas[degree] ||= logGamma(shape + degree);
      gain += logGammas[degree] - (shape + degree) * log(shape + means[node]) + means[node];
    }
    return gain;
  });
  return Math.max(0, Math.max(...gains) - log(count));
}

/** The log probability of the graph and the labels under each model, up to one constant. */
function weighModels(graph: Graph, labels: Int32Array, exposures?: Float64Array): { plain: number; corrected: number } {
  const { log } = portableMath();
  const k = labelCount(labels);
  const means = expectedDegrees(graph, labels, exposures);
  const sizes = new Float64Array(k);
  let plain = blockLogLikelihood(graph, labels, k) - ((k * (k + 1)) / 4) * log(graph.edgeCount);
  for (let node = 0; node < labels.length; node++) {
    if (means[node] === 0) continue;
    sizes[labels[node]]++;
    plain += degreeOf(graph, node) * log(means[node]);
  }
  const linked = sum(sizes);
  plain += sum(sizes.map((size) => size && size * log(size / linked)));
  return { plain, corrected: plain + gainFromActivity(graph, means) };
}

/**
 * Returns a partition by degree, which the plain model might prefer: each community halved, or k bands of degree
 * instead.
 */
function degreeBands(graph: Graph, labels: Int32Array, anyK: boolean): Int32Array {
  const means = expectedDegrees(graph, labels);
  if (anyK) return labels.map((label, node) => 2 * label + Number(degreeOf(graph, node) > means[node]));
  const degrees = labels.map((_, node) => degreeOf(graph, node));
  const sorted = degrees.toSorted();
  const k = labelCount(labels);
  const cuts = Array.from({ length: k - 1 }, (_, band) => sorted[Math.floor(((band + 1) * sorted.length) / k)]);
  return degrees.map((degree) => cuts.findLastIndex((cut) => degree > cut) + 1);
}

export async function needsDegreeCorrection(
  run: Run,
  graph: Graph,
  { start, anyK = false, exposures }: DegreeTest,
): Promise<boolean> {
  // No correction is needed if the degrees look Poisson, in the whole graph or within communities.
  const isUneven = (labels: Int32Array): boolean =>
    gainFromActivity(graph, expectedDegrees(graph, labels, exposures)) > 0;
  if (!isUneven(new Int32Array(graph.nodeCount))) return false;
  const labels = await start();
  if (!isUneven(labels)) return false;
  if (labelCount(labels) > MOST_REFINED) return true;
  return run.scoped(async () => {
    // The plain model can explain uneven degrees by grouping nodes by degree, so it is refitted before the two are
    // compared.
    const csr = await uploadRows(run, { indptr: graph.indptr, indices: graph.indices });
    const scores = [weighModels(graph, labels, exposures)];
    for (const from of [labels, degreeBands(graph, labels, anyK)]) {
      const plan = { k: labelCount(from), degreeCorrected: false, maxIterations: 8, mixtureSteps: 4, tolerance: 1e-2 };
      const refined = await run.within(0, 0, () => refineLabels(run, graph, csr, from, plan));
      scores.push(weighModels(graph, refined.labels, exposures));
    }
    return Math.max(...scores.map(({ corrected }) => corrected)) > Math.max(...scores.map(({ plain }) => plain));
  });
}
