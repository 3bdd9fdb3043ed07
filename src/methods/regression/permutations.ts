// Permutation tests of each covariate: of all edges together, and of connected sets of edges (Zalesky, Fornito and
// Bullmore, "Network-based statistic").
import { PermutationTest } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import { growingBasis } from "../../linalg/basis.js";
import { range, sum } from "../../linalg/matrix.js";
import { type Clusters, isConstantWithin, layOut } from "./clusters.js";
import type { Design } from "./design.js";
import type { Responses } from "./responses.js";
import type { LoadedStudy } from "./study.js";
import { type CovariateTest, type EdgeComponent, FAMILIES, type RegressionOptions } from "./types.js";

const LANES = 16;
const ROUND_CHUNKS = 64;
const BINS = 30;
/** Two orders that give the same statistic may round it differently. */
const TIE = 1 - 1e-6;

function pValueOf(values: Float64Array, observed: number): number {
  let reaching = 0;
  for (let draw = 0; draw < values.length; draw++) if (values[draw] >= TIE * observed) reaching++;
  return reaching / values.length;
}

function histogram(values: Float64Array): CovariateTest["permuted"] {
  const sorted = values.toSorted();
  const [from, width] = [sorted[0], (sorted[sorted.length - 1] - sorted[0]) / BINS];
  const counts = range(BINS).fill(0);
  for (const value of values) counts[Math.min(BINS - 1, Math.floor((value - from) / width) || 0)]++;
  return { from, width, counts };
}

/**
 * A real effect swells its own studentising variance, the more so the less evenly the covariate weighs the clusters.
 * This is the kurtosis that undoes it, less 1: 0 for two equal groups, and at most a normal covariate's 2.
 */
function saturationOf(clusters: Clusters, vectors: readonly Float64Array[]): number {
  const weights = vectors.flatMap((vector) =>
    clusters.map((members) => sum(members.map((i) => vector[i] * vector[i]))),
  );
  return Math.min(3, (clusters.length * sum(weights.map((weight) => weight * weight))) / vectors.length) - 1;
}

/** What the other covariates that are constant within clusters leave of the tested one, which is so too. */
function betweenClusters(clusters: Clusters, others: Float64Array[], own: Float64Array[]): Float64Array[] {
  const basis = growingBasis();
  for (const column of [...others.filter((other) => isConstantWithin(clusters, other)), ...own]) basis.add(column);
  return basis.vectors.slice(-own.length);
}

/** `tested` lists the edges that vary, and `ends` has the two nodes of every edge. */
export async function permutationTests(
  run: Run,
  study: LoadedStudy,
  { ids, count: subjects, family }: Responses,
  design: Design,
  { tested, ends }: { tested: readonly number[]; ends: readonly [number, number][] },
  { permutations = 0, componentThreshold = 0.005 }: RegressionOptions,
): Promise<CovariateTest[]> {
  const { arena, kernels } = run;
  run.progress("permuting", 0);
  const [chunks, vectors] = [Math.ceil((permutations + 1) / LANES), design.columns.length];
  const { clusters } = design;
  const { members, bounds } = layOut(clusters);
  const listed = family === "binomial" && clusters.length === subjects;
  const scratchBytes =
    4 * LANES * (6 + (subjects + 1 + vectors) * vectors + ids.length + Math.ceil((subjects * (2 + vectors)) / 8));
  const joined = new Int32Array(2 * tested.length).map((_, end) => ends[tested[end >> 1]][end & 1]);
  const [statistics, components] = [arena.reserve(16 * LANES * chunks), arena.reserve(4 * tested.length)];
  const struct = arena.struct(PermutationTest, {
    subjects,
    nodes: ids.length,
    responses: study.responses,
    stride: study.edges,
    family: FAMILIES.indexOf(family),
    listed: Number(listed),
    members: arena.write(Int32Array, members),
    clusters: clusters.length,
    bounds: arena.write(Int32Array, bounds),
    edges: tested.length,
    places: arena.write(Int32Array, tested),
    ends: arena.write(Int32Array, joined),
    vectors,
    residuals: arena.allocate((listed ? 2 : 4) * (tested.length + 1) * (subjects + 3)),
    loadings: arena.reserve(4 * tested.length * vectors),
    seed: run.nextSeed(),
    statistics,
    components,
    scratch: arena.reserve(run.threads * scratchBytes),
    scratchBytes,
  });
  const covariates = [...new Set(design.terms.map(({ column }) => column))];
  const tests: CovariateTest[] = [];
  for (const covariate of covariates) {
    const [others, own] = [false, true].map((wanted) =>
      design.columns.filter((_, term) => (design.terms[term]?.column === covariate) === wanted),
    );
    const basis = growingBasis();
    for (const column of [...others, ...own]) basis.add(column);
    const between = others.filter((column) => isConstantWithin(clusters, column)).length;
    const freedom = Math.max(own.length + 2, clusters.length - between);
    arena.setFields(PermutationTest, struct, {
      basis: arena.write(
        Float64Array,
        [...basis.vectors, ...betweenClusters(clusters, others, own)].flatMap((vector) =>
          members.map((i) => vector[i]),
        ),
      ),
      nuisance: others.length,
      flips: Number(!own.every((column) => isConstantWithin(clusters, column))),
      freedom,
      saturation: saturationOf(clusters, basis.vectors.slice(others.length)),
      threshold: kernels.betaQuantile(1 - componentThreshold, own.length / 2, (freedom - own.length - 1) / 2),
    });
    arena.view(Int32Array, components, tested.length).fill(-1);
    const edgesEach = Math.max(64, Math.ceil(tested.length / 1024));
    await run.parallel(Math.ceil(tested.length / edgesEach), "residualise", struct, edgesEach);
    for (let first = 0; first < chunks; first += ROUND_CHUNKS) {
      run.progress("permuting", (tests.length + first / chunks) / covariates.length);
      await run.parallel(Math.min(ROUND_CHUNKS, chunks - first), "permuteSixteen", struct, first);
    }
    const both = arena.read(Float64Array, statistics, 2 * (permutations + 1));
    const [shares, sizes] = [0, 1].map((field) =>
      new Float64Array(permutations + 1).map((_, draw) => both[2 * draw + field] / (field ? 1 : tested.length || 1)),
    );
    const found = new Map<number, EdgeComponent["edges"]>();
    const roots = arena.read(Int32Array, components, tested.length);
    for (let place = 0; place < roots.length; place++) {
      if (roots[place] < 0) continue;
      const [source, target] = ends[tested[place]].map((node) => ids[node]);
      if (!found.get(roots[place])?.push({ source, target })) found.set(roots[place], [{ source, target }]);
    }
    tests.push({
      covariate,
      statistic: shares[0],
      pValue: pValueOf(shares, shares[0]),
      permuted: histogram(shares.slice(1)),
      components: [...found.values()]
        .sort((a, b) => b.length - a.length)
        .map((edges) => ({ edges, pValue: pValueOf(sizes, edges.length) })),
    });
  }
  run.progress("permuting", 1);
  return tests;
}
