// Graphs of any size for the modularity methods.
import { Graph } from "blockfit";

/** Groups of 20 to 300 nodes, in random order, with 8 edges a node of which 30% go anywhere. The simulators stop at 2,000 groups. */
export function unevenGroups(nodes) {
  let state = 1;
  const below = (count) => {
    state = (state * 48271) % 2147483647;
    return Math.floor((state / 2147483647) * count);
  };
  const names = new Int32Array(nodes);
  for (let node = 0; node < nodes; node++) {
    const other = below(node + 1);
    [names[node], names[other]] = [names[other], node];
  }
  const labels = new Int32Array(nodes);
  function* edges() {
    for (let first = 0, group = 0; first < nodes; group++) {
      const size = nodes - first < 320 ? nodes - first : Math.round(20 * 15 ** (below(1000) / 1000));
      for (const node of names.subarray(first, first + size)) labels[node] = group;
      for (let edge = 0; edge < 8 * size; edge++)
        yield [names[first + below(size)], names[below(10) < 3 ? below(nodes) : first + below(size)]];
      first += size;
    }
  }
  return { graph: Graph.fromEdges(edges(), { nodes: names.keys() }), labels };
}

export function streetGrid(side) {
  const nodes = Array.from({ length: side * side }, (_, node) => node);
  const edges = nodes.flatMap((node) => [
    ...(node % side > 0 ? [[node - 1, node]] : []),
    ...(node >= side ? [[node - side, node]] : []),
  ]);
  return { graph: Graph.fromEdges(edges) };
}
