// Moves of single nodes that may also go where the node has no edge. Leiden looks only among a node's neighbours, and
// the best place for a node with enemies is often a community that holds none of them.
import { portableMath } from "../../engine/math.js";
import { BlockfitError } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { communitySizes } from "../labels.js";
import type { MultiplexModel } from "./model.js";

/** Beside its neighbours' communities, a node may join this many of the largest in its component. */
export const OPEN_COMMUNITIES = 16;
/** A mass is held for each community in each layer. */
const MOST_TOTALS = 2 ** 27;
/** In nats: a community this far behind the best is never drawn. */
const OUT_OF_REACH = 12;
const MOST_GREEDY_SWEEPS = 20;
/** Greedy sweeps end when no more than this share of the nodes moves. */
const SETTLED = 0.001;
const ANNEALING_SWEEPS = 40;
const DRAWS = 1 << 30;

/** Sweeps over a copy of a partition into k communities, by the model's present quality. A label of -1 is yet to be placed. */
export class Sweeps {
  readonly labels: Int32Array;
  private readonly sizes: Int32Array;
  private readonly totals: Float64Array;
  private readonly open = new Map<number, number[]>();

  constructor(
    private readonly model: MultiplexModel,
    start: Int32Array,
    private readonly k: number,
  ) {
    const { layers, components } = model.ties;
    if (k * layers.length > MOST_TOTALS)
      throw new BlockfitError(
        "too-large",
        `${k} communities in ${layers.length} layers are too many. Join some layers.`,
      );
    this.labels = start.slice();
    this.sizes = new Int32Array(k);
    this.totals = new Float64Array(k * layers.length);
    const homes = new Int32Array(k).fill(-1);
    for (let node = 0; node < start.length; node++) {
      if (start[node] < 0) continue;
      this.add(node, start[node], 1);
      homes[start[node]] = components[node];
    }
    for (const label of range(k).sort((a, b) => this.sizes[b] - this.sizes[a])) {
      const list = this.open.get(homes[label]) ?? [];
      if (list.length < OPEN_COMMUNITIES) this.open.set(homes[label], [...list, label]);
    }
  }

  private add(node: number, label: number, times: number): void {
    const { masses, layers } = this.model.ties;
    this.sizes[label] += times;
    for (let at = masses.indptr[node]; at < masses.indptr[node + 1]; at++)
      this.totals[label * layers.length + masses.indices[at]] += times * masses.weights[at];
  }

  /**
   * Draws each node's community with odds of exp(`sharpness` * quality), or at Infinity takes the best. No node leaves
   * a community of `least` nodes. `tally.chances` gains each node's probability of `tally.labels`. Returns the moves.
   */
  sweep(sharpness: number, least = 0, tally?: { labels: Int32Array; chances: Float32Array }): number {
    const { labels, totals, sizes, k } = this;
    const { indptr, indices, masses, layers, components } = this.model.ties;
    const { weights, prices, run } = this.model.partition;
    const { exp } = portableMath();
    const gains = new Float64Array(k);
    const options = new Int32Array(k);
    const seenBy = new Int32Array(k).fill(-1);
    run.kernels.selectStream(run.nextSeed(), 0);
    let moves = 0;
    for (let node = 0; node < labels.length; node++) {
      const own = labels[node];
      let count = 0;
      if (own >= 0) {
        this.add(node, own, -1);
        options[count++] = own;
        seenBy[own] = node;
        gains[own] = 0;
      }
      for (const label of this.open.get(components[node]) ?? []) {
        if (label === own || sizes[label] === 0) continue;
        options[count++] = label;
        seenBy[label] = node;
        gains[label] = 0;
      }
      for (let entry = indptr[node], end = indptr[node + 1]; entry < end; entry++) {
        const label = labels[indices[entry]];
        if (label < 0) continue;
        if (seenBy[label] !== node) {
          options[count++] = label;
          seenBy[label] = node;
          gains[label] = 0;
        }
        gains[label] += weights[entry];
      }
      if (count === 0) continue;
      for (let at = masses.indptr[node]; at < masses.indptr[node + 1]; at++) {
        const layer = masses.indices[at];
        const price = prices[layer] * masses.weights[at];
        for (let i = 0; i < count; i++) gains[options[i]] -= price * totals[options[i] * layers.length + layer];
      }
      let chosen = options[0];
      for (let i = 1; i < count; i++) if (gains[options[i]] > gains[chosen]) chosen = options[i];
      if (sharpness < Infinity) {
        const best = gains[chosen];
        let odds = 0;
        for (let i = 0; i < count; i++) {
          const behind = sharpness * (best - gains[options[i]]);
          gains[options[i]] = behind > OUT_OF_REACH ? 0 : exp(-behind);
          odds += gains[options[i]];
        }
        if (tally && seenBy[tally.labels[node]] === node) tally.chances[node] += gains[tally.labels[node]] / odds;
        let left = (odds * (run.kernels.below(DRAWS) + 0.5)) / DRAWS;
        for (let i = 0; i < count && left > 0; left -= gains[options[i++]]) chosen = options[i];
      }
      if (own >= 0 && sizes[own] < least) chosen = own;
      this.add(node, chosen, 1);
      labels[node] = chosen;
      moves += +(chosen !== own);
    }
    return moves;
  }

