// Overlapping communities around a partition, by EM. The model is in assembly/models/link-communities.ts.
import type { Pointer } from "../engine/arena.js";
import { LinkCommunities } from "../engine/generated/structs.js";
import { portableMath } from "../engine/math.js";
import type { Run } from "../engine/run.js";
import type { SparseRows } from "../graph/csr.js";
import { sum } from "../linalg/matrix.js";
import { uploadRows } from "../linalg/upload.js";

/** A limit for each node keeps the work linear in the edges, whatever the hubs. */
export const MOST_MEMBERSHIPS = 8;
/** The EM steps after memberships are proposed, and after each pruning. */
const [FIRST_STEPS, LATER_STEPS] = [10, 3];
const MOST_PRUNINGS = 30;
/** Pruning ends when it removes no more than this share of the further memberships. */
const SETTLED = 0.001;
/** The entries between two chances to abort. */
const BATCH_ENTRIES = 1 << 15;

/** Each node has `MOST_MEMBERSHIPS` slots, and uses the first `lengths[node]`. The first of those is its home. */
export interface Cover {
  lengths: Int32Array;
  communities: Int32Array;
  /** How many of the node's edges each membership explains. */
  ends: Float64Array;
}

/** Numbers the pairs of communities that have edges between them. Each entry gets its pair's number, or -1 within one. */
function numberPairs(
  { indptr, indices }: SparseRows,
  homes: Int32Array,
  k: number,
): [pairs: Int32Array, count: number] {
  const pairs = new Int32Array(indices.length).fill(-1);
  const latest = new Int32Array(k).fill(-1);
  let count = 0;
  for (let node = 0, firstPair = 0; node < homes.length; node++) {
    if (node > 0 && homes[node] !== homes[node - 1]) firstPair = count;
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++) {
      const other = homes[indices[entry]];
      if (other <= homes[node]) continue;
      if (latest[other] < firstPair) latest[other] = count++;
      pairs[entry] = latest[other];
    }
  }
  // Rows are sorted, so the entries that point to a node come in the order of its own.
  const cursors = indptr.slice();
  for (let entry = 0; entry < indices.length; entry++) {
    const reverse = cursors[indices[entry]]++;
    if (pairs[entry] >= 0) pairs[reverse] = pairs[entry];
  }
  return [pairs, count];
}

/** The model in a run's arena. */
class LinkModel {
  private constructor(
    private readonly run: Run,
    private readonly indptr: Int32Array,
    private readonly model: Pointer,
    private readonly arrays: Record<keyof Cover | "between" | "nextBetween", Pointer>,
    private readonly pairCount: number,
  ) {}

  /** Starts with each node in its home alone. `homes` must rise. */
  static async create(run: Run, rows: SparseRows, homes: Int32Array, k: number): Promise<LinkModel> {
    const { arena } = run;
    const { indptr, weights } = rows;
    const nodes = homes.length;
    const [pairs, pairCount] = numberPairs(rows, homes, k);
    const [degrees, volumes] = [new Float64Array(nodes), new Float64Array(k)];
    const arrays = {
      lengths: arena.write(Int32Array, new Int32Array(nodes).fill(1)),
      communities: arena.allocate(4 * nodes * MOST_MEMBERSHIPS),
      ends: arena.allocate(8 * nodes * MOST_MEMBERSHIPS),
      between: arena.allocate(8 * pairCount),
      nextBetween: arena.allocate(8 * pairCount),
    };
    const communities = arena.view(Int32Array, arrays.communities, nodes * MOST_MEMBERSHIPS);
    const ends = arena.view(Float64Array, arrays.ends, nodes * MOST_MEMBERSHIPS);
    const crossing = arena.view(Float64Array, arrays.nextBetween, pairCount);
    for (let node = 0; node < nodes; node++) {
      for (let entry = indptr[node]; entry < indptr[node + 1]; entry++) {
        const weight = weights ? weights[entry] : 1;
        degrees[node] += weight;
        if (pairs[entry] >= 0) crossing[pairs[entry]] += weight;
      }
      volumes[homes[node]] += degrees[node];
      communities[node * MOST_MEMBERSHIPS] = homes[node];
      ends[node * MOST_MEMBERSHIPS] = degrees[node];
    }
    const shares = degrees.map((degree, node) => degree / volumes[homes[node]]);
    const model = arena.struct(LinkCommunities, {
      ...arrays,
      graph: await uploadRows(run, rows),
      k,
      slots: MOST_MEMBERSHIPS,
      homes: arena.write(Int32Array, homes),
      degrees: arena.write(Float64Array, degrees),
      shares: arena.write(Float64Array, shares),
      pulls: arena.allocate(8 * nodes * MOST_MEMBERSHIPS),
      totals: arena.allocate(8 * k),
      pairs: await run.upload(Int32Array, pairs),
      pairCount,
      ownPulls: arena.allocate(8 * k),
      ownEnds: arena.allocate(8 * k),
      toward: arena.allocate(8 * k),
      ownToward: arena.allocate(8 * k),
      restToward: arena.allocate(8 * k),
      touched: arena.allocate(4 * k),
      touchedPairs: arena.write(Int32Array, new Int32Array(k).fill(-1)),
    });
    run.kernels.maximiseLinks(model);
    const created = new LinkModel(run, indptr, model, arrays, pairCount);
    // With one membership each, one step reaches the maximum.
    await created.iterate(1);
    return created;
  }

