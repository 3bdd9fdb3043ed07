// Permutation tests of each covariate: of all edges together, and of connected sets of edges (Zalesky, Fornito and
// Bullmore, "Network-based statistic").
import { PermutationTest } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import { range, sum } from "../../linalg/matrix.js";
import type { Design } from "./design.js";
import type { Responses } from "./responses.js";
import type { LoadedStudy } from "./study.js";
import type { CovariateTest, EdgeComponent, RegressionOptions } from "./types.js";

const TILE = 8;
const LANES = 4;
const ROUND_CHUNKS = 128;
const BINS = 30;
/** Two orders that give the same statistic may round it differently. */
const TIE = 1 - 1e-6;

function orthonormal(columns: readonly Float64Array[]): Float64Array[] {
  const dot = (a: Float64Array, b: Float64Array): number => sum(a.map((value, i) => value * b[i]));
  const basis: Float64Array[] = [];
  for (const column of columns) {
    const left = basis.reduce((rest, vector) => {
      const share = dot(rest, vector);
      return rest.map((value, i) => value - share * vector[i]);
    }, column);
    const length = Math.sqrt(dot(left, left));
    basis.push(left.map((value) => value / length));
  }
  return basis;
}

function histogram(values: readonly number[]): CovariateTest["permuted"] {
  const sorted = values.toSorted((a, b) => a - b);
  const [from, width] = [sorted[0], (sorted[sorted.length - 1] - sorted[0]) / BINS];
  const counts = range(BINS).fill(0);
  for (const value of values) counts[Math.min(BINS - 1, Math.floor((value - from) / width) || 0)]++;
  return { from, width, counts };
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
  const [tiles, chunks, vectors] = [
    Math.ceil(tested.length / TILE),
    Math.ceil((permutations + 1) / LANES),
    design.terms.length,
  ];
  const scratchBytes = 64 * Math.ceil((256 + (subjects + 1) * (8 * vectors + 8) + 16 * ids.length) / 64);
  const [statistics, components] = [arena.reserve(16 * LANES * chunks), arena.reserve(4 * tested.length)];
  const struct = arena.struct(PermutationTest, {
    subjects,
    nodes: ids.length,
    responses: study.responses,
    stride: study.edges,
    counts: Number(family === "poisson"),
    edges: tested.length,
    places: arena.write(Int32Array, tested),
    ends: arena.write(
      Int32Array,
      tested.flatMap((edge) => ends[edge]),
    ),
    vectors,
    residuals: arena.allocate(2 * TILE * tiles * (subjects + 1)),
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
      design.columns.filter((_, term) => (design.terms[term].column === covariate) === wanted),
    );
    arena.setFields(PermutationTest, struct, {
      basis: arena.write(
        Float64Array,
        orthonormal([...others, ...own]).flatMap((vector) => [...vector]),
      ),
      nuisance: others.length,
      threshold: kernels.betaQuantile(1 - componentThreshold, own.length / 2, (subjects - vectors - 1) / 2),
    });
    arena.view(Int32Array, components, tested.length).fill(-1);
    const tilesEach = Math.max(8, Math.ceil(tiles / 1024));
    await run.parallel(Math.ceil(tiles / tilesEach), "residualise", struct, tilesEach);
    for (let first = 0; first < chunks; first += ROUND_CHUNKS) {
      run.progress("permuting", (tests.length + first / chunks) / covariates.length);
      await run.parallel(Math.min(ROUND_CHUNKS, chunks - first), "permuteFour", struct, first);
    }
    const both = arena.read(Float64Array, statistics, 2 * (permutations + 1));
    const [shares, sizes] = [0, 1].map((field) =>
      range(permutations + 1).map((draw) => both[2 * draw + field] / (field ? 1 : tested.length || 1)),
    );
    const pValueOf = (values: number[], observed: number): number =>
      values.filter((value) => value >= TIE * observed).length / values.length;
    const found = new Map<number, EdgeComponent["edges"]>();
    for (const [place, root] of arena.read(Int32Array, components, tested.length).entries()) {
      if (root < 0) continue;
      const [source, target] = ends[tested[place]].map((node) => ids[node]);
      if (!found.get(root)?.push({ source, target })) found.set(root, [{ source, target }]);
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
  return tests;
}
