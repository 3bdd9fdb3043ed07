// How sure each node's community is, from Gibbs sweeps around a partition. assembly/multilevel/posterior.ts has the model.

import { Posterior } from "../../engine/generated/structs.js";
import { portableMath } from "../../engine/math.js";
import { type Candidate, isAssortative, type PlantedModel } from "./model.js";

/**
 * Each pair of communities has its own rate up to `FEW_BLOCKS` of them, or up to `MOST_BLOCKS` if they are
 * disassortative.
 */
const FEW_BLOCKS = 16;
const MOST_BLOCKS = 64;
const FIRST_SWEEPS = 2;
const FEWEST_SWEEPS = 5;
const MOST_SWEEPS = 160;
/** The chain mixes more slowly as nodes are less sure. A quarter changing in each sweep is near the limit of detection. */
const SWEEPS_PER_SQUARED_DOUBT = 16 * MOST_SWEEPS;
/** This many visits to nodes take no noticeable time, so a small graph gets extra sweeps. */
const FREE_VISITS = 4096;
const SLICE_ENTRIES = 1 << 19;
/** A lead in probability that sampling noise seldom gives. */
const CLEAR_LEAD = 0.1;

/** Each node's four likeliest communities. */
export class Marginals {
  constructor(
    private readonly slots: Int32Array,
    private readonly votes: Float32Array,
    private readonly sweeps: number,
    /** Whether so many nodes are in doubt that the marginals are much better labels than an optimum. */
    readonly weak: boolean,
  ) {}

  confidenceOf(labels: Int32Array): Float32Array {
    const confidence = new Float32Array(labels.length);
    for (let node = 0; node < labels.length; node++)
      confidence[node] = Math.min(1, this.votesFor(node, labels[node]) / this.sweeps);
    return confidence;
  }

  /** The labels, changed where another community is clearly likelier. */
  corrected(labels: Int32Array): Int32Array {
    const best = labels.slice();
    const { slots, votes, sweeps } = this;
    for (let node = 0; node < labels.length; node++) {
      let top = this.votesFor(node, labels[node]) + CLEAR_LEAD * sweeps;
      for (let at = 4 * node; at < 4 * node + 4; at++) {
        if (votes[at] <= top) continue;
        top = votes[at];
        best[node] = slots[at];
      }
    }
    return best;
  }

  private votesFor(node: number, label: number): number {
    let found = 0;
    // Multiplying spares a branch that the processor cannot predict.
    for (let at = 4 * node; at < 4 * node + 4; at++) found += +(this.slots[at] === label) * this.votes[at];
    return found;
  }
}

/**
 * A pair has at most one edge, so in a dense graph an edge is stronger evidence than a Poisson count. This returns the
 * factor.
 */
function oddsOverRates({ graph }: PlantedModel, { inside, pairs }: Candidate): number {
  const nodeCount = graph.indptr.length - 1;
  const edgeCount = graph.indices.length / 2;
  const { log } = portableMath();
  const within = (inside * edgeCount + 0.5) / (pairs + 1);
  const between = ((1 - inside) * edgeCount + 0.5) / ((nodeCount * (nodeCount - 1)) / 2 - pairs + 1);
  return 1 + (log((1 - between) / (1 - within)) / log(within / between) || 0);
}

/** `shortChain` is for graphs on which the model is plainly wrong, where a long chain would only drift. */
export function sampleMarginals(planted: PlantedModel, candidate: Candidate, shortChain: boolean): Promise<Marginals> {
  const { run, base, work, nodes, volume, unit } = planted.partition;
  const { arena, kernels } = run;
  const { k, labels } = candidate;
  const scale = planted.graph.weights ? Math.max(unit, Number(shortChain)) : oddsOverRates(planted, candidate);
  return run.scoped(async () => {
    const width = k <= (isAssortative(candidate) ? FEW_BLOCKS : MOST_BLOCKS) ? 4 * Math.ceil(k / 4) : 0;
    const slots = arena.reserve(16 * nodes);
    const votes = arena.allocate(16 * nodes);
    const resting = arena.allocate(nodes);
    const singles = (count: number): number => arena.allocate(4 * (count + 8));
    const model = arena.struct(Posterior, {
      k,
      width,
      volume,
      scale,
      ends: arena.allocate(8 * k * (width || 1)),
      squares: arena.allocate(8 * k),
      logRates: singles(k * (width || 1)),
      rates: singles(k * (width || 1)),
      field: singles(width),
      imbalanceField: singles(width),
      shares: singles(k),
      logShares: singles(k),
      scores: singles(k),
      slots,
      votes,
      resting,
    });
    planted.partition.labels.set(labels);
    kernels.startPosterior(base, work, model);
    const step = Math.ceil(nodes / Math.ceil((planted.graph.indices.length + (16 + width) * nodes) / SLICE_ENTRIES));
    const sweep = async (count: number, voting: boolean): Promise<void> => {
      arena.view(Uint8Array, resting, nodes).fill(0);
      for (let left = count; left > 0; left--) {
        kernels.fitRates(base, work, model);
        for (let from = 0, seed = run.nextSeed(); from < nodes; from += step, await run.pause())
          kernels.sweepPosterior(base, work, model, from, Math.min(nodes, from + step), voting ? left : 0, seed);
        if (voting) run.progress("confidence", 1 - left / count);
      }
    };

    // The first sweeps measure how many nodes are in doubt, which sets the length of the chain.
    await sweep(FIRST_SWEEPS, false);
    const doubt = shortChain ? 0 : arena.field(Posterior.doubt, model) / nodes;
    const needed = Math.min(MOST_SWEEPS, Math.floor(SWEEPS_PER_SQUARED_DOUBT * doubt * doubt));
    const sweeps = Math.max(needed, Math.min(MOST_SWEEPS, FEWEST_SWEEPS + Math.floor(FREE_VISITS / nodes)));

    // Burn in, and then collect each node's probabilities.
    await sweep(needed >> 1, false);
    await sweep(sweeps, true);
    return new Marginals(
      arena.read(Int32Array, slots, 4 * nodes),
      arena.read(Float32Array, votes, 4 * nodes),
      sweeps,
      needed > FEWEST_SWEEPS,
    );
  });
}