  private async inBatches(step: (from: number, to: number) => void): Promise<void> {
    const { indptr } = this;
    for (let from = 0, to = 0; from < indptr.length - 1; from = to) {
      while (to < indptr.length - 1 && indptr[to] - indptr[from] < BATCH_ENTRIES) to++;
      step(from, to);
      await this.run.pause();
    }
  }

  async iterate(steps: number): Promise<void> {
    const { kernels } = this.run;
    for (let step = 0; step < steps; step++) {
      await this.inBatches((from, to) => kernels.expectLinks(this.model, from, to));
      kernels.maximiseLinks(this.model);
    }
  }

  /** Gives each node the memberships that might pay, and leaves the background as it is. */
  async propose(): Promise<void> {
    const { arena, kernels } = this.run;
    await this.inBatches((from, to) => kernels.proposeMemberships(this.model, from, to));
    const between = arena.view(Float64Array, this.arrays.between, this.pairCount);
    arena.view(Float64Array, this.arrays.nextBetween, this.pairCount).set(between.map((edges) => 2 * edges));
    kernels.maximiseLinks(this.model);
  }

  /** Removes the further memberships that do not pay for `naming` nats and their strength. Returns how many are left. */
  async prune(naming: number): Promise<number> {
    let left = 0;
    await this.inBatches((from, to) => {
      left += this.run.kernels.pruneMemberships(this.model, from, to, naming);
    });
    return left;
  }

  cover(): Cover {
    const { arena } = this.run;
    const nodes = this.indptr.length - 1;
    return {
      lengths: arena.read(Int32Array, this.arrays.lengths, nodes),
      communities: arena.read(Int32Array, this.arrays.communities, nodes * MOST_MEMBERSHIPS),
      ends: arena.read(Float64Array, this.arrays.ends, nodes * MOST_MEMBERSHIPS),
    };
  }
}

/**
 * The memberships of a connected graph whose nodes are in the order of their homes, which are numbered from 0.
 *
 * It starts from every membership that might pay, since wide overlap hides in the background until it is fitted together.
 * Naming one of m memberships among the possible ones takes log(possible / m) nats, so the price rises as they go.
 */
export function fitCover(run: Run, rows: SparseRows, homes: Int32Array): Promise<Cover & { converged: boolean }> {
  return run.scoped(async () => {
    const k = homes[homes.length - 1] + 1;
    const model = await LinkModel.create(run, rows, homes, k);
    const possible = homes.length * (k - 1);
    await model.propose();
    let further = sum(model.cover().lengths) - homes.length;
    let converged = further === 0;
    if (!converged) await model.iterate(FIRST_STEPS);
    for (let round = 0; round < MOST_PRUNINGS && !converged; round++) {
      run.progress("refining", round / MOST_PRUNINGS);
      const left = await model.prune(portableMath().log(possible / further));
      converged = left === 0 || further - left <= SETTLED * further;
      further = left;
      await model.iterate(LATER_STEPS);
    }
    return { ...model.cover(), converged };
  });
}
