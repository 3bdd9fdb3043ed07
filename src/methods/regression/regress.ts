// Zhang, Sun and Li, "Network response regression for modeling population of networks with covariates".

import { renumberBySize } from "../../algorithms/labels.js";
import { describeCovariates, numberOf } from "../../covariates/infer.js";
import { MODELS_CORE } from "../../engine/cores/models.js";
import { portableMath } from "../../engine/math.js";
import { Run } from "../../engine/run.js";
import { BlockfitError, show, showSome } from "../../errors.js";
import { type JobRunner, jobRunner } from "../../executors/executor.js";
import { idKey } from "../../graph/join.js";
import { kMeans } from "../../linalg/kmeans.js";
import { range } from "../../linalg/matrix.js";
import { integer, oneOrListOf } from "../../options.js";
import type { Estimate } from "./descent.js";
import { type Design, subjectDesign } from "./design.js";
import { inferEffects } from "./effects.js";
import { balancedFactors, outerProduct } from "./factors.js";
import { type FitTask, fitJob, type GridPoint } from "./fit-job.js";
import { regionsOf } from "./regions.js";
import { packResponses } from "./responses.js";
import { screen } from "./screening.js";
import { type LoadedStudy, loadStudy } from "./study.js";
import { baseTask, parameterCharge, tune } from "./tuning.js";
import { FAMILIES, type Networks, type RegressionFit, type RegressionOptions } from "./types.js";

/** How often each slope is kept when the subjects are drawn again, at the same rank and sparsity. */
async function selectionShares(
  run: Run,
  study: LoadedStudy,
  runJobs: JobRunner<FitTask, GridPoint[]>,
  estimate: Estimate,
  options: RegressionOptions,
): Promise<Map<number, number>> {
  const { resamples = 0 } = options;
  const start = { ...estimate, places: new Int32Array(), slopes: new Float64Array() };
  const budgets = [{ count: estimate.places.length }];
  const jobs = range(resamples)
    .map(() => baseTask(run, study, options))
    .map((task) => ({ ...task, rank: estimate.rank, start, budgets, resample: true, enough: 20 * task.enough }));
  const counts = new Map<number, number>();
  for (const [point] of await runJobs(jobs, "resampling"))
    for (const place of point.estimate.places) counts.set(place, (counts.get(place) ?? 0) + 1);
  return new Map([...counts].map(([place, count]) => [place, count / resamples]));
}

function checkSelection(
  { fdr, sparsity, resamples, permutations, cluster, adjustMean }: RegressionOptions,
  { terms }: Design,
): void {
  if (fdr !== undefined && (sparsity !== undefined || resamples))
    throw new BlockfitError("invalid-option", "fdr selects the effects itself. Leave out sparsity and resamples.");
  if (cluster !== undefined && resamples)
    throw new BlockfitError("invalid-option", "resamples draws single networks, which breaks up clusters. Use fdr.");
  if (adjustMean && sparsity !== undefined)
    throw new BlockfitError("invalid-option", "sparsity would count the slopes of adjustMean too. Leave one out.");
  if ((fdr || permutations) && terms.length === 0)
    throw new BlockfitError("invalid-option", "fdr and permutations test covariates, but there are none.");
}

