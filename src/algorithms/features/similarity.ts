// How alike nodes are by their features, after personalised PageRank has spread those along the links (Gasteiger,
// Bojchevski and Günnemann, "Predict then propagate"). The smoothed features are never formed, so sparse ones stay sparse.
import type { Pointer } from "../../engine/arena.js";
import { RowMatrix } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { range, sum } from "../../linalg/matrix.js";
import type { FeatureRows } from "./rows.js";

/** The similarity matrix is P (X X' + own I) P, for centred features X and the PageRank matrix P. */
export interface Smoothing {
  /** The chance that a walk goes on at each step. With 0, P is the identity. */
  reach: number;
  /** The weight of a feature that each node has to itself, through which labels spread with no help from X. */
  own: number;
}

/** How features are brought to rows of about unit length. */
export interface FeatureScale {
  /** For counts and other features that are mostly 0: each row is first divided by its length, and rare columns count more. */
  unitRows: boolean;
  scales: Float64Array;
  centres: Float64Array;
}

const STEPS = 10;
const CHUNK_ENTRIES = 1 << 16;

interface Stored {
  struct: Pointer;
  chunks: number;
  chunkRows: number;
}

function store(
  { arena }: Run,
  indptr: ArrayLike<number>,
  indices: ArrayLike<number> | undefined,
  values: Pointer,
): Stored {
  const rows = indptr.length - 1;
  const chunkRows = Math.ceil(rows / Math.ceil((indptr[rows] + rows) / CHUNK_ENTRIES));
  const struct = arena.struct(RowMatrix, {
    rows,
    indptr: arena.write(Int32Array, indptr),
    indices: indices && arena.write(Int32Array, indices),
    values,
  });
  return { struct, chunkRows, chunks: Math.ceil(rows / chunkRows) };
}

/** D^-1/2 (A + I) D^-1/2, with the weights in units of their mean. */
function storeWalk(run: Run, { nodeCount, indptr, indices, weights }: Graph): Stored {
  const unit = weights ? sum(weights) / weights.length : 1;
  const strength = (node: number): number =>
    weights ? sum(weights.subarray(indptr[node], indptr[node + 1])) / unit : indptr[node + 1] - indptr[node];
  const scales = range(nodeCount).map((node) => 1 / Math.sqrt(1 + strength(node)));
  const columns = new Int32Array(indices.length + nodeCount);
  const values = new Float32Array(indices.length + nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    for (let entry = indptr[node]; entry <= indptr[node + 1]; entry++) {
      const isOwn = entry === indptr[node + 1];
      columns[entry + node] = isOwn ? node : indices[entry];
      values[entry + node] =
        scales[node] * scales[columns[entry + node]] * (isOwn || !weights ? 1 : weights[entry] / unit);
    }
  }
  return store(
    run,
    indptr.map((start, node) => start + node),
    columns,
    run.arena.write(Float32Array, values),
  );
}

