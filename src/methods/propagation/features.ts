// Node features, dense or sparse, brought to the scale that the theory assumes.
import type { FeatureRows, SparseFeatures } from "../../algorithms/features/rows.js";
import type { Pointer } from "../../engine/arena.js";
import { Glm } from "../../engine/generated/structs.js";
import type { Run } from "../../engine/run.js";
import { sum } from "../../linalg/matrix.js";
import { writeRows } from "../../linalg/upload.js";
import { balanced, type FeatureScaling, type RowPasses, scalingFrom, typicalLength } from "./scaling.js";

/** A matrix this large is read from memory at every step, and with this many columns its rounding errors average out. */
const [PACKED_VALUES, PACKED_COLUMNS] = [1 << 22, 256];

export interface LoadedFeatures {
  glm: Pointer;
  chunks: number;
  halfRows: number;
  scaling: FeatureScaling;
  /** A typical row's squared length, which is the unit for noise. */
  typical: number;
}

/** Each pass starts from rows of zeros, and corrects for the stored entries. */
function sparsePasses(indptr: Int32Array, indices: Int32Array, values: Float64Array): RowPasses {
  const rows = indptr.length - 1;
  return {
    async lengths({ centres, scales }) {
      const square = (value: number, column: number): number => {
        const scaled = (value - centres[column]) * scales[column];
        return scaled * scaled;
      };
      const empty = sum(centres.map((_, column) => square(0, column)));
      return new Float64Array(rows).map((_, row) => {
        let length = empty;
        for (let entry = indptr[row]; entry < indptr[row + 1]; entry++)
          length += square(values[entry], indices[entry]) - square(0, indices[entry]);
        return Math.max(0, length);
      });
    },
    async sums(centres, weights) {
      const [total, squares] = [sum(weights), sum(weights.map((weight) => weight * weight))];
      const sums = new Float64Array(2 * centres.length);
      for (const [column, centre] of centres.entries()) {
        sums[2 * column] = -centre * total;
        sums[2 * column + 1] = centre * centre * squares;
      }
      for (const [row, weight] of weights.entries()) {
        for (let entry = indptr[row]; entry < indptr[row + 1]; entry++) {
          const [column, value] = [indices[entry], values[entry]];
          sums[2 * column] += weight * value;
          sums[2 * column + 1] += weight * weight * value * (value - 2 * centres[column]);
        }
      }
      return sums;
    },
  };
}

async function loadSparse(
  run: Run,
  glm: Pointer,
  { rows, columns }: FeatureRows,
  sparse: SparseFeatures,
  standardize: boolean,
): Promise<FeatureScaling> {
  const { arena } = run;
  const [indptr, indices] = [Int32Array.from(sparse.indptr), Int32Array.from(sparse.indices)];
  const weights = sparse.values ? Float64Array.from(sparse.values) : new Float64Array(indices.length).fill(1);
  const passes = sparsePasses(indptr, indices, weights);
  const origins = new Float64Array(columns);
  const sums = await passes.sums(origins, new Float64Array(rows).fill(1));
  const standard = scalingFrom(run, sums, origins, rows, standardize);
  const scaling = standardize ? await balanced(passes, standard) : standard;
  const lengths = await passes.lengths(scaling);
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
  const [lengths, weights] = [arena.reserve(8 * rows), arena.reserve(8 * rows)];
  arena.setFields(Glm, glm, { dense, centres, scales, lengths });
  arena.view(Float64Array, weights, rows).fill(1);
  const step = Math.ceil(1e5 / columns);
  for (let from = 0; from < rows; from += step) {
    const to = Math.min(rows, from + step);
    for (let index = from; index < to; index++)
      arena.view(Float32Array, dense + index * stride, columns).set(row(index));
    if (from === 0) arena.view(Float64Array, centres, columns).set(arena.view(Float32Array, dense, columns));
    await run.parallel(1, "sumColumns", glm, from, to, weights, sums);
  }
  const standard = scalingFrom(
    run,
    arena.view(Float64Array, sums, 2 * columns),
    arena.read(Float64Array, centres, columns),
    rows,
    standardize,
  );
  let measured: FeatureScaling | undefined;
  const passes: RowPasses = {
    async lengths(scaling) {
      arena.view(Float64Array, centres, columns).set(scaling.centres);
      arena.view(Float64Array, scales, columns).set(scaling.scales);
      if (scaling !== measured) await run.parallel(chunks, "measureRows", glm);
      measured = scaling;
      return arena.read(Float64Array, lengths, rows);
    },
    async sums(about, factors) {
      arena.view(Float64Array, centres, columns).set(about);
      arena.view(Float64Array, weights, rows).set(factors);
      arena.view(Float64Array, sums, 2 * columns).fill(0);
      for (let from = 0; from < rows; from += step)
        await run.parallel(1, "sumColumns", glm, from, Math.min(rows, from + step), weights, sums);
      return arena.read(Float64Array, sums, 2 * columns);
    },
  };
  const scaling = standardize ? await balanced(passes, standard) : standard;
  await passes.lengths(scaling);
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
export async function loadFeatures(run: Run, features: FeatureRows, standardize: boolean): Promise<LoadedFeatures> {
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
  const scaling = sparse
    ? await loadSparse(run, glm, features, sparse, standardize)
    : await loadDense(run, glm, features, chunks, standardize);
  const typical = typicalLength(arena.view(Float64Array, arena.field(Glm.lengths, glm), rows));
  return { glm, chunks, halfRows, scaling, typical };
}
