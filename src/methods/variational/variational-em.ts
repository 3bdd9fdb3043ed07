// Bickel, Choi, Chang and Zhang, "Asymptotic normality of maximum likelihood and its variational approximation for
// stochastic blockmodels", with the ICL of Daudin, Picard and Robin to choose the number of blocks.

import { needsDegreeCorrection } from "../../algorithms/degree-correction.js";
import { spectralStart, withWeights } from "../../algorithms/spectral/start.js";
import { MODELS_CORE } from "../../engine/cores/models.js";
import { Run, type RunOptions } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import { runJobsHere } from "../../executors/executor.js";
import { degreeOf } from "../../graph/csr.js";
import type { Graph } from "../../graph/graph.js";
import { argMax, type Matrix, range, reorderColumns, rowMaxima } from "../../linalg/matrix.js";
import { uploadRows } from "../../linalg/upload.js";
import { labelCount } from "../../metrics/matching.js";
import { checkRoomFor, type Fit, finishFit, givenLabels, isolatedNodes, warnOfWeights } from "../fit.js";
import { type Ascent, ascend, type LocalOptimum, type Network } from "./ascent.js";
import { busierThanMean, splitsByGuide } from "./splits.js";

/** The options of {@link variationalEm}. */
export interface VariationalOptions extends RunOptions {
  k?: number;
  maxK?: number;
  degreeCorrected?: boolean;
  start?: ArrayLike<number>;
  maxIterations?: number;
}

/** What {@link variationalEm} returns. */
export interface VariationalFit extends Fit {
  /** Each node's variational probability of each community. */
  memberships: Matrix;
  /** The largest of those. Mean-field probabilities are too sure on sparse graphs. It takes labels for independent, so it is too high where communities are small and links few. */
  confidence: Float32Array;
  shares: number[];
  /** The probability of a link for each two communities; with degree correction, its rate between nodes of mean degree. */
  blockRates: number[][];
  degreeCorrected: boolean;
  /** The lower bound on the log likelihood, at the start and after each iteration. */
  bounds: number[];
  /** -2 times the integrated classification likelihood. Lower is better. */
  icl: number;
  /** Every k that was fitted. */
  candidates: { k: number; icl: number }[];
}

export const USUAL_MAX_K = 30;
/** The search ends after this many counts in a row that do not beat the best. */
const PATIENCE = 3;
/** Each start is judged after this many iterations, and the best go on. */
const [TRIAL_ITERATIONS, FINALISTS] = [4, 2];

const boundOf = ({ bounds }: LocalOptimum): number => bounds[bounds.length - 1];

function labelsOf({ memberships, k }: LocalOptimum): Int32Array {
  return new Int32Array(memberships.length / k).map((_, node) => argMax(memberships, node * k, k));
}

/** The network in the arena, and the part of the log likelihood that no partition changes. */
async function load(run: Run, graph: Graph, degreeCorrected: boolean): Promise<Network & { constant: number }> {
  const [nodes, entries] = [graph.nodeCount, graph.indices.length];
  const masses = new Float64Array(degreeCorrected ? nodes : 0).map(
    (_, node) => (degreeOf(graph, node) * nodes) / entries,
  );
  return {
    ...{ nodes, entries, graph: await uploadRows(run, withWeights(graph)) },
    masses: degreeCorrected ? run.arena.write(Float64Array, masses) : 0,
    constant: masses.reduce((total, mass, node) => total + (mass && degreeOf(graph, node) * run.kernels.log(mass)), 0),
  };
}

async function bestFrom(
  run: Run,
  network: Network,
  starts: Int32Array[],
  k: number,
  maxIterations: number,
): Promise<LocalOptimum> {
  const climb = (from: Int32Array[], most: number): Promise<LocalOptimum[]> => {
    const tasks = from.map((labels): Ascent => ({ labels, k, maxIterations: most }));
    return runJobsHere(run, { run: ascend }, network, tasks, "variational EM");
  };
  const trials =
    starts.length > FINALISTS ? (await run.within(0, 0.3, () => climb(starts, TRIAL_ITERATIONS))).map(boundOf) : [];
  const ranked = range(starts.length).sort((a, b) => trials[b] - trials[a] || a - b);
  const finalists = ranked.slice(0, FINALISTS).map((index) => starts[index]);
  const optima = await run.within(0.3, 1, () => climb(finalists, maxIterations));
  return optima[argMax(optima.map(boundOf))];
}

