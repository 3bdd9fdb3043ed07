// Binkiewicz, Vogelstein and Rohe, "Covariate-assisted spectral clustering".

import { clusterNodes } from "../../algorithms/spectral/clustering.js";
import { embed } from "../../algorithms/spectral/embedding.js";
import type { SpectralProblem } from "../../algorithms/spectral/problem.js";
import {
  type Covariate,
  type CovariateInfo,
  type CovariateOptions,
  describeCovariates,
  meanAndSpread,
  nodeCovariates,
} from "../../covariates/infer.js";
import { covariateLogLikelihood } from "../../covariates/likelihood.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { leadingEigenpairs } from "../../linalg/eigensolver.js";
import { kMeans } from "../../linalg/kmeans.js";
import { argMax, range } from "../../linalg/matrix.js";
import type { Operator, Span, VectorSpace } from "../../linalg/space.js";
import { blockLogLikelihood } from "../../metrics/bic.js";
import { undescribedIsolated } from "../fit.js";
import { warnOfComponents } from "../spectral-warnings.js";
import { fitSpectral } from "./pipeline.js";
import type { RegularizedOptions, SpectralFit } from "./types.js";

/** The options of {@link casc}. */
export interface CascOptions extends RegularizedOptions, CovariateOptions {
  /**
   * The weight of the covariates' matrix, or the rule that chooses it: the paper's lowest k-means `cost`, or (the
   * default) the highest joint `likelihood` of edges and covariates.
   */
  covariateWeight?: number | "likelihood" | "cost";
  /** Use the Laplacian itself (the default), or its square, which also finds disassortative communities. */
  assortative?: boolean;
  /** Scale continuous covariates to unit variance. Default true. */
  standardize?: boolean;
}

/** What {@link casc} returns. */
export interface CascFit extends SpectralFit {
  covariateWeight: number;
  covariates: CovariateInfo[];
}

type Vector = Float32Array | Float64Array;

const GRID_POINTS = 20;

/** Past this many categories, one pass over the nodes is quicker than a column for each. */
const MOST_DENSE_LEVELS = 32;

/** The matrix X. Covariates with many categories are kept as codes, with each category's share of the known values. */
interface Design {
  columns: Span;
  coded: { codes: Int32Array; shares: Float64Array }[];
}

function designOf(space: VectorSpace, covariates: readonly Covariate[], standardize: boolean): Design {
  const isDense = ({ levels }: Covariate): boolean => !levels || levels.length <= MOST_DENSE_LEVELS;
  const coded = covariates
    .filter((covariate) => !isDense(covariate))
    .map(({ values, levels = [], missing }) => {
      const codes = Int32Array.from(values, (code) => (Number.isNaN(code) ? -1 : code));
      const counts = new Float64Array(levels.length);
      for (const code of codes) if (code >= 0) counts[code]++;
      return { codes, shares: counts.map((count) => count / (codes.length - missing)) };
    });
  return { columns: designColumns(space, covariates.filter(isDense), standardize), coded };
}

/** Adds weight * X X' x for one covariate's centred indicators, without forming them. */
function addCodedProduct(out: Vector, x: Vector, { codes, shares }: Design["coded"][number], weight: number): void {
  const dots = new Float64Array(shares.length);
  let total = 0;
  for (let node = 0; node < codes.length; node++) {
    if (codes[node] < 0) continue;
    dots[codes[node]] += x[node];
    total += x[node];
  }
  let centre = 0;
  for (let code = 0; code < dots.length; code++) {
    dots[code] -= shares[code] * total;
    centre += shares[code] * dots[code];
  }
  for (let node = 0; node < codes.length; node++)
    if (codes[node] >= 0) out[node] += weight * (dots[codes[node]] - centre);
}

/** Centred columns, one for each number and each category. A missing value is 0, the mean. */
function designColumns(space: VectorSpace, covariates: readonly Covariate[], standardize: boolean): Span {
  const count = covariates.reduce((total, { levels }) => total + (levels?.length ?? 1), 0);
  const first = space.allocate(count);
  let index = 0;
  for (const { values, levels } of covariates) {
    for (const level of range(levels?.length ?? 1)) {
      const column = levels ? values.map((code) => (Number.isNaN(code) ? NaN : Number(code === level))) : values;
      const { mean, spread } = meanAndSpread(column);
      const unit = standardize && !levels ? spread : 1;
      space.view(space.at(first, index++)).set(column.map((value) => (value - mean) / unit || 0));
    }
  }
  return { first, count };
}

