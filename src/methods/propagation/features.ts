// Node features, dense or sparse, checked and brought to the scale that the theory assumes.
import type { Pointer } from "../../engine/arena.js";
import { Glm } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import { BlockfitError, show } from "../../errors.js";
import { range, sum } from "../../linalg/matrix.js";
import { writeRows } from "../../linalg/upload.js";
import { isList } from "../../options.js";

/** Compressed sparse rows. Without `values`, every stored entry is 1. */
export interface SparseFeatures {
  columns: number;
  indptr: ArrayLike<number>;
  indices: ArrayLike<number>;
  values?: ArrayLike<number>;
}

/**
 * One row for each node, in the graph's order: an array of rows, a row-major matrix, sparse rows, or a function that
 * gives each row once, so that the caller need not hold them all.
 */
export type Features =
  | readonly ArrayLike<number>[]
  | { rows: number; columns: number; values: ArrayLike<number> }
  | SparseFeatures
  | { rows: number; columns: number; row(index: number): ArrayLike<number> };

export interface FeatureRows {
  rows: number;
  columns: number;
  sparse?: SparseFeatures;
  row(index: number): ArrayLike<number>;
}

/** A matrix this large is read from memory at every step, and with this many columns its rounding errors average out. */
const [PACKED_VALUES, PACKED_COLUMNS] = [1 << 22, 256];

function invalid(message: string): BlockfitError {
  return new BlockfitError("invalid-data", message);
}

function sparseRows(sparse: SparseFeatures): FeatureRows {
  const { columns, indptr, indices, values } = sparse;
  const starts = Array.from(indptr);
  const wellFormed =
    starts[0] === 0 &&
    starts.at(-1) === indices?.length &&
    starts.every((start, i) => Number.isInteger(start) && start >= (starts[i - 1] ?? 0)) &&
    (values?.length ?? indices.length) === indices.length &&
    Array.from(indices).every((column) => Number.isInteger(column) && column >= 0 && column < columns);
  if (!wellFormed)
    throw invalid(
      "Sparse features need columns, a rising indptr from 0, indices below columns, and a value for each index.",
    );
  const row = (index: number): Float64Array => {
    const dense = new Float64Array(columns);
    for (let entry = indptr[index]; entry < indptr[index + 1]; entry++) dense[indices[entry]] += values?.[entry] ?? 1;
    return dense;
  };
  return { rows: starts.length - 1, columns, sparse, row };
}

function isRowList(features: Features): features is readonly ArrayLike<number>[] {
  return Array.isArray(features);
}

function anyRows(features: Features): FeatureRows {
  if (isRowList(features))
    return { rows: features.length, columns: features[0]?.length ?? 0, row: (index) => features[index] };
  if (typeof features !== "object" || features === null)
    throw invalid(`features must be an array of rows or a matrix, but is ${show(features)}.`);
  if ("indptr" in features) return sparseRows(features);
  if ("row" in features) return features;
  if (!("values" in features) || features.values.length !== features.rows * features.columns)
    throw invalid("A feature matrix needs rows, columns, and rows times columns values.");
  const { rows, columns, values } = features;
  const cut = (
    values instanceof Float32Array || values instanceof Float64Array ? values.subarray : Array.prototype.slice
  ) as (from: number, to: number) => number[];
  return { rows, columns, row: (index) => cut.call(values, index * columns, (index + 1) * columns) };
}

/** Rows are checked for their length as they are read. */
export function featureRows(features: Features, nodes?: number): FeatureRows {
  const source = anyRows(features);
  const { rows, columns, sparse } = source;
  if (!Number.isInteger(columns) || columns < 1) throw invalid("features must be rows, each of at least one column.");
  if (rows !== (nodes ?? rows)) throw invalid(`features has ${rows} rows, but the graph has ${nodes} nodes.`);
  const row = (index: number): ArrayLike<number> => {
    const values = source.row(index);
    if (!isList(values) || values.length !== columns)
      throw invalid(`Row ${index} of features is ${show(values)}, but the first has ${columns} numbers.`);
    const gap = Array.isArray(values) ? values.findIndex((value) => !Number.isFinite(value)) : -1;
    if (gap >= 0)
      throw invalid(
        `The feature in row ${index}, column ${gap} is ${show(values[gap])}. Fill in or drop missing values.`,
      );
    return values;
  };
  return { rows, columns, sparse, row };
}

/** The model's features are (given - centre) * scale. */
export interface FeatureScaling {
  centres: Float64Array;
  scales: Float64Array;
}

/** From each column's sum and sum of squares about `origins`. A constant column gets a scale of 0. */
function scalingFrom(
  run: Run,
  sums: Float64Array,
  origins: Float64Array,
  rows: number,
  standardize: boolean,
): FeatureScaling {
  const bad = sums.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw invalid(`Column ${bad >> 1} of features holds a value that is missing or not finite. Fill it in or drop it.`);
  if (!standardize) return { centres: origins.map(() => 0), scales: origins.map(() => 1) };
  const variances = origins.map(
    (_, column) => sums[2 * column + 1] / rows - (sums[2 * column] / rows) * (sums[2 * column] / rows),
  );
  const varies = (column: number): boolean => variances[column] > 1e-12 * (sums[2 * column + 1] / rows);
  const constant = range(origins.length).filter((column) => !varies(column));
  if (constant.length === origins.length)
    throw invalid("Every feature is constant. Use bp for a graph without features.");
  if (constant.length > 0)
    run.warn(`Ignored ${constant.length} of the features, such as column ${constant[0]}, because they are constant.`);
  return {
    centres: origins.map((origin, column) => origin + sums[2 * column] / rows),
    scales: variances.map((variance, column) => (varies(column) ? 1 / Math.sqrt(variance * origins.length) : 0)),
  };
}

