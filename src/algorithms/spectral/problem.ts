// A graph made ready for eigenproblems: its products, its components and its regularised forms.
import type { Pointer } from "../../engine/arena.js";
import { Run } from "../../engine/run.js";
import { type Components, findComponents } from "../../graph/components.js";
import { maxDegree } from "../../graph/csr.js";
import type { Graph } from "../../graph/graph.js";
import { basisCapacity, type Eigenpairs, leadingEigenpairs, type Which } from "../../linalg/eigensolver.js";
import { type Operator, VectorSpace } from "../../linalg/space.js";
import { SparseMatrix } from "../../linalg/sparse.js";

/** Up to this many nodes, resolving every eigenpair in double precision takes about a millisecond. */
const SMALL_NODES = 400;
/** Up to this many, every eigenpair is still resolved. */
const MIDDLING_NODES = 5000;
const MIDDLING_RISK = 1e-4;
/** Past this many terms, a row's sum in single precision is no longer good to the default tolerance. */
const SINGLE_PRECISION_DEGREE = 1 << 17;

/** After any number of levels the matrix is diag(scale) A diag(scale). */
export interface Regularized {
  scale: Pointer;
  /** The last level's row sums, with its regulariser added. */
  degrees: Pointer;
  tau: number[];
}

export class SpectralProblem {
  private constructor(
    readonly graph: Graph,
    readonly space: VectorSpace,
    private readonly rowSums: Pointer,
    readonly adjacency: SparseMatrix,
    public components: Components,
    readonly tolerance: number,
    /** Whether eigenpairs beyond k may stop early in the noise bulk. */
    readonly adaptive: boolean,
  ) {}

  static work(graph: Graph, vectors: number): number {
    return Run.briefWork((30 + 5 * vectors) * (2 * graph.edgeCount + 4 * vectors * graph.nodeCount));
  }

  static async prepare(
    run: Run,
    graph: Graph,
    vectors: number,
    tolerance?: number,
    forRatios = false,
  ): Promise<SpectralProblem> {
    const { nodeCount, indices, weights } = graph;
    const small = nodeCount <= (forRatios ? MIDDLING_NODES : SMALL_NODES);
    const large = nodeCount > MIDDLING_NODES;
    const single =
      !small &&
      (tolerance ?? 1) >= 1e-3 &&
      maxDegree(graph) < SINGLE_PRECISION_DEGREE &&
      (weights?.every((weight) => weight > 1e-9 && weight < 1e9) ?? true);
    const bytes = single ? 4 : 8;
    // These follow one another in the same memory: the graph's copy, the Lanczos basis, the embedding with its k-means.
    const passing = Math.max(
      indices.length * (weights ? 12 : 4),
      nodeCount * bytes * basisCapacity(vectors),
      nodeCount * (bytes + 8) * vectors,
    );
    run.arena.ensureRoom(indices.length * (weights ? 4 + bytes : 4) + 8 * bytes * nodeCount + passing);
    run.progress("preparing", 0);
    const space = new VectorSpace(run, nodeCount, single);
    const rowSums = space.allocate();
    let components: Components = { labels: run.arena.reserve(4 * nodeCount), sizes: new Int32Array() };
    const adjacency = await SparseMatrix.build(space, graph, async (csr) => {
      await run.parallel(space.chunks, "weightedDegrees", space.struct, space.chunkRows, csr, rowSums);
      components = findComponents(run.arena, csr, nodeCount, components.labels);
    });
    return new SpectralProblem(
      graph,
      space,
      rowSums,
      adjacency,
      components,
      tolerance ?? (large ? 2e-3 : small ? 1e-6 : 1e-3),
      large && tolerance === undefined,
    );
  }

  /** For an operator that links all nodes but the `unplaced`, whatever their edges. */
  joinComponents(unplaced: readonly number[]): void {
    const { rows, run } = this.space;
    const labels = run.arena.view(Int32Array, this.components.labels, rows).fill(0);
    for (const node of unplaced) labels[node] = 1;
    this.components = { ...this.components, sizes: Int32Array.of(rows - unplaced.length, 0) };
  }

  /** Applies `depth` levels of L -> D^-1/2 L D^-1/2. `tauAt` gets a level, from 0, and the sum of L's entries. */
  async regularize(
    depth: number,
    tauAt: (level: number, total: number, degrees: Pointer) => number,
  ): Promise<Regularized> {
    const { space } = this;
    const { run, chunks, struct, chunkRows } = space;
    const [scale, degrees] = [space.allocate(), space.allocate()];
    const tau: number[] = [];
    await space.scale(degrees, 1, this.rowSums);
    space.view(scale).fill(1);
    for (let level = 0; level < depth; level++) {
      if (level > 0) await this.adjacency.multiply(degrees, scale, { left: scale });
      tau.push(tauAt(level, run.kernels.sumEntries(struct, degrees), degrees));
      await run.parallel(chunks, "regularizeRows", struct, chunkRows, degrees, scale, tau[level]);
    }
    return { scale, degrees, tau };
  }

  /** The k + extra eigenpairs of largest magnitude, or as many as there are. */
  async solve(operator: Operator, k: number, extra: number, which: Which = "magnitude"): Promise<Eigenpairs> {
    const { space, tolerance } = this;
    const count = Math.min(k + extra, space.rows);
    const essential = this.adaptive ? k : undefined;
    const risk = space.single && !this.adaptive ? MIDDLING_RISK : undefined;
    const pairs = await space.run.within(0.05, 0.9, () =>
      leadingEigenpairs(space, operator, { count, essential, tolerance, which, risk }),
    );
    // The rest of the basis makes room for what follows, which then touches no new memory.
    space.run.arena.top = space.at(pairs.vectors, count);
    return pairs;
  }
}