/** base + weight * X X' */
function withCovariates(space: VectorSpace, base: Operator, { columns, coded }: Design, weight: number): Operator {
  return async (out, x) => {
    await base(out, x);
    const { dots } = await space.measure(x, columns);
    await space.subtract(
      out,
      columns.first,
      dots.map((dot) => -weight * dot),
    );
    for (const covariate of coded) addCodedProduct(space.view(out), space.view(x), covariate, weight);
  };
}

/** The paper's section 2.3: outside a range, one of the two matrices alone decides the leading eigenvectors. */
async function chooseWeight(
  problem: SpectralProblem,
  base: Operator,
  design: Design,
  k: number,
  merit?: (labels: Int32Array) => number,
): Promise<number> {
  const { space } = problem;
  const { run } = space;
  const { exp, log } = run.kernels;
  const solve = (operator: Operator, count: number): ReturnType<typeof leadingEigenpairs> =>
    leadingEigenpairs(space, operator, {
      count: Math.min(count, space.rows),
      which: "largest",
      tolerance: 1e-2,
      essential: k,
    });
  const valuesOf = (operator: Operator): Promise<number[]> =>
    run.within(0, 0, () => run.scoped(async () => (await solve(operator, k + 1)).values));
  const ofGraph = await valuesOf(base);
  const ofDesign = await valuesOf(withCovariates(space, async (out) => void space.view(out).fill(0), design, 1));
  const rank = ofDesign.filter((value) => value > 1e-5 * ofDesign[0]).length;
  const lowest = Math.max(ofGraph[k - 1] - (ofGraph[k] ?? 0), 1e-3 * ofGraph[0]) / ofDesign[0];
  const highest =
    ofGraph[0] / (rank <= k ? ofDesign[rank - 1] : Math.max(ofDesign[k - 1] - ofDesign[k], 1e-3 * ofDesign[0]));
  const weights = range(GRID_POINTS).map((i) => lowest * exp((log(highest / lowest) * i) / (GRID_POINTS - 1)));
  const costs: number[] = [];
  for (const [i, weight] of weights.entries()) {
    const cost = async (): Promise<number> => {
      const pairs = await solve(withCovariates(space, base, design, weight), k);
      const nodes = await embed(problem, pairs, { weights: pairs.values.map(() => 1), shrinkage: 0 });
      warnOfComponents(problem, nodes);
      return merit
        ? -merit((await clusterNodes(run, nodes, space.rows, { k, starts: 10 })).labels)
        : (await kMeans(run, { ...nodes, k, starts: 10 })).cost;
    };
    costs.push(await run.within(i / GRID_POINTS, (i + 1) / GRID_POINTS, () => run.scoped(cost)));
  }
  return weights[argMax(costs.map((cost) => -cost))];
}

export async function fitCasc(input: Graph, options: CascOptions): Promise<CascFit> {
  const { k, assortative = true, standardize = true } = options;
  const { graph, covariates, warnings } = await nodeCovariates(input, options);
  if (covariates.length === 0) {
    throw new BlockfitError(
      "invalid-option",
      ["casc needs a usable covariate. Name one in covariates, or use rsc.", ...warnings].join(" "),
    );
  }
  const rule = options.covariateWeight ?? "likelihood";
  const likelihood = (labels: Int32Array): number =>
    blockLogLikelihood(graph, labels, k) + covariateLogLikelihood(covariates, labels, k);
  let covariateWeight = 0;
  const unplaced = undescribedIsolated(graph, covariates);
  const { fit } = await fitSpectral(graph, options, {
    method: "casc",
    extra: 0,
    unplaced,
    async spectrum(problem) {
      const { space } = problem;
      for (const warning of warnings) space.run.warn(warning);
      problem.joinComponents(unplaced);
      const { scale, tau } = await problem.regularize(1, (_, total) => options.tau ?? total / graph.nodeCount);
      const [laplacian, halfway] = [problem.adjacency.scaled(scale), space.allocate()];
      const base: Operator = assortative
        ? laplacian
        : async (out, x) => {
            await laplacian(halfway, x);
            await laplacian(out, halfway);
          };
      const design = designOf(space, covariates, standardize);
      covariateWeight =
        typeof rule === "number"
          ? rule
          : await space.run.within(0, 0.8, () =>
              chooseWeight(problem, base, design, k, rule === "cost" ? undefined : likelihood),
            );
      const pairs = await problem.solve(withCovariates(space, base, design, covariateWeight), k, 0, "largest");
      return { pairs, tau, weights: pairs.values.map(() => 1), shrinkage: 0 };
    },
  });
  return { ...fit, covariateWeight, covariates: describeCovariates(covariates) };
}
