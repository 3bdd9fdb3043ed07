// Roy, Atchade and Michailidis, "Likelihood inference for large scale stochastic blockmodels with covariates based on
// a divide-and-conquer parallelizable algorithm with communication".

import { describeCovariates, nodeCovariates } from "../../covariates/infer.js";
import { isNameList } from "../../covariates/table.js";
import { MODELS_CORE } from "../../engine/cores/models.js";
import { Run } from "../../engine/run.js";
import { BlockfitError, counted, show } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { argMax, range, reorderColumns, rowMaxima } from "../../linalg/matrix.js";
import { blockCounts } from "../../metrics/bic.js";
import { checkRoomFor, type Fit, finishFit, isolatedNodes, warnOfWeights } from "../fit.js";
import { Estimation } from "./estimation.js";
import { termsAt } from "./node-effects.js";
import { pairData } from "./pair-data.js";
import type { Effect, McemFit, McemOptions, PairRule } from "./types.js";

const NORMAL_975 = 1.959963984540054;
/** A standard error of this many log-odds per standard deviation of the covariate means that there is no estimate. */
const VAGUE = 5;

/** Takes `:same`, `:difference` and `:product` off the covariates' names. A rule implies a type. */
function withRules(options: McemOptions): McemOptions {
  const names = isNameList(options.covariates)
    ? options.covariates.map((name) => name.match(/^(.*):(same|difference|product)$/)?.slice(1) ?? [name])
    : undefined;
  const rules: Record<string, PairRule> = {
    ...Object.fromEntries(names?.filter(([, rule]) => rule) ?? []),
    ...options.rules,
  };
  const implied = Object.entries(rules).map(([name, rule]) => [name, rule === "same" ? "categorical" : "continuous"]);
  return {
    ...options,
    rules,
    covariates: names?.map(([name]) => name) ?? options.covariates,
    types: { ...Object.fromEntries(implied), ...options.types },
  };
}

function warnOfEmptyBlocks(run: Run, graph: Graph, { labels, k }: Fit): string[] {
  const { edges, sizes } = blockCounts(graph, labels, k);
  const pairs = (a: number, b: number): number => (a === b ? (sizes[a] * (sizes[a] - 1)) / 2 : sizes[a] * sizes[b]);
  const extreme = range(k).flatMap((a) =>
    range(a + 1).filter((b) => pairs(a, b) > 0 && [0, pairs(a, b)].includes(edges[a * k + b])),
  ).length;
  if (extreme > 0)
    run.warn(
      `Separation: ${counted(extreme, "block")} had no edges or no gaps. Their log-odds are those of half an edge or gap.`,
    );
  return [...graph.warnings, ...run.warnings];
}

