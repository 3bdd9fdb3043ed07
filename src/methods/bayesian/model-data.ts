import { BlockfitError } from "../../errors.js";
import { degreeMasses } from "../../graph/csr.js";
import type { Graph } from "../../graph/graph.js";
import type { ChainData } from "./chain-job.js";
import type { Scaled } from "./preparation.js";
import type { BcdcOptions } from "./types.js";

export function modelData(
  graph: Graph,
  covariates: readonly Scaled[],
  centreVariance: number,
  options: BcdcOptions,
): ChainData {
  const { nodeCount: nodes, indptr, indices } = graph;
  const { edgePrior = 1, concentration = 1, categoryPrior = 1 } = options;
  if (typeof edgePrior === "object" && edgePrior.length !== 2)
    throw new BlockfitError("invalid-option", `edgePrior must be one number or two, but is ${edgePrior.length}.`);
  const [edgeA, edgeB] = typeof edgePrior === "object" ? edgePrior : [edgePrior, edgePrior];

  const numbers = covariates.filter(({ levels }) => !levels);
  const factors = covariates.filter(({ levels }) => levels);
  const levelStarts = [0];
  for (const [i, { levels }] of factors.entries()) levelStarts.push(levelStarts[i] + (levels?.length ?? 0));
  const continuous = new Float64Array(nodes * numbers.length);
  const categories = new Int32Array(nodes * factors.length);
  const gapStarts = new Int32Array(nodes + 1);
  const gaps: number[] = [];
  for (let node = 0; node < nodes; node++) {
    for (let dim = 0; dim < numbers.length; dim++) {
      const { values, origin, unit } = numbers[dim];
      if (Number.isNaN(values[node])) gaps.push(dim);
      else continuous[node * numbers.length + dim] = (values[node] - origin) / unit;
    }
    gapStarts[node + 1] = gaps.length;
    for (let i = 0; i < factors.length; i++) {
      categories[node * factors.length + i] = Number.isNaN(factors[i].values[node])
        ? -1
        : levelStarts[i] + factors[i].values[node];
    }
  }

  const meanDegree = indices.length / nodes;
  const masses = options.degreeCorrected && meanDegree > 0 ? degreeMasses(graph) : undefined;
  return {
    rows: { indptr, indices },
    masses,
    continuous,
    gaps: { indptr: gapStarts, indices: Int32Array.from(gaps) },
    categories,
    levelStarts,
    priors: {
      edgeA,
      // A link rate's prior mean is a / b times the graph's density.
      edgeB: masses ? (edgeB * nodes) / meanDegree : edgeB,
      concentration,
      fixedK: options.k ?? 0,
      centreVariance,
      categoryPrior,
    },
  };
}
