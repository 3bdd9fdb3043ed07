import { selectStream, uniform } from "../math/random";
import { get, put } from "../memory";

/** Nodes are listed by group: one block, and degree weights within a factor of two of each other. */
@unmanaged
class EdgeSimulation {
  groups: i32;
  groupStarts: usize;
  groupBlocks: usize;
  groupPeaks: usize;
  members: usize;
  degreeWeights: usize;
  k: i32;
  probabilities: usize;
  ends: usize;
  capacity: i32;
}

/**
 * Links each pair independently with probability min(1, w_i w_j P[z_i, z_j]). Geometric jumps at a pair of groups'
 * highest probability, then thinning, make the cost linear in edges. Returns the edge count, or -1 past capacity.
 */
export function simulateEdges(model: EdgeSimulation, seed: f64): i32 {
  let edges = 0;
  selectStream(seed, 0);
  for (let a = 0; a < model.groups; a++) {
    const firstA = get<i32>(model.groupStarts, a);
    const sizeA = get<i32>(model.groupStarts, a + 1) - firstA;
    for (let b = 0; b <= a; b++) {
      const firstB = get<i32>(model.groupStarts, b);
      const sizeB = <i64>(get<i32>(model.groupStarts, b + 1) - firstB);
      const probability = get<f64>(
        model.probabilities,
        get<i32>(model.groupBlocks, a) * model.k + get<i32>(model.groupBlocks, b),
      );
      const peak = min(1.0, probability * get<f64>(model.groupPeaks, a) * get<f64>(model.groupPeaks, b));
      if (peak <= 0) continue;
      const jumpScale = 1 / Math.log1p(-peak);
      const pairs = <f64>sizeA * <f64>sizeB;
      for (
        let pair = Math.floor(Math.log(uniform()) * jumpScale);
        pair < pairs;
        pair += 1 + Math.floor(Math.log(uniform()) * jumpScale)
      ) {
        const i = firstA + <i32>(<i64>pair / sizeB);
        const j = firstB + <i32>(<i64>pair % sizeB);
        if (j >= i) continue;
        if (uniform() * peak >= probability * get<f64>(model.degreeWeights, i) * get<f64>(model.degreeWeights, j))
          continue;
        if (edges === model.capacity) return -1;
        put<i32>(model.ends, 2 * edges, get<i32>(model.members, i));
        put<i32>(model.ends, 2 * edges + 1, get<i32>(model.members, j));
        edges++;
      }
    }
  }
  return edges;
}