function loadSparse(
  run: Run,
  glm: Pointer,
  { rows, columns }: FeatureRows,
  sparse: SparseFeatures,
  standardize: boolean,
): FeatureScaling {
  const { arena } = run;
  const [indptr, indices] = [Int32Array.from(sparse.indptr), Int32Array.from(sparse.indices)];
  const weights = sparse.values ? Float64Array.from(sparse.values) : new Float64Array(indices.length).fill(1);
  const sums = new Float64Array(2 * columns);
  for (const [entry, value] of weights.entries()) {
    sums[2 * indices[entry]] += value;
    sums[2 * indices[entry] + 1] += value * value;
  }
  const scaling = scalingFrom(run, sums, new Float64Array(columns), rows, standardize);
  const scaled = (value: number, column: number): number => (value - scaling.centres[column]) * scaling.scales[column];
  const square = (value: number, column: number): number => scaled(value, column) * scaled(value, column);
  const lengths = new Float64Array(rows).fill(sum(range(columns).map((column) => square(0, column))));
  for (let row = 0; row < rows; row++) {
    for (let entry = indptr[row]; entry < indptr[row + 1]; entry++)
      lengths[row] += square(weights[entry], indices[entry]) - square(0, indices[entry]);
  }
  const [centres, scales] = [arena.write(Float64Array, scaling.centres), arena.write(Float64Array, scaling.scales)];
  arena.setFields(Glm, glm, {
    sparse: writeRows(arena, { indptr, indices, weights }),
    centres,
    scales,
    lengths: arena.write(Float64Array, lengths),
  });
  return scaling;
}

async function loadDense(
  run: Run,
  glm: Pointer,
  { rows, columns, row }: FeatureRows,
  chunks: number,
  standardize: boolean,
): Promise<FeatureScaling> {
  const { arena } = run;
  const stride = arena.field(Glm.stride, glm);
  const [dense, centres, scales, sums] = [
    arena.allocate((rows + 3) * stride),
    arena.allocate(8 * columns),
    arena.allocate(8 * columns),
    arena.allocate(16 * columns),
  ];
  arena.setFields(Glm, glm, { dense, centres, scales, lengths: arena.reserve(8 * rows) });
  const step = Math.ceil(1e5 / columns);
  for (let from = 0; from < rows; from += step) {
    const to = Math.min(rows, from + step);
    for (let index = from; index < to; index++)
      arena.view(Float32Array, dense + index * stride, columns).set(row(index));
    if (from === 0) arena.view(Float64Array, centres, columns).set(arena.view(Float32Array, dense, columns));
    await run.parallel(1, "sumColumns", glm, from, to, sums);
  }
  const scaling = scalingFrom(
    run,
    arena.view(Float64Array, sums, 2 * columns),
    arena.read(Float64Array, centres, columns),
    rows,
    standardize,
  );
  arena.view(Float64Array, centres, columns).set(scaling.centres);
  arena.view(Float64Array, scales, columns).set(scaling.scales);
  await run.parallel(chunks, "rescaleRows", glm);
  arena.view(Float64Array, centres, columns).fill(0);
  arena.view(Float64Array, scales, columns).fill(1);
  return scaling;
}

/** Puts the one copy of the features that the fit keeps into the arena. */
export async function loadFeatures(
  run: Run,
  features: FeatureRows,
  standardize: boolean,
): Promise<{ glm: Pointer; chunks: number; halfRows: number; scaling: FeatureScaling }> {
  const { arena } = run;
  const { rows, columns, sparse } = features;
  const stride = 32 * Math.ceil(columns / 8);
  const halfRows = 64 * Math.ceil(rows / 128);
  const chunkRows = halfRows / (sparse ? 2 : 16);
  const chunks = Math.ceil(rows / chunkRows);
  arena.ensureRoom((sparse ? chunks : rows + chunks) * stride);
  const glm = arena.struct(Glm, {
    rows,
    columns,
    stride,
    chunkRows,
    packed: Number(!sparse && columns >= PACKED_COLUMNS && rows * columns >= PACKED_VALUES),
    means: arena.allocate(8 * columns),
    variances: arena.allocate(8 * columns),
    scaledMeans: arena.allocate(stride),
    responses: arena.allocate(8 * rows),
    partials: arena.reserve(chunks * (stride + 128)),
  });
  return {
    glm,
    chunks,
    halfRows,
    scaling: sparse
      ? loadSparse(run, glm, features, sparse, standardize)
      : await loadDense(run, glm, features, chunks, standardize),
  };
}
