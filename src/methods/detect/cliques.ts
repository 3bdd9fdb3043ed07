// Small cliques hold too few edges to stand out in the spectrum, though anyone can see them.
import { degreeOf, type SparseRows } from "../../graph/csr.js";

/** The share of a group's pairs that must be linked. */
const LEAST_DENSITY = 0.8;
/** The share of all edges that may run between groups. */
const MOST_BETWEEN = 1 / 3;
/** In neighbours compared. Cliques that need more are large enough for the spectrum. */
const MOST_WORK = 5e6;

function sharedNeighbours({ indptr, indices }: SparseRows, a: number, b: number): number {
  let shared = 0;
  for (let i = indptr[a], j = indptr[b]; i < indptr[a + 1] && j < indptr[b + 1]; ) {
    const difference = indices[i] - indices[j];
    shared += Number(difference === 0);
    i += Number(difference <= 0);
    j += Number(difference >= 0);
  }
  return shared;
}

/**
 * If the whole graph is near-cliques with few links between them, each node's clique. A clique grows along the edges
 * whose ends share most of their neighbours. Other graphs fail at their first group, so this costs them little.
 */
export function nearCliques(graph: SparseRows): { k: number; labels: Int32Array } | undefined {
  const { indptr, indices } = graph;
  const neighbours = (node: number): Int32Array => indices.subarray(indptr[node], indptr[node + 1]);
  const labels = new Int32Array(indptr.length - 1).fill(-1);
  let [k, work, inside] = [0, 0, 0];
  for (let first = 0; first < labels.length; first++) {
    if (labels[first] >= 0 || degreeOf(graph, first) === 0) continue;
    const members = [first];
    labels[first] = k;
    for (const node of members) {
      for (const other of neighbours(node).filter((candidate) => labels[candidate] < 0)) {
        const degrees = [degreeOf(graph, node), degreeOf(graph, other)];
        work += degrees[0] + degrees[1];
        if (work > MOST_WORK) return undefined;
        if (2 * sharedNeighbours(graph, node, other) < Math.max(1, Math.min(...degrees) - 1)) continue;
        labels[other] = k;
        members.push(other);
      }
    }
    const ends = members.reduce(
      (count, node) => count + neighbours(node).filter((other) => labels[other] === k).length,
      0,
    );
    if (members.length < 3 || ends < LEAST_DENSITY * members.length * (members.length - 1)) return undefined;
    inside += ends;
    k++;
  }
  return k > 1 && inside >= (1 - MOST_BETWEEN) * indices.length ? { k, labels } : undefined;
}
