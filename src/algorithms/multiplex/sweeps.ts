// Searches by moves of single nodes to any large community. assembly/multilevel/open-moves.ts has the kernel.
import type { Pointer } from "../../engine/arena.js";
import { OpenMoves } from "../../engine/generated/structs.js";
import { portableMath } from "../../engine/math.js";
import { BlockfitError } from "../../errors.js";
import { range, sum } from "../../linalg/matrix.js";
import { communitySizes } from "../labels.js";
import { SLICE_ENTRIES } from "../multilevel/multilevel.js";
import type { MultiplexModel } from "./model.js";

/** Beside its neighbours' communities, a node may join this many of the largest in its component. */
export const OPEN_COMMUNITIES = 16;
/** A mass is held for each community in each layer. */
const MOST_TOTALS = 2 ** 27;
const MOST_GREEDY_SWEEPS = 20;
/** Greedy sweeps end when no more than this share of the nodes moves. */
const SETTLED = 0.001;
const ANNEALING_SWEEPS = 40;

/** Sweeps over a copy of a partition, by the model's present quality. */
export class Sweeps {
  private readonly state: Pointer;

  private constructor(
    private readonly model: MultiplexModel,
    start: Int32Array,
    private readonly k: number,
  ) {
    const { components, ties } = model;
    const { run, base, totals } = model.partition;
    const { arena } = run;
    const sizes = communitySizes(start, k);
    const homes = new Int32Array(k);
    for (let node = 0; node < start.length; node++) if (start[node] >= 0) homes[start[node]] = components[node];
    const firstOpen = new Int32Array(start.length).fill(-1);
    const nextOpen = new Int32Array(k);
    const opened = new Int32Array(start.length);
    for (const label of range(k).sort((a, b) => sizes[b] - sizes[a])) {
      if (sizes[label] === 0 || opened[homes[label]]++ >= OPEN_COMMUNITIES) continue;
      nextOpen[label] = firstOpen[homes[label]];
      firstOpen[homes[label]] = label;
    }
    this.state = arena.struct(OpenMoves, {
      labels: arena.write(Int32Array, start),
      sizes: arena.allocate(4 * k),
      totals: arena.allocate(8 * k * ties.layers.length),
      components: arena.write(Int32Array, components),
      firstOpen: arena.write(Int32Array, firstOpen),
      nextOpen: arena.write(Int32Array, nextOpen),
      gains: arena.reserve(8 * k),
      options: arena.reserve(4 * k),
      seenBy: arena.reserve(4 * k),
    });
    run.kernels.startOpenMoves(base, totals, this.state);
  }

  /** Runs a step on sweeps that begin at `start`, whose labels are below k, or -1 for a node that is yet to be placed. */
  static from<Result>(
    model: MultiplexModel,
    start: Int32Array,
    k: number,
    step: (sweeps: Sweeps) => Promise<Result>,
  ): Promise<Result> {
    const layers = model.ties.layers.length;
    if (k * layers > MOST_TOTALS)
      throw new BlockfitError("too-large", `${k} communities in ${layers} layers are too many. Join some layers.`);
    // The start may be a view of memory that is about to grow.
    const copy = start.slice();
    return model.partition.run.scoped(() => step(new Sweeps(model, copy, k)));
  }

  get labels(): Int32Array {
    const { run, nodes } = this.model.partition;
    return run.arena.read(Int32Array, run.arena.field(OpenMoves.labels, this.state), nodes);
  }

  /**
   * Draws each node's community with odds of exp(`inverseTemperature` * quality), or at Infinity takes the best. No node leaves
   * a community of `least` nodes. Returns the number of moves.
   */
  async sweep(inverseTemperature: number, least = 0): Promise<number> {
    const { run, base, totals, nodes } = this.model.partition;
    run.arena.view(Int32Array, run.arena.field(OpenMoves.seenBy, this.state), this.k).fill(-1);
    const step = Math.ceil(nodes / Math.ceil((this.model.ties.indices.length + 32 * nodes) / SLICE_ENTRIES));
    let moves = 0;
    for (let from = 0, seed = run.nextSeed(); from < nodes; from += step, await run.pause())
      moves += run.kernels.sweepOpen(
        base,
        totals,
        this.state,
        inverseTemperature,
        least,
        from,
        Math.min(nodes, from + step),
        seed,
      );
    return moves;
  }

