// The state of belief propagation.
import { Csr } from "../graph/csr";
import { get } from "../memory";

@unmanaged
export class Beliefs {
  graph: Csr;
  k: i32;
  /** k rounded up to a multiple of 4: the length of every row below. */
  width: i32;
  /** Per entry of the graph: the neighbour's message to this row's node, and the entry of the opposite direction. */
  inbox: usize;
  reverse: usize;
  marginals: usize;
  /** Per node: its degree over the mean, or null without degree correction. */
  masses: usize;
  /** Per node: its known community or -1. May be null. */
  known: usize;
  /** Per node: log evidence from outside the graph, and the log evidence of the rest. Both may be null. */
  external: usize;
  cavities: usize;
  /** k rows, scaled so that the largest entry is 1; `affinityScale` restores them. */
  affinities: usize;
  affinityScale: f64;
  logShares: usize;
  /** Doubles: the mass in each community, from which non-edges act as a mean field of strength `fieldScale`. */
  volumes: usize;
  fieldScale: f64;
  damping: f64;
  /** Per chunk, doubles: k changes of volume, k sizes, the marginals' change, the log partition sum, k rows of pairs. */
  partials: usize;
  /** Per thread: k + 5 rows. */
  scratch: usize;
  scratchBytes: usize;
  /** Per entry of a batch: the neighbour's vote, and then the message back to it. */
  outbox: usize;
}

export function massOf(beliefs: Beliefs, node: i32): f64 {
  return beliefs.masses ? get<f64>(beliefs.masses, node) : 1.0;
}
