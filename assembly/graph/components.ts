import { add, clear, get, put } from "../memory";
import { Csr, rowStart } from "./csr";

function find(parents: usize, start: i32): i32 {
  let node = start;
  for (let parent = get<i32>(parents, node); parent !== node; parent = get<i32>(parents, node)) {
    const grandparent = get<i32>(parents, parent);
    put<i32>(parents, node, grandparent);
    node = grandparent;
  }
  return node;
}

function linkNeighbours(graph: Csr, parents: usize, node: i32, most: i32): void {
  const first = rowStart(graph, node);
  const end = first + min(most, rowStart(graph, node + 1) - first);
  for (let entry = first; entry < end; entry++) {
    const a = find(parents, node);
    const b = find(parents, get<i32>(graph.indices, entry));
    put<i32>(parents, max(a, b), min(a, b));
  }
}

/**
 * Numbers the connected components by their first node, writes their sizes and returns their count.
 * Two edges a node join most of a giant component, whose other edges then need no visit.
 */
export function labelComponents(graph: Csr, labels: usize, sizes: usize): i32 {
  const n = graph.rows;
  for (let node = 0; node < n; node++) put<i32>(labels, node, node);
  for (let node = 0; node < n; node++) linkNeighbours(graph, labels, node, 2);
  clear<i32>(sizes, n);
  let giant = 0;
  for (let node = 0; node < n; node++) {
    const root = get<i32>(labels, get<i32>(labels, node));
    put<i32>(labels, node, root);
    add<i32>(sizes, root, 1);
    if (get<i32>(sizes, root) > get<i32>(sizes, giant)) giant = root;
  }
  for (let node = 0; node < n; node++) {
    if (find(labels, node) !== find(labels, giant)) linkNeighbours(graph, labels, node, i32.MAX_VALUE);
  }
  // A parent precedes its children, so it already holds its component's number.
  clear<i32>(sizes, n);
  let count = 0;
  for (let node = 0; node < n; node++) {
    const parent = get<i32>(labels, node);
    const label = parent === node ? count++ : get<i32>(labels, parent);
    put<i32>(labels, node, label);
    add<i32>(sizes, label, 1);
  }
  return count;
}