  /** Moves nodes to their best communities until next to none gains. */
  async climb(least = 0): Promise<Int32Array> {
    for (let done = 0; done < MOST_GREEDY_SWEEPS; done++) {
      if (this.sweep(Infinity, least) <= SETTLED * this.labels.length) break;
      await this.model.partition.run.pause();
    }
    return this.labels;
  }
}

/** Improves the partition at hand by greedy sweeps. */
export async function climb(model: MultiplexModel): Promise<void> {
  const k = model.partition.compact();
  const labels = await new Sweeps(model, model.partition.labels, k).climb();
  model.partition.labels.set(labels);
}

/**
 * Shares out the nodes of all but the `most` largest communities, and of those under `least` nodes. A component that
 * keeps no community stays whole, so there may be more than `most`, or some under `least`.
 */
export async function dissolve(model: MultiplexModel, most: number, least = 1): Promise<void> {
  const { partition, ties } = model;
  for (let k = partition.compact(); ; ) {
    const labels = partition.labels.slice();
    const sizes = communitySizes(labels, k);
    const homes = new Int32Array(k);
    for (let node = 0; node < labels.length; node++) homes[labels[node]] = ties.components[node];
    const housed = new Set<number>();
    const spare = range(k)
      .sort((a, b) => sizes[b] - sizes[a])
      .filter((label) => housed.size === housed.add(homes[label]).size);
    const due = Math.max(spare.filter((label) => sizes[label] < least).length, Math.min(spare.length, k - most));
    if (due === 0) return;
    // Half at a time, the smallest first, so that the pieces of a true community can gather before the next round.
    const gone = new Set(spare.slice(-Math.ceil(due / 2)));
    const start = labels.map((label) => (gone.has(label) ? -1 : label));
    const moved = await new Sweeps(model, start, k).climb(least);
    partition.labels.set(moved);
    k = partition.compact();
  }
}

/**
 * Divides each component into k from a random start. Sampling begins where noise alone would start to order the nodes
 * (Zhang and Moore, "Scalable detection of statistically significant communities and hierarchies, using message
 * passing for modularity"), and cools from there.
 */
export async function anneal(model: MultiplexModel, k: number): Promise<void> {
  const { partition, ties } = model;
  const { run, nodes, weights } = partition;
  let [squares, fourths] = [0, 0];
  for (let entry = 0; entry < weights.length; entry++) {
    const square = weights[entry] * weights[entry];
    squares += square;
    fourths += square * square;
  }
  // Equal weights of this size, on this many edges of each node, would have the same two sums.
  const [size, degree] = [Math.sqrt(fourths / squares), (squares * squares) / fourths / nodes];
  const sharpness = portableMath().log(1 + k / (Math.sqrt(Math.max(2, degree)) - 1)) / size || 1;
  const sizes = communitySizes(ties.components, nodes);
  const firsts = new Int32Array(nodes + 1);
  for (let node = 0; node < nodes; node++) firsts[node + 1] = firsts[node] + Math.min(k, sizes[node]);
  run.kernels.selectStream(run.nextSeed(), 0);
  const start = ties.components.map((root) => firsts[root] + run.kernels.below(Math.min(k, sizes[root])));
  const sweeps = new Sweeps(model, start, firsts[nodes]);
  for (let done = 0; done < ANNEALING_SWEEPS; done++, await run.pause())
    sweeps.sweep(sharpness * (1 + done / ANNEALING_SWEEPS), 1);
  const labels = await sweeps.climb();
  partition.labels.set(labels);
}
