// Variances that allow for unequal spread and for clusters: Bell and McCaffrey, "Bias reduction in standard errors for
// linear regression with multi-stage samples". Without clusters this is HC2.
import { Sandwich } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import { BlockfitError, show } from "../../errors.js";
import { growingBasis } from "../../linalg/basis.js";
import { range, sum } from "../../linalg/matrix.js";
import { type Clusters, independentSubjects, layOut } from "./clusters.js";
import type { Design } from "./design.js";
import type { LoadedStudy } from "./study.js";
import { FAMILIES } from "./types.js";

const MOST_POWERS = 2000;

/** One term's least squares, by edge. The contrast has length 1, so equal spread gives variances near the dispersion. */
export interface TermSandwich {
  products: Float64Array;
  variances: Float64Array;
  /** What the variances would be without clusters. */
  unclustered: Float64Array;
  freedom: number;
}

function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

function orthonormal(columns: readonly Float64Array[]): Float64Array[] {
  const basis = growingBasis();
  for (const column of columns) basis.add(column);
  return basis.vectors;
}

/** Each cluster's part of the contrast times (I - H)^(-1/2), by the binomial series in its block H of the hat matrix. */
function adjustForLeverage(contrast: Float64Array, basis: Float64Array[], clusters: Clusters): Float64Array {
  const adjusted = contrast.slice();
  for (const members of clusters) {
    const block = basis.map((vector) => members.map((subject) => vector[subject]));
    let power = members.map((subject) => contrast[subject]);
    for (let k = 1; k < MOST_POWERS && dot(power, power) > 1e-22; k++) {
      const loadings = block.map((vector) => (1 - 0.5 / k) * dot(vector, power));
      power = members.map((_, i) => loadings.reduce((total, loading, j) => total + loading * block[j][i], 0));
      for (const [i, subject] of members.entries()) adjusted[subject] += power[i];
    }
  }
  return adjusted;
}

/** Under equal spread: the share of the variance that residuals can show, and Satterthwaite's degrees of freedom. */
function momentsOf(adjusted: Float64Array, basis: Float64Array[], clusters: Clusters): [seen: number, freedom: number] {
  const byCluster = (vector: Float64Array): number[] =>
    clusters.map((members) => sum(members.map((subject) => vector[subject] * adjusted[subject])));
  const loadings = basis.map(byCluster);
  const fitted = clusters.map((_, cluster) => sum(loadings.map((row) => row[cluster] * row[cluster])));
  const left = byCluster(adjusted).map((squares, cluster) => squares - fitted[cluster]);
  const overlaps = loadings.flatMap((a) => loadings.map((b) => dot(a, b)));
  const seen = sum(left);
  return [seen, (seen * seen) / (dot(left, left) + dot(overlaps, overlaps) - dot(fitted, fitted))];
}

/** `dispersions` are the edges' residual mean squares, on `freedom` degrees. Counts are taken as log(1 + count). */
export async function sandwichOf(
  run: Run,
  { data, edges, chunks, chunkEdges, responses }: LoadedStudy,
  { columns, terms, clusters }: Design,
): Promise<{ dispersions: Float64Array; freedom: number; terms: TermSandwich[] }> {
  const { arena } = run;
  const { subjects } = data;
  const { members, bounds } = layOut(clusters);
  const ordered = (vectors: Float64Array[]): number[] => vectors.flatMap((vector) => members.map((i) => vector[i]));
  const basis = orthonormal([new Float64Array(subjects).fill(1), ...columns]);
  const contrasts = terms.map((_, term) => {
    const contrast = orthonormal([...columns.toSpliced(term, 1), columns[term]])[columns.length - 1];
    return [contrast, ...[clusters, independentSubjects(subjects)].map((by) => adjustForLeverage(contrast, basis, by))];
  });
  const width = 1 + 3 * terms.length;
  const [out, parts] = [arena.reserve(8 * edges * width), arena.allocate(8 * chunks * terms.length * clusters.length)];
  const struct = arena.struct(Sandwich, {
    subjects,
    edges,
    chunkEdges,
    family: FAMILIES.indexOf(data.family),
    responses,
    members: arena.write(Int32Array, members),
    clusters: clusters.length,
    bounds: arena.write(Int32Array, bounds),
    basis: arena.write(Float64Array, ordered(basis)),
    vectors: basis.length,
    contrasts: arena.write(Float64Array, ordered(contrasts.flat())),
    terms: terms.length,
    out,
    parts,
    scratch: arena.reserve(8 * run.threads * subjects),
  });
  await run.parallel(chunks, "sandwichEdges", struct);
  const rows = arena.view(Float64Array, out, edges * width);
  const chunkParts = arena.view(Float64Array, parts, chunks * terms.length * clusters.length);
  const field = (offset: number): Float64Array => new Float64Array(edges).map((_, edge) => rows[edge * width + offset]);
  const freedom = subjects - basis.length;
  const dispersions = field(0).map((squares) => squares / freedom);
  const sandwiches = terms.map(({ name }, term): TermSandwich => {
    const [seen, ifEqual] = momentsOf(contrasts[term][1], basis, clusters);
    if (clusters.length < subjects && seen < 0.5)
      throw new BlockfitError(
        "invalid-data",
        `The effect of ${show(name)} rests on a single cluster, so it has no standard error. Merge its level with another, or leave the covariate out.`,
      );
    // Clusters that vary more, over all edges, carry more of the variance and leave it fewer degrees of freedom.
    const carried = clusters.map((_, cluster) =>
      sum(range(chunks).map((chunk) => chunkParts[(chunk * terms.length + term) * clusters.length + cluster])),
    );
    const asObserved = (sum(carried) * sum(carried)) / dot(carried, carried);
    return {
      products: field(1 + 3 * term),
      // A subject alone in its level has no residual, and is given the others' spread.
      variances: field(2 + 3 * term).map((variance, edge) => variance + Math.max(0, 1 - seen) * dispersions[edge]),
      unclustered: field(3 + 3 * term),
      freedom: Math.max(1, Math.min(ifEqual || 1, asObserved || Infinity)),
    };
  });
  return { dispersions, freedom, terms: sandwiches };
}
