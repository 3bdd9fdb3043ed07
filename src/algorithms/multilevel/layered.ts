// The multilevel optimiser with a null model for each layer (Mucha et al., "Community structure in time-dependent,
// multiscale, and multiplex networks"). The layers are slices of time, kinds of tie, or the two signs.
import type { SparseRows } from "../../graph/csr.js";

/** A graph whose weights may be negative, and whose nodes have a mass in some of its layers. */
export interface LayeredRows extends SparseRows {
  /** A row for each node: the layers that it is in, and its mass in each. */
  masses: Required<SparseRows>;
  /** For each layer: two nodes in one community cost the product of their masses there, times this. It may be negative. */
  prices: Float64Array;
}
