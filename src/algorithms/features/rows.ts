// Node features, as the algorithms read them.

/** Compressed sparse rows. Without `values`, every stored entry is 1. */
export interface SparseFeatures {
  columns: number;
  indptr: ArrayLike<number>;
  indices: ArrayLike<number>;
  values?: ArrayLike<number>;
}

export interface FeatureRows {
  rows: number;
  columns: number;
  sparse?: SparseFeatures;
  row(index: number): ArrayLike<number>;
}
