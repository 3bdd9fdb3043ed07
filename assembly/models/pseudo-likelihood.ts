// Amini, Chen, Bickel and Levina, "Pseudo-likelihood methods for community detection in large sparse networks":
// each node's neighbour counts by block are taken as a draw from a mixture.
import { Csr, rowStart, weightOf } from "../graph/csr";
import { exponentiate } from "../math/choice";
import { addScaled } from "../math/lanes";
import { add, at, clear, copy, get, put, threadSlot } from "../memory";

@unmanaged
class Mixture {
  graph: Csr;
  k: i32;
  chunkRows: i32;
  /** The labels by which neighbours are counted, and the mixture's most likely ones. */
  labels: usize;
  nextLabels: usize;
  confidence: usize;
  /** From each row's start in the graph: its neighbours' blocks, and the weight in each, for `lengths[row]` blocks. */
  blocks: usize;
  counts: usize;
  lengths: usize;
  /** k by k: for neighbours' block l, the log rate in each component. */
  logRates: usize;
  /** Per component: the log share, less the total rate unless the fit is conditional on degree. */
  baselines: usize;
  /** Per chunk: k by k expected counts, k expected sizes, the log likelihood, and how many labels would change. */
  partials: usize;
  /** Per thread: k + 16 doubles. */
  scratch: usize;
}

function partialsOf(mixture: Mixture, chunk: i32): usize {
  const size = mixture.k * (mixture.k + 1) + 2;
  const partials = at<f64>(mixture.partials, chunk * size);
  clear<f64>(partials, size);
  return partials;
}

/** Counts each node's neighbours by block, and sums the counts by the node's own label. */
export function sumBlocks(chunk: i32, mixture: Mixture): void {
  const graph = mixture.graph;
  const k = mixture.k;
  const labels = mixture.labels;
  const partials = partialsOf(mixture, chunk);
  const tally = at<f64>(mixture.scratch, threadSlot * (k + 16));
  clear<f32>(tally, k);
  for (let node = chunk * mixture.chunkRows, end = min(graph.rows, node + mixture.chunkRows); node < end; node++) {
    const first = rowStart(graph, node);
    const blocks = at<u16>(mixture.blocks, first);
    let length = 0;
    for (let entry = first, last = rowStart(graph, node + 1); entry < last; entry++) {
      const block = get<i32>(labels, get<i32>(graph.indices, entry));
      const seen = get<f32>(tally, block);
      put<u16>(blocks, length, <u16>block);
      length += i32(seen === 0);
      put<f32>(tally, block, seen + <f32>weightOf(graph, entry));
    }
    put<i32>(mixture.lengths, node, length);
    for (let i = 0; i < length; i++) {
      const block = <i32>get<u16>(blocks, i);
      put<f32>(mixture.counts, first + i, get<f32>(tally, block));
      add<f64>(partials, block * k + get<i32>(labels, node), get<f32>(tally, block));
      put<f32>(tally, block, 0);
    }
    if (length > 0) add<f64>(partials, k * k + get<i32>(labels, node), 1);
  }
}

/** One E-step of the mixture, with the sums that its M-step needs. */
export function weighComponents(chunk: i32, mixture: Mixture): void {
  const graph = mixture.graph;
  const k = mixture.k;
  const partials = partialsOf(mixture, chunk);
  const scores = at<f64>(mixture.scratch, threadSlot * (k + 16));
  for (let node = chunk * mixture.chunkRows, end = min(graph.rows, node + mixture.chunkRows); node < end; node++) {
    const first = rowStart(graph, node);
    const last = first + get<i32>(mixture.lengths, node);
    if (first === last) continue;
    copy<f64>(scores, mixture.baselines, k);
    for (let i = first; i < last; i++)
      addScaled<f64>(
        scores,
        get<f32>(mixture.counts, i),
        at<f64>(mixture.logRates, <i32>get<u16>(mixture.blocks, i) * k),
        k,
      );
    let best = get<i32>(mixture.labels, node);
    for (let component = 0; component < k; component++)
      if (get<f64>(scores, component) > get<f64>(scores, best)) best = component;
    const top = get<f64>(scores, best);
    const share = 1 / exponentiate(scores, k);
    for (let i = first; i < last; i++)
      addScaled<f64>(
        at<f64>(partials, <i32>get<u16>(mixture.blocks, i) * k),
        share * get<f32>(mixture.counts, i),
        scores,
        k,
      );
    addScaled<f64>(at<f64>(partials, k * k), share, scores, k);
    add<f64>(partials, k * (k + 1), top - Math.log(share));
    add<f64>(partials, k * (k + 1) + 1, f64(best !== get<i32>(mixture.labels, node)));
    put<i32>(mixture.nextLabels, node, best);
    put<f32>(mixture.confidence, node, <f32>share);
  }
}

/** Adds the chunks' sums into the first, and sets the parameters from them. No rate or share falls quite to zero. */
export function updateMixture(mixture: Mixture, chunks: i32, conditional: bool): void {
  const k = mixture.k;
  const size = k * (k + 1) + 2;
  const sums = mixture.partials;
  for (let chunk = 1; chunk < chunks; chunk++) addScaled<f64>(sums, 1, at<f64>(sums, chunk * size), size);
  for (let component = 0; component < k; component++) {
    const members = get<f64>(sums, k * k + component) + 1e-9;
    let total: f64 = 0;
    for (let block = 0; block < k; block++) total += get<f64>(sums, block * k + component) + 0.01;
    for (let block = 0; block < k; block++) {
      put<f64>(
        mixture.logRates,
        block * k + component,
        Math.log((get<f64>(sums, block * k + component) + 0.01) / (conditional ? total : members)),
      );
    }
    put<f64>(
      mixture.baselines,
      component,
      Math.log(members / mixture.graph.rows) - (conditional ? 0 : total / members),
    );
  }
}
