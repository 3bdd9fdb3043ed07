// A block model takes edges to be independent. Among friends of friends they are not, and triangles show it.
import { degreeOf } from "../../graph/csr.js";
import type { Graph } from "../../graph/graph.js";
import type { Candidate, Scorer } from "./criterion.js";

const SAMPLED_PATHS = 4096;
/** The excess of triangles that a model may show by being a little off, and then by chance, in standard deviations. */
const MISFIT = 1.1;
const MARGIN = 3;

function weightBetween({ indptr, indices, weights }: Graph, a: number, b: number): number {
  let [low, high] = [indptr[a], indptr[a + 1]];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (indices[middle] < b) low = middle + 1;
    else high = middle;
  }
  return low < indptr[a + 1] && indices[low] === b ? (weights?.[low] ?? 1) : 0;
}

/** Whether two neighbours of a node are linked more often than the candidate's model expects. */
export function isClustered(scorer: Scorer, candidate: Candidate): boolean {
  const { graph, partition } = scorer;
  const { indptr, indices, weights } = graph;
  const { run, volume, unit } = partition;
  const { labels, k } = candidate;
  partition.labels.set(labels);
  const [sums, { masses }, [, between]] = [partition.sums(k), partition, scorer.rates(candidate)];
  const insideRate = (c: number): number => sums[4 * c + 3] / (sums[4 * c + 1] * sums[4 * c + 1] - sums[4 * c + 2]);
  const { below, selectStream } = run.kernels;
  selectStream(run.nextSeed(), 0);
  let [seen, expected] = [0, 0];
  for (let path = 0; path < SAMPLED_PATHS; path++) {
    const node = below(graph.nodeCount);
    const first = indptr[node] + below(degreeOf(graph, node));
    const second = indptr[node] + below(degreeOf(graph, node));
    if (first === second) continue;
    const a = indices[first];
    const b = indices[second];
    const strength = weights ? (weights[first] * weights[second]) / (unit * unit) : 1;
    const mean = masses[a] * masses[b] * (labels[a] === labels[b] ? insideRate(labels[a]) : between / volume);
    seen += (strength * weightBetween(graph, a, b)) / unit;
    expected += strength * (weights ? mean : Math.min(1, mean));
  }
  return seen > MISFIT * expected + MARGIN * Math.sqrt(1 + expected);
}
