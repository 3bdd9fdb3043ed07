// Node features, dense or sparse, brought to the scale that the theory assumes.
import type { FeatureRows, SparseFeatures } from "../../algorithms/features/rows.js";
import type { Pointer } from "../../engine/arena.js";
import { Glm } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import { range, sum } from "../../linalg/matrix.js";
import { writeRows } from "../../linalg/upload.js";

/** A matrix this large is read from memory at every step, and with this many columns its rounding errors average out. */
const [PACKED_VALUES, PACKED_COLUMNS] = [1 << 22, 256];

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
    throw new BlockfitError(
      "invalid-data",
      `Column ${bad >> 1} of features holds a value that is missing or not finite. Fill it in or drop it.`,
    );
  if (!standardize) return { centres: origins.map(() => 0), scales: origins.map(() => 1) };
  const variances = origins.map(
    (_, column) => sums[2 * column + 1] / rows - (sums[2 * column] / rows) * (sums[2 * column] / rows),
  );
  const varies = (column: number): boolean => variances[column] > 1e-12 * (sums[2 * column + 1] / rows);
  const constant = range(origins.length).filter((column) => !varies(column));
  if (constant.length === origins.length)
    throw new BlockfitError("invalid-data", "Every feature is constant. Use bp for a graph without features.");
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
    arena.allocate((rows + (arena.field(Glm.packed, glm) ? 7 : 0)) * stride),
    arena.allocate(2 * stride),
    arena.allocate(2 * stride),
    arena.allocate(4 * stride),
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
  if (arena.field(Glm.packed, glm)) {
    run.kernels.chooseSteps(glm, chunks);
    await run.scoped(() => run.parallel(chunks, "packFeatures", glm, arena.reserve(4 * stride * run.threads)));
  }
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
  const packed = !sparse && columns >= PACKED_COLUMNS && rows * columns >= PACKED_VALUES;
  // A dense half is 16 chunks, whose rows are taken four at a time, or eight if packed.
  const multiple = packed ? 128 : 64;
  const halfRows = multiple * Math.ceil(rows / (2 * multiple));
  const chunkRows = halfRows / (sparse ? 2 : 16);
  const chunks = Math.ceil(rows / chunkRows);
  arena.ensureRoom((sparse ? chunks : rows + chunks) * stride);
  const glm = arena.struct(Glm, {
    rows,
    columns,
    stride,
    chunkRows,
    packed: Number(packed),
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
