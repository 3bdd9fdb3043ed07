import type { Pointer } from "../engine/arena.js";
import { Mixture } from "../engine/generated/structs.js";
import type { Run } from "../engine/run.js";
import type { SparseRows } from "../graph/csr.js";

export interface Refinement {
  k: number;
  degreeCorrected: boolean;
  maxIterations: number;
  /** EM steps on the mixture before the labels are replaced. */
  mixtureSteps: number;
  /** The share of nodes whose change still counts as settled. */
  tolerance: number;
}

export interface Refined {
  labels: Int32Array;
  confidence: Float32Array;
  converged: boolean;
  iterations: number;
}

/** Alternates between fitting the mixture and relabelling by it. `csr` is `rows` in the arena; its weights count. */
export function refineLabels(
  run: Run,
  rows: SparseRows,
  csr: Pointer,
  start: Int32Array,
  plan: Refinement,
): Promise<Refined> {
  const { arena, kernels } = run;
  const { k, degreeCorrected, maxIterations } = plan;
  const nodes = start.length;
  const chunkRows = Math.max(2048, Math.ceil(nodes / 256), Math.ceil((nodes * k * k) / 2e7));
  const chunks = Math.ceil(nodes / chunkRows);
  return run.scoped(async () => {
    const labels = arena.write(Int32Array, start);
    const nextLabels = arena.write(Int32Array, start);
    const confidence = arena.allocate(4 * nodes);
    const partials = arena.reserve(8 * chunks * (k * (k + 1) + 2));
    const mixture = arena.struct(Mixture, {
      graph: csr,
      k,
      chunkRows,
      labels,
      nextLabels,
      confidence,
      partials,
      blocks: arena.reserve(2 * rows.indices.length),
      counts: arena.reserve(4 * rows.indices.length),
      lengths: arena.reserve(4 * nodes),
      logRates: arena.reserve(8 * k * k),
      baselines: arena.reserve(8 * k),
      scratch: arena.reserve(8 * run.threads * (k + 16)),
    });
    let iterations = 0;
    let converged = false;
    let lastChanged = Infinity;
    while (!converged && iterations < maxIterations) {
      run.progress("refining", iterations++ / maxIterations);

      // Count each node's edges into each block, under the current labels.
      await run.parallel(chunks, "sumBlocks", mixture);
      kernels.updateMixture(mixture, chunks, degreeCorrected);

      // Fit a mixture to those counts by EM, and relabel each node by its likeliest component.
      let [logLikelihood, changed] = [-Infinity, 0];
      for (let step = 0, gain = Infinity; step < plan.mixtureSteps && gain > 1e-4 * nodes; step++) {
        await run.parallel(chunks, "weighComponents", mixture);
        kernels.updateMixture(mixture, chunks, degreeCorrected);
        const [latest, count] = arena.view(Float64Array, partials + 8 * k * (k + 1), 2);
        [gain, logLikelihood, changed] = [latest - logLikelihood, latest, count];
      }
      arena.view(Int32Array, labels, nodes).set(arena.view(Int32Array, nextLabels, nodes));
      // All labels change at once, so a few linked nodes may swap for ever.
      converged = changed <= plan.tolerance * nodes || (changed >= lastChanged && changed <= Math.max(4, 0.05 * nodes));
      lastChanged = changed;
    }
    return {
      labels: arena.read(Int32Array, labels, nodes),
      confidence: arena.read(Float32Array, confidence, nodes),
      converged,
      iterations,
    };
  });
}
