// The `features` option: node features in any of their forms, checked and read as rows.
import type { FeatureRows, SparseFeatures } from "../algorithms/features/rows.js";
import { BlockfitError, show } from "../errors.js";
import { isList } from "../options.js";

/**
 * One row for each node, in the graph's order: an array of rows, a row-major matrix, sparse rows, or a function that
 * gives each row once, so that the caller need not hold them all.
 */
export type Features =
  | readonly ArrayLike<number>[]
  | { rows: number; columns: number; values: ArrayLike<number> }
  | SparseFeatures
  | { rows: number; columns: number; row(index: number): ArrayLike<number> };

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