export async function fitRegression(networks: Networks, options: RegressionOptions): Promise<RegressionFit> {
  const responses = packResponses(networks, options);
  const design = subjectDesign(responses, options);
  checkSelection(options, design);
  const regions = options.nodes && regionsOf(responses.ids, options.nodes, (message) => design.warnings.push(message));
  const { ids, family, directed, count: subjects, values } = responses;
  const [nodes, edges] = [ids.length, values.length / subjects];
  for (const [name, most] of [
    ["rank", nodes],
    ["k", nodes],
    ["sparsity", edges * design.terms.length],
  ] as const) {
    if ([options[name]].flat().length === 0) throw new BlockfitError("invalid-option", `${name} is an empty list.`);
    oneOrListOf(integer(0, most))(options[name], name);
  }

  return Run.start(MODELS_CORE, options, 100 * edges * (subjects + 50), async (run) => {
    run.progress("starting", 0);
    const unscreened = { precisions: new Float64Array(edges).fill(1), eligible: new Uint8Array(edges).fill(1) };
    const first = loadStudy(run.arena, {
      family,
      nodes,
      directed,
      subjects,
      responses: values,
      columns: design.columns,
      ridge: options.ridge ?? 0.16,
      ...unscreened,
    });
    const leastGain = options.sparsity === undefined && first.terms > 1 ? parameterCharge(run, first) / 2 : 0;
    const { dispersion, ...screened } =
      family !== "binomial" || leastGain > 0 ? await screen(run, first, leastGain) : { ...unscreened, dispersion: 1 };
    const study = { ...first, data: { ...first.data, ...screened } };
    const runJobs = jobRunner(run, options, { ...fitJob, load: () => study }, study.data);
    const end = options.permutations ? 0.6 : 0.93;
    const share = options.resamples ? 0.3 : end;
    const { best, path } = await run.within(0, share, () => tune(run, study, runJobs, options));
    const { estimate, converged } = best;
    const shares = options.resamples
      ? await run.within(share, end, () => selectionShares(run, study, runJobs, estimate, options))
      : undefined;
    const inferred = await run.within(end, 0.98, () =>
      run.scoped(() => inferEffects(run, study, responses, design, { ...estimate, shares }, options)),
    );
    if (options.cluster !== undefined && options.fdr === undefined && inferred.effects.length > 0)
      run.warn("The eBIC takes the networks as independent. The p-values allow for clusters: select by them with fdr.");
    if (!converged)
      run.warn(`The objective was still falling after ${best.trace.length - 1} iterations. Raise maxIterations.`);
    if (options.rank === undefined && estimate.rank === 20)
      run.warn("The eBIC chose rank 20, the highest it tries. To try higher ones, list them in rank.");

    const factors = balancedFactors(run.arena, estimate, nodes);
    const points = factors.left.map((row, node) => (directed ? [...row, ...factors.right[node]] : row));
    const { k = estimate.rank } = options;
    const matrix = run.arena.write(Float32Array, points.flat());
    const { labels } = await run.within(0.98, 1, () =>
      kMeans(run, { matrix, dims: points[0].length, rows: Int32Array.from(range(nodes)), k }),
    );
    return {
      method: "regressNetworks",
      k,
      ids,
      labels,
      sizes: renumberBySize(labels, k).sizes,
      converged,
      warnings: [...responses.warnings, ...design.warnings, ...run.warnings],
      family,
      directed,
      rank: estimate.rank,
      sparsity: inferred.effects.length,
      intercept: outerProduct(factors.left, factors.right, factors.signs),
      factors,
      ...inferred,
      ...(regions && { regions }),
      terms: design.terms,
      covariates: describeCovariates(design.covariates),
      ...(family !== "binomial" && { dispersion }),
      ebic: best.ebic,
      path: path.map((point) => ({
        rank: point.estimate.rank,
        sparsity: point.estimate.places.length,
        ebic: point.ebic,
      })),
      trace: { objective: best.trace },
    };
  });
}

/**
 * The expected network of a subject with these covariates: probabilities, counts or means, with a zero diagonal.
 *
 * @see Zhang, Sun and Li, "Network response regression for modeling population of networks with covariates"
 * @example
 * import { predictNetwork, regressNetworks, simulateNetworks } from "blockfit";
 * const { networks, covariates } = simulateNetworks({ nodes: 15, subjects: 80, covariateCount: 2 });
 * const fit = await regressNetworks(networks, { covariates, rank: 2 });
 * const expected = predictNetwork(fit, { x1: 1, x2: 0 });
 * console.log(expected[0][1]); // The probability of a link between nodes 0 and 1.
 */
export function predictNetwork(fit: RegressionFit, subject: Readonly<Record<string, unknown>> = {}): number[][] {
  if (!fit?.intercept)
    throw new BlockfitError("invalid-data", `predictNetwork takes a result of regressNetworks, but got ${show(fit)}.`);
  for (const { name, levels } of fit.covariates) {
    if (levels ? levels.includes(String(subject[name])) : Number.isFinite(numberOf(subject[name]))) continue;
    throw new BlockfitError(
      "invalid-data",
      `${show(name)} is ${show(subject[name])}, but must be ${levels ? `one of ${showSome(levels, 10)}` : "a number"}.`,
    );
  }
  const offsets = new Map(
    fit.terms.map(({ name, column, level, centre }) => [
      name,
      (level === undefined ? numberOf(subject[column]) : Number(String(subject[column]) === level)) - centre,
    ]),
  );
  const nodeOf = new Map(fit.ids.map((id, node) => [idKey(id), node]));
  const links = fit.intercept.map((row) => [...row]);
  for (const { source, target, covariate, estimate, jointEstimate = estimate } of fit.effects) {
    const [i, j] = [source, target].map((id) => nodeOf.get(idKey(id)) ?? 0);
    links[i][j] += jointEstimate * (offsets.get(covariate) ?? 0);
    if (!fit.directed) links[j][i] = links[i][j];
  }
  return links.map((row, i) =>
    row.map((link, j) => (i === j ? 0 : portableMath().meanOf(FAMILIES.indexOf(fit.family), link))),
  );
}