function storeFeatures(run: Run, { rows, columns, sparse, row }: FeatureRows): { stored: Stored; scale: FeatureScale } {
  const indptr = sparse?.indptr ?? range(rows + 1).map((index) => index * columns);
  const pointer = run.arena.reserve(4 * indptr[rows]);
  const values = run.arena.view(Float32Array, pointer, indptr[rows]);
  if (!sparse) for (let index = 0; index < rows; index++) values.set(row(index), index * columns);
  else if (sparse.values) values.set(sparse.values);
  else values.fill(1);
  const columnOf = (entry: number): number => (sparse ? sparse.indices[entry] : entry % columns);
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new BlockfitError(
      "invalid-data",
      `Column ${columnOf(bad)} of features holds a value that is missing or not finite. Fill it in or drop it.`,
    );

  const unitRows = 4 * values.reduce((count, value) => count + Number(value !== 0), 0) < rows * columns;
  for (let index = 0; unitRows && index < rows; index++) {
    const own = values.subarray(indptr[index], indptr[index + 1]);
    const length = Math.sqrt(own.reduce((squares, value) => squares + value * value, 0)) || 1;
    for (let i = 0; i < own.length; i++) own[i] /= length;
  }
  const [centres, variances] = [new Float64Array(columns), new Float64Array(columns)];
  for (let entry = 0; entry < values.length; entry++) centres[columnOf(entry)] += values[entry] / rows;
  const absent = new Int32Array(columns).fill(rows);
  const present = new Int32Array(columns);
  for (let entry = 0; entry < values.length; entry++) {
    const gap = values[entry] - centres[columnOf(entry)];
    variances[columnOf(entry)] += (gap * gap) / rows;
    absent[columnOf(entry)]--;
    present[columnOf(entry)] += Number(values[entry] !== 0);
  }
  const scales = variances.map((variance, column) => {
    const square = centres[column] * centres[column];
    const whole = variance + (Math.max(0, absent[column]) * square) / rows;
    const rarity = run.kernels.log((1 + rows) / present[column]);
    return whole <= 1e-12 * square ? 0 : unitRows ? rarity : 1 / Math.sqrt(whole);
  });
  const meanSquare = sum(scales.map((scale, column) => scale * scale * variances[column]));
  for (let column = 0; column < columns; column++) scales[column] /= Math.sqrt(meanSquare || 1);
  if (!scales.some(Boolean)) throw new BlockfitError("invalid-data", "Every feature is constant. Leave features out.");
  // Full rows are centred here too, since a large common offset would swamp single precision.
  for (let entry = 0; entry < values.length; entry++)
    values[entry] = (values[entry] - (sparse ? 0 : centres[columnOf(entry)])) * scales[columnOf(entry)];
  return { stored: store(run, indptr, sparse?.indices, pointer), scale: { unitRows, scales, centres } };
}

export class Similarity {
  readonly rows: number;
  readonly columns: number;
  readonly scale: FeatureScale;
  private readonly features: Stored;
  private readonly walk: Stored;

  constructor(
    readonly run: Run,
    graph: Graph,
    features: FeatureRows,
  ) {
    ({ rows: this.rows, columns: this.columns } = features);
    ({ stored: this.features, scale: this.scale } = storeFeatures(run, features));
    this.walk = storeWalk(run, graph);
  }

  /** Centres the block in place, and returns X' times it, newly allocated. */
  async project(block: Pointer, width: number): Promise<Pointer> {
    const { run, features } = this;
    const out = run.arena.allocate(4 * (this.columns + 1) * width);
    run.kernels.centreColumns(block, this.rows, width, out + 4 * this.columns * width);
    for (let chunk = 0; chunk < features.chunks; chunk++, await run.pause())
      run.kernels.addTransposed(chunk, features.chunkRows, features.struct, width, out, block);
    return out;
  }

  /** out = the similarity matrix times x, for blocks of `width` columns. */
  multiply(out: Pointer, x: Pointer, width: number, { reach, own }: Smoothing): Promise<void> {
    const { run, features, rows } = this;
    return run.scoped(async () => {
      const [smoothed, combined, spare] = range(3).map(() => run.arena.reserve(4 * rows * width));
      await this.smooth(smoothed, x, spare, width, reach);
      const projected = await this.project(smoothed, width);
      await run.parallel(
        features.chunks,
        "multiplyBlock",
        features.chunkRows,
        features.struct,
        width,
        combined,
        projected,
        1,
        smoothed,
        own,
      );
      run.kernels.centreColumns(combined, rows, width, spare);
      await this.smooth(out, combined, spare, width, reach);
    });
  }

  private async smooth(out: Pointer, x: Pointer, spare: Pointer, width: number, reach: number): Promise<void> {
    const { run, walk, rows } = this;
    if (reach === 0) run.arena.view(Float32Array, out, rows * width).set(run.arena.view(Float32Array, x, rows * width));
    for (let left = reach && STEPS, from = x; left > 0; left--) {
      const to = left % 2 ? out : spare;
      await run.parallel(
        walk.chunks,
        "multiplyBlock",
        walk.chunkRows,
        walk.struct,
        width,
        to,
        from,
        reach,
        x,
        1 - reach,
      );
      from = to;
    }
  }
}
