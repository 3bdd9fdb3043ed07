// The multilevel optimiser with a null model for each layer (Mucha et al., "Community structure in time-dependent,
// multiscale, and multiplex networks"). The layers are slices of time, kinds of tie, or the two signs.
import type { Pointer } from "../../engine/arena.js";
import { LayerMasses, LayerTotals, Level } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import type { SparseRows } from "../../graph/csr.js";
import { Multilevel, SLICE_ENTRIES } from "./multilevel.js";

/** A graph whose weights may be negative, and whose nodes have a mass in some of its layers. */
export interface LayeredRows extends SparseRows {
  /** A row for each node: the layers that it is in, and its mass in each, which is above 0. */
  masses: Required<SparseRows>;
  /** For each layer: two nodes in one community cost the product of their masses there, times this. It may be negative. */
  prices: Float64Array;
}

/**
 * The quality of a partition is the weight inside its communities, less half their squared masses in each layer times
 * the layer's price. The penalty that the steps take is a resolution, which multiplies every price. It needs `LAYERED_CORE`.
 */
export class LayeredMultilevel extends Multilevel {
  readonly totals: Pointer;

  private constructor(run: Run, base: Pointer, { indices, masses, prices }: LayeredRows) {
    super(run, base, indices.length, 1);
    const { arena } = run;
    const count = masses.indices.length + 1;
    const signed = arena.field(Level.signed, base);
    for (const level of this.coarse) {
      const layerMasses = arena.struct(LayerMasses, {
        indptr: arena.reserve(4 * (this.nodes + 1)),
        layers: arena.reserve(4 * count),
        values: arena.reserve(8 * count),
      });
      arena.setFields(Level, level, { layerMasses, signed });
    }
    this.totals = arena.struct(LayerTotals, {
      layers: prices.length,
      prices: arena.write(Float64Array, prices),
      slots: arena.reserve(48 * count),
      scratch: arena.allocate(8 * prices.length),
      largest: arena.reserve(8 * prices.length),
    });
  }

  /** Set `signed` if a weight may later be made 0 or less. */
  static async fromLayers(run: Run, rows: LayeredRows, signed = false): Promise<LayeredMultilevel> {
    const { arena } = run;
    const { indptr, indices, weights, masses, prices } = rows;
    arena.ensureRoom(24 * indices.length + 142 * indptr.length + 84 * masses.indices.length);
    const singles = weights ? new Float32Array(weights) : new Float32Array(indices.length).fill(1);
    const base = arena.struct(Level, {
      nodes: indptr.length - 1,
      indptr: await run.upload(Int32Array, indptr),
      indices: await run.upload(Int32Array, indices),
      weights: arena.write(Float32Array, singles),
      signed: Number(signed || singles.some((weight) => weight <= 0) || prices.some((price) => price < 0)),
      layerMasses: arena.struct(LayerMasses, {
        indptr: arena.write(Int32Array, masses.indptr),
        layers: arena.write(Int32Array, masses.indices),
        values: arena.write(Float64Array, masses.weights),
      }),
    });
    return new LayeredMultilevel(run, base, rows);
  }

  /** A view of each entry's weight. Write to it, and to `prices`, to weigh the layers anew. */
  get weights(): Float32Array {
    const { arena } = this.run;
    return arena.view(Float32Array, arena.field(Level.weights, this.base), this.sizeOf(this.base).entries);
  }

  get prices(): Float64Array {
    const { arena } = this.run;
    const [prices, layers] = [LayerTotals.prices, LayerTotals.layers].map((field) => arena.field(field, this.totals));
    return arena.view(Float64Array, prices, layers);
  }

  /** Leiden that moves these `count` parts of the communities whole, in place of those that it would grow. */
  async moveParts(parts: Int32Array, count: number, resolution: number): Promise<number> {
    const { arena } = this.run;
    this.compact();
    arena.view(Int32Array, this.holders, this.nodes).set(parts);
    [this.top] = this.coarse;
    await this.aggregate(this.base, this.holders, count, this.top);
    return this.mergeCommunities(resolution);
  }

  /** Brings `totals` up to date with the labels, for a kernel that reads them. */
  countLayers(): void {
    this.recounted(this.base);
  }

  protected override recounted(level: Pointer): void {
    this.run.kernels.countLayers(level, this.totals, this.labelsOf(level));
  }

  protected override async moveSlice(level: Pointer, resolution: number, keepCount: boolean): Promise<void> {
    this.run.kernels.moveLayered(level, this.work, this.totals, resolution, keepCount, SLICE_ENTRIES);
  }

  protected override async refine(level: Pointer, resolution: number): Promise<number> {
    const { run, work, parts, totals } = this;
    const { nodes, slices } = this.sizeOf(level);
    run.kernels.startParts(level, work, parts, run.nextSeed());
    run.kernels.countLayers(level, totals, parts);
    for (let from = 0, step = Math.ceil(nodes / slices); from < nodes; from += step) {
      run.kernels.growLayeredParts(level, work, totals, parts, resolution, from, Math.min(nodes, from + step));
      await run.pause();
    }
    return run.kernels.compactLabels(parts, nodes, nodes, work);
  }

  protected override async aggregate(fine: Pointer, parts: Pointer, count: number, coarse: Pointer): Promise<void> {
    await super.aggregate(fine, parts, count, coarse);
    this.run.kernels.aggregateMasses(fine, this.work, this.totals, coarse);
  }
}
