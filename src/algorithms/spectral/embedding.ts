// From eigenvectors to one point for each node.
import type { Pointer } from "../../engine/arena.js";
import { Embedding } from "../../engine/generated/structs.js";
import type { Eigenpairs } from "../../linalg/eigensolver.js";
import { range } from "../../linalg/matrix.js";
import type { SpectralProblem } from "./problem.js";

export interface EmbeddingPlan {
  /** One for each eigenvector to use. */
  weights: readonly number[];
  /** Divides each row by its length plus this. */
  shrinkage?: number;
  /** Divides each row by its entry in the leading eigenvector, and clips the ratios to this magnitude. */
  ratioLimit?: number;
}

export interface EmbeddedNodes {
  matrix: Pointer;
  dims: number;
  /** The nodes that the eigenvectors describe. The others sit at the origin. */
  rows: Int32Array;
}

/** How much of each eigenvector's squared length lies in each component. */
function componentMasses({ space, components }: SpectralProblem, vectors: Pointer, count: number): Float64Array[] {
  const { arena, kernels } = space.run;
  const { sizes, labels } = components;
  const linked = sizes.filter((size) => size > 1).length;
  const totals = arena.reserve(8 * sizes.length);
  return range(count).map((i) => {
    if (linked === 1) return Float64Array.from(sizes, (size) => Number(size > 1));
    arena.view(Float64Array, totals, sizes.length).fill(0);
    kernels.componentMass(space.struct, space.at(vectors, i), labels, totals);
    return arena.read(Float64Array, totals, sizes.length);
  });
}

/**
 * A component's own leading eigenvector has no zero entry, so it can divide. Where components tie, any vector of the
 * shared eigenvalue restricts to it, and the one with most mass there is the most accurate.
 */
function leadingVectorOf(component: number, masses: Float64Array[], values: readonly number[]): number {
  const most = Math.max(...masses.map((mass) => mass[component]));
  const present = range(masses.length).filter((i) => masses[i][component] >= 1e-3 * most);
  const top = Math.max(...present.map((i) => values[i]));
  const tied = present.filter((i) => values[i] >= top - 1e-6 * Math.abs(top));
  return tied.reduce((best, i) => (masses[i][component] > masses[best][component] ? i : best));
}

export async function embed(problem: SpectralProblem, pairs: Eigenpairs, plan: EmbeddingPlan): Promise<EmbeddedNodes> {
  const { space, components } = problem;
  const { run } = space;
  const { arena } = run;
  const { sizes } = components;
  const masses = componentMasses(problem, pairs.vectors, plan.weights.length);
  // The eigenvectors vanish on a small component, and scaling up their rounding error would scatter its nodes.
  const factors = Float64Array.from(sizes, (size, c) =>
    Number(size > 1 && masses.some((mass) => mass[c] > (1e-3 * size) / space.rows)),
  );
  const described = range(sizes.length).filter((c) => factors[c] > 0);

  let sources = range(plan.weights.length);
  let divisors = 0;
  if (plan.ratioLimit !== undefined) {
    const leaders = new Int32Array(sizes.length);
    for (const c of described) {
      leaders[c] = leadingVectorOf(c, masses, pairs.values);
      factors[c] = Math.sqrt(masses[leaders[c]][c]) / (Math.abs(plan.weights[leaders[c]]) || 1);
    }
    // On one component the divisor's own ratio is constant. On several it is what tells them apart.
    if (described.length === 1 && sources.length > 1) sources = sources.filter((i) => i !== leaders[described[0]]);
    divisors = arena.write(Int32Array, leaders);
  }
  // Unit rows ignore a common factor, and removing it keeps tiny eigenvalues within single precision.
  const common = plan.shrinkage === 0 ? Math.abs(plan.weights[0]) || 1 : 1;
  const dims = sources.length;
  const matrix = arena.reserve(4 * space.rows * dims);
  const struct = arena.struct(Embedding, {
    vectors: pairs.vectors,
    columns: dims,
    sources: arena.write(Int32Array, sources),
    weights: arena.write(
      Float64Array,
      sources.map((i) => plan.weights[i] / common),
    ),
    components: components.labels,
    factors: arena.write(Float64Array, factors),
    divisors,
    clip: plan.ratioLimit ?? Infinity,
    shrinkage: plan.shrinkage ?? -1,
    out: matrix,
  });
  await run.parallel(space.chunks, "embedRows", space.struct, space.chunkRows, struct);

  const componentOf = arena.view(Int32Array, components.labels, space.rows);
  const rows = new Int32Array(space.rows);
  let count = 0;
  for (let node = 0; node < space.rows; node++) if (factors[componentOf[node]] > 0) rows[count++] = node;
  return { matrix, dims, rows: rows.subarray(0, count) };
}