export async function fitMcem(input: Graph, given: McemOptions): Promise<McemFit> {
  const options = withRules(given);
  const ks = [...new Set(typeof options.k === "number" ? [options.k] : options.k)].sort((a, b) => a - b);
  if (ks.length === 0)
    throw new BlockfitError("invalid-option", "k is an empty list. Give at least one number of communities.");
  if ((options.shards ?? options.shardSize) && (options.algorithm === "full" || options.algorithm === "case-control"))
    throw new BlockfitError(
      "invalid-option",
      `The algorithm ${options.algorithm} has no shards. Choose communicating or independent.`,
    );
  if (options.fixLabels && !options.start)
    throw new BlockfitError("invalid-option", "fixLabels needs the labels. Give them as start.");
  const { graph, covariates, warnings } = await nodeCovariates(input, options);
  const data = pairData(graph, covariates, options);
  const unplaced = options.fixLabels ? [] : isolatedNodes(graph);
  const mostK = ks[ks.length - 1];
  checkRoomFor(graph, mostK, isolatedNodes(graph).length);

  return Run.start(
    MODELS_CORE,
    options,
    200 * ks.length * (2 * graph.edgeCount + 20 * mostK * graph.nodeCount),
    async (run) => {
      for (const warning of warnings) run.warn(warning);
      warnOfWeights(run, graph, "mcem");
      run.progress("starting", 0);
      const estimation = new Estimation(run, graph, data, options, mostK);
      const pooled = await run.within(0, 0.05, () => estimation.pooledEffects());
      await run.within(0.05, 0.05, () => estimation.chooseModel(pooled));
      const { degreeCorrected } = estimation;
      const estimates = await run.within(0.05, 0.75, () => estimation.estimate(ks, pooled));
      const byBic = ks.length === 1 || options.criterion !== "icl";
      const inferences = await run.within(0.75, 0.95, () => estimation.infer(estimates, byBic));

      const { nodeCount: n } = graph;
      const { log } = run.kernels;
      const freeEffects = Math.max(0, data.columns.length - Number(options.sumToZero ?? false));
      const penalised = (logLikelihood: number, k: number): number =>
        -2 * logLikelihood +
        ((k * (k + 1)) / 2 + freeEffects + (degreeCorrected ? n - k : 0)) * log((n * (n - 1)) / 2) +
        (k - 1) * log(n);
      const candidates = inferences.map(({ logLikelihood, completeLogLikelihood }, i) => ({
        k: ks[i],
        ...(logLikelihood !== undefined && { bic: penalised(logLikelihood, ks[i]) }),
        icl: penalised(completeLogLikelihood, ks[i]),
      }));
      const best = argMax(candidates.map(({ bic, icl }) => -(options.criterion === "icl" ? icl : (bic ?? icl))));
      const { k, icl } = candidates[best];
      const { parameters, converged, logLikelihoods, effects } = estimates[best];
      const {
        labels,
        memberships,
        variances,
        logLikelihood = 0,
      } = byBic ? inferences[best] : (await run.within(0.95, 1, () => estimation.infer([estimates[best]], true)))[0];
      if (ks.length > 1 && (k === mostK || (k === ks[0] && k > 1)))
        run.warn(
          `The best k, ${k}, is at the end of the range tried, so a ${k === mostK ? "higher" : "lower"} one may be better. Widen the range.`,
        );
      if (!converged) run.warn(`EM had not settled after ${logLikelihoods.length} iterations. Raise maxIterations.`);

      const hasEffects = data.columns.length > 0;
      const { standardErrors = "dyadic" } = options;
      const inflations =
        hasEffects && standardErrors === "dyadic" ? await estimation.inflations(labels, parameters) : [];
      const endsRange = ks.length > 1 && k === mostK;
      if (hasEffects && !options.fixLabels && !endsRange && (await estimation.hasTooFewCommunities(labels, parameters)))
        run.warn(
          `k = ${k} is too small for this network: the model fits better with a community cut in two. A covariate that only follows the missing groups will seem to have an effect. Raise k, and trust the effects that stay.`,
        );

      const beta = data.columns.map(({ name, rule }, dim): Effect => {
        const [estimate, standardError] = [parameters.effects[dim], Math.sqrt(variances[dim] * (inflations[dim] ?? 1))];
        if (Math.sqrt(variances[dim]) * estimation.pairs.spreads[dim] > VAGUE) {
          run.warn(
            `The effect of ${show(name)} has no finite estimate: it separates edges from non-edges, or is collinear with the communities${degreeCorrected ? " or the node effects" : ""}.`,
          );
        }
        return {
          name,
          rule,
          estimate,
          standardError,
          lower: estimate - NORMAL_975 * standardError,
          upper: estimate + NORMAL_975 * standardError,
        };
      });
      const { fit, order } = finishFit(run, graph, { method: "mcem", k, labels, converged, unplaced });
      const ordered = reorderColumns(memberships, order, fit.labels);
      return {
        ...fit,
        warnings: warnOfEmptyBlocks(run, graph, fit),
        algorithm: estimation.algorithm,
        blockLogOdds: order.map((a) => order.map((b) => parameters.logOdds[a * k + b])),
        shares: order.map((block) => parameters.shares[block]),
        beta,
        degreeCorrected,
        ...(parameters.nodes && { nodeEffects: termsAt(parameters.nodes, parameters.effects) }),
        covariates: describeCovariates(covariates),
        memberships: ordered,
        confidence: rowMaxima(ordered),
        logLikelihood,
        bic: penalised(logLikelihood, k),
        icl,
        candidates,
        trace: { logLikelihood: logLikelihoods, beta: effects },
      };
    },
  );
}