  /** Each node's mean probability of its community in `labels`, over this many sweeps. */
  async chancesOf(labels: Int32Array, sweeps: number): Promise<Float32Array> {
    const { arena } = this.model.partition.run;
    const chances = arena.allocate(4 * labels.length);
    arena.setFields(OpenMoves, this.state, { tallied: arena.write(Int32Array, labels), chances });
    for (let done = 0; done < sweeps; done++) await this.sweep(1, 1);
    return arena.read(Float32Array, chances, labels.length).map((chance) => Math.min(1, chance / sweeps));
  }

  /** Greedy sweeps, until hardly any node gains. */
  async greedySweeps(least = 0): Promise<Int32Array> {
    for (let done = 0; done < MOST_GREEDY_SWEEPS; done++)
      if ((await this.sweep(Infinity, least)) <= SETTLED * this.model.partition.nodes) break;
    return this.labels;
  }
}

/** Improves the partition at hand by greedy sweeps. */
export async function greedySweeps(model: MultiplexModel): Promise<void> {
  const k = model.partition.compact();
  const labels = await Sweeps.from(model, model.partition.labels, k, (sweeps) => sweeps.greedySweeps());
  model.partition.labels.set(labels);
}

/**
 * Reassigns the nodes of all but the `most` largest communities, and of those under `least` nodes. Each component keeps
 * at least one community, so more than `most` may remain, or some under `least`.
 */
export async function dissolve(model: MultiplexModel, most: number, least = 1): Promise<void> {
  const { partition, components } = model;
  for (let k = partition.compact(); ; ) {
    const labels = partition.labels.slice();
    const sizes = communitySizes(labels, k);
    const homes = new Int32Array(k);
    for (let node = 0; node < labels.length; node++) homes[labels[node]] = components[node];

    // Any community may be dissolved except the largest in each component.
    const housed = new Set<number>();
    const spare = range(k)
      .sort((a, b) => sizes[b] - sizes[a])
      .filter((label) => housed.size === housed.add(homes[label]).size);
    const due = Math.max(spare.filter((label) => sizes[label] < least).length, Math.min(spare.length, k - most));
    if (due === 0) return;
    // Half at a time, the smallest first, so that the pieces of a true community can gather before the next round.
    // If all of them together would still be too small to stay, they go at once.
    const bar = due > k - most ? least : (sizes[spare[spare.length - due - 1]] ?? 0);
    const tooFew = sum(spare.slice(-due).map((label) => sizes[label])) < bar;
    const gone = new Set(spare.slice(tooFew ? -due : -Math.ceil(due / 2)));
    const start = labels.map((label) => (gone.has(label) ? -1 : label));
    const moved = await Sweeps.from(model, start, k, (sweeps) => sweeps.greedySweeps(least));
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
  const { partition, components } = model;
  const { run, nodes, weights } = partition;
  let [squares, fourths] = [0, 0];
  for (let entry = 0; entry < weights.length; entry++) {
    const square = weights[entry] * weights[entry];
    squares += square;
    fourths += square * square;
  }
  // Equal weights of this size, on this many edges of each node, would have the same two sums.
  const size = Math.sqrt(fourths / squares);
  const degree = (squares * squares) / fourths / nodes;
  const inverseTemperature = portableMath().log(1 + k / (Math.sqrt(Math.max(2, degree)) - 1)) / size || 1;
  const sizes = communitySizes(components, nodes);

  // Give each component its own k labels, assign them at random, and cool.
  const firsts = new Int32Array(nodes + 1);
  for (let node = 0; node < nodes; node++) firsts[node + 1] = firsts[node] + Math.min(k, sizes[node]);
  run.kernels.selectStream(run.nextSeed(), 0);
  const start = components.map((home) => firsts[home] + run.kernels.below(Math.min(k, sizes[home])));
  const labels = await Sweeps.from(model, start, firsts[nodes], async (sweeps) => {
    for (let done = 0; done < ANNEALING_SWEEPS; done++)
      await sweeps.sweep(inverseTemperature * (1 + done / ANNEALING_SWEEPS), 1);
    return sweeps.greedySweeps();
  });
  partition.labels.set(labels);
}