export async function fitVariationalEm(graph: Graph, options: VariationalOptions): Promise<VariationalFit> {
  if (options.maxK !== undefined && (options.k ?? options.start) !== undefined)
    throw new BlockfitError("invalid-option", "maxK limits the search for k, so it cannot be given with k or start.");
  const { nodeCount: n } = graph;
  const unplaced = isolatedNodes(graph);
  const given = options.start && givenLabels(graph, options.start, options.k);
  const { k = given && labelCount(given), maxIterations = 200 } = options;
  checkRoomFor(graph, k ?? 1, unplaced.length);
  const mostK = k ?? Math.min(options.maxK ?? USUAL_MAX_K, n - unplaced.length);

  return Run.start(MODELS_CORE, options, 500 * (graph.edgeCount + 4 * n), async (run) => {
    warnOfWeights(run, graph, "variationalEm");
    run.progress("starting", 0);
    run.arena.ensureRoom(8 * n * (k ?? 1) * FINALISTS);
    const spectral = (count: number): Promise<Int32Array> => run.within(0, 0, () => spectralStart(run, graph, count));
    const test = { start: async () => given ?? spectral(k ?? Math.min(8, mostK)), anyK: !k };
    const degreeCorrected = options.degreeCorrected ?? (await needsDegreeCorrection(run, graph, test));
    const network = await load(run, graph, degreeCorrected);
    const { log } = run.kernels;
    const iclOf = ({ expected, k: count }: LocalOptimum): number =>
      -2 * (expected + network.constant) + (count - 1) * log(n) + ((count * (count + 1)) / 2) * log((n * (n - 1)) / 2);

    /** From the spectrum, and from splits of the fit with one block fewer. */
    const fitAt = async (count: number, fewer?: LocalOptimum): Promise<LocalOptimum> => {
      const starts = [given ?? (await spectral(count))];
      if (fewer) {
        const labels = labelsOf(fewer);
        starts.push(...splitsByGuide(labels, fewer.k, starts[0], count));
        if (!degreeCorrected) starts.push(...splitsByGuide(labels, fewer.k, busierThanMean(graph, labels, fewer.k), 2));
      }
      return bestFrom(run, network, starts, count, maxIterations);
    };
    let latest = await run.within(0, k ? 0.3 : 0.05, () => fitAt(k && !given ? Math.max(1, k - 1) : (k ?? 1)));
    let best = latest;
    const candidates = [{ k: best.k, icl: iclOf(best) }];
    for (let count = latest.k + 1; count <= Math.min(mostK, best.k + PATIENCE); count++) {
      const [from, to] = k ? [0.3, 1] : [count / (count + 6), (count + 1) / (count + 7)];
      latest = await run.within(from, to, () => fitAt(count, latest));
      candidates.push({ k: count, icl: iclOf(latest) });
      if (k || iclOf(latest) < iclOf(best)) best = latest;
    }

    if (!k && best.k === mostK && mostK < n - unplaced.length)
      run.warn(`The best k, ${mostK}, is the highest that was tried. Raise maxK.`);
    if (!k && best.k === 1 && mostK > 1) run.warn("By ICL, the graph has no block structure.");
    if (!best.converged) run.warn(`The bound was still rising after ${maxIterations} iterations. Raise maxIterations.`);
    const found = { method: "variationalEm", k: best.k, labels: labelsOf(best), converged: best.converged, unplaced };
    const { fit, order } = finishFit(run, graph, found);
    const memberships = reorderColumns(best.memberships, order, fit.labels);
    return {
      ...fit,
      memberships,
      confidence: rowMaxima(memberships),
      shares: order.map((block) => best.shares[block]),
      blockRates: order.map((a) => order.map((b) => best.rates[a][b])),
      degreeCorrected,
      bounds: best.bounds.map((bound) => bound + network.constant),
      icl: iclOf(best),
      candidates: k ? candidates.slice(-1) : candidates,
    };
  });
}
