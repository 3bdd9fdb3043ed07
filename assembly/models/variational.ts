// Variational EM for the block model (Daudin, Picard and Robin, "A mixture model for random graphs"). Non-edges enter
// through the blocks' totals, so a sweep costs edges times k plus nodes times k squared.
import { Csr, rowStart } from "../graph/csr";
import { exponentiate } from "../math/choice";
import { addScaled, dot } from "../math/lanes";
import { add, at, clear, copy, get, put } from "../memory";

/** Keeps the logarithms of empty and full blocks finite. */
const MARGIN = 1e-10;
/** A smaller membership is left out of the sums of k by k. */
const NEGLIGIBLE = 1e-13;

@unmanaged
export class MeanField {
  graph: Csr;
  k: i32;
  /** With degree correction, each node's degree over the mean, and links are Poisson. Null without. */
  masses: usize;
  /** Nodes by k: the paper's tau. */
  memberships: usize;
  /** k by k: link probabilities or rates; what a link adds to the log likelihood; and what a pair of unit masses does. */
  rates: usize;
  linkTerms: usize;
  pairTerms: usize;
  logShares: usize;
  /** Per block: its expected nodes, and its mass. */
  sizes: usize;
  totals: usize;
  /** k by k: expected ends of links, and the nodes' pairs with themselves. */
  ends: usize;
  selves: usize;
  /** Two rows of k + 2. */
  scratch: usize;
  entropy: f64;
  /** The expected log likelihood of the links and the labels. */
  expected: f64;
}

function massOf(field: MeanField, node: i32): f64 {
  return field.masses ? get<f64>(field.masses, node) : 1.0;
}

function membershipsOf(field: MeanField, node: i32): usize {
  return at<f64>(field.memberships, node * field.k);
}

/** The expected number of the node's neighbours in each block. */
function sumNeighbours(field: MeanField, node: i32): usize {
  const graph = field.graph;
  clear<f64>(field.scratch, field.k);
  for (let entry = rowStart(graph, node), end = rowStart(graph, node + 1); entry < end; entry++)
    addScaled<f64>(field.scratch, 1, membershipsOf(field, get<i32>(graph.indices, entry)), field.k);
  return field.scratch;
}

/** The E-step for nodes from..to. Each sees the latest memberships of the others, so the bound never falls. */
export function updateMemberships(_chunk: i32, field: MeanField, from: i32, to: i32): void {
  const k = field.k;
  const scores = at<f64>(field.scratch, k + 2);
  for (let node = from; node < to; node++) {
    const own = membershipsOf(field, node);
    const mass = massOf(field, node);
    const links = sumNeighbours(field, node);
    addScaled<f64>(field.totals, -mass, own, k);
    copy<f64>(scores, field.logShares, k);
    for (let block = 0; block < k; block++) {
      const pairs = dot<f64>(at<f64>(field.pairTerms, block * k), field.totals, k);
      add<f64>(scores, block, dot<f64>(at<f64>(field.linkTerms, block * k), links, k) + mass * pairs);
    }
    const scale = 1 / exponentiate(scores, k);
    // The floor keeps later products clear of subnormal numbers, which are slow.
    for (let block = 0; block < k; block++) put<f64>(own, block, max(1e-100, scale * get<f64>(scores, block)));
    addScaled<f64>(field.totals, mass, own, k);
  }
}

/** Adds nodes from..to to the sums that `maximiseBound` needs. */
export function sumMemberships(_chunk: i32, field: MeanField, from: i32, to: i32): void {
  const k = field.k;
  if (from === 0) {
    clear<f64>(field.sizes, k);
    clear<f64>(field.totals, k);
    clear<f64>(field.ends, k * k);
    clear<f64>(field.selves, k * k);
    field.entropy = 0;
  }
  for (let node = from; node < to; node++) {
    const own = membershipsOf(field, node);
    const mass = massOf(field, node);
    const links = sumNeighbours(field, node);
    addScaled<f64>(field.sizes, 1, own, k);
    addScaled<f64>(field.totals, mass, own, k);
    for (let block = 0; block < k; block++) {
      const share = get<f64>(own, block);
      if (share < NEGLIGIBLE) continue;
      addScaled<f64>(at<f64>(field.ends, block * k), share, links, k);
      addScaled<f64>(at<f64>(field.selves, block * k), share * mass * mass, own, k);
      field.entropy -= share * Math.log(share);
    }
  }
}

/** The M-step. */
export function maximiseBound(field: MeanField): void {
  const k = field.k;
  field.expected = 0;
  for (let a = 0; a < k; a++) {
    const size = get<f64>(field.sizes, a);
    put<f64>(field.logShares, a, Math.log(max(MARGIN, size / field.graph.rows)));
    field.expected += size * get<f64>(field.logShares, a);
    for (let b = 0; b < k; b++) {
      const ends = 0.5 * (get<f64>(field.ends, a * k + b) + get<f64>(field.ends, b * k + a));
      const selves = 0.5 * (get<f64>(field.selves, a * k + b) + get<f64>(field.selves, b * k + a));
      const pairs = max(MARGIN, get<f64>(field.totals, a) * get<f64>(field.totals, b) - selves);
      const rate = max(MARGIN, field.masses ? ends / pairs : min(1 - MARGIN, ends / pairs));
      const pairTerm = field.masses ? -rate : Math.log1p(-rate);
      const linkTerm = Math.log(rate) - (field.masses ? 0 : pairTerm);
      put<f64>(field.rates, a * k + b, rate);
      put<f64>(field.pairTerms, a * k + b, pairTerm);
      put<f64>(field.linkTerms, a * k + b, linkTerm);
      field.expected += 0.5 * (ends * linkTerm + pairs * pairTerm);
    }
  }
}
