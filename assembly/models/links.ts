// Short paths between pairs of nodes, which tell how likely a link is. A path counts by one over the degrees of the nodes
// that it passes through (Zhou, Lü and Zhang, "Predicting missing links via local information").
import { Csr, degreeOf, rowStart } from "../graph/csr";
import { add, get, put } from "../memory";

/** Of a longer row, only this many evenly spaced entries start a path of three edges, and this many continue it. */
const FIRST_STEPS: i32 = 64;
const SECOND_STEPS: i32 = 128;

function shareOf(graph: Csr, node: i32): f32 {
  return <f32>1 / <f32>degreeOf(graph, node);
}

/** Sets each neighbour's mark to one over its degree, or clears it. */
function markNeighbours(graph: Csr, node: i32, marks: usize, set: bool): void {
  for (let entry = rowStart(graph, node), end = rowStart(graph, node + 1); entry < end; entry++) {
    const other = get<i32>(graph.indices, entry);
    put<f32>(marks, other, set ? shareOf(graph, other) : 0);
  }
}

/** The paths of three edges from `node` to the one whose neighbours are marked, which may not pass through either. */
function longPaths(graph: Csr, node: i32, marked: i32, marks: usize): f32 {
  const indices = graph.indices;
  const stride = (degreeOf(graph, node) + FIRST_STEPS - 1) / FIRST_STEPS;
  let total: f32 = 0;
  for (let entry = rowStart(graph, node), end = rowStart(graph, node + 1); entry < end; entry += stride) {
    const middle = get<i32>(indices, entry);
    if (middle === marked) continue;
    const step = (degreeOf(graph, middle) + SECOND_STEPS - 1) / SECOND_STEPS;
    let paths: f32 = 0;
    for (let next = rowStart(graph, middle), last = rowStart(graph, middle + 1); next < last; next += step) {
      const other = get<i32>(indices, next);
      paths += select<f32>(0, get<f32>(marks, other), other === node);
    }
    total += paths * <f32>step * shareOf(graph, middle);
  }
  return total * <f32>stride;
}

/**
 * For these `places` of the pairs, writes three singles each: the common neighbours, and the weight of the paths of two
 * edges and of three. Pairs with the same first node should follow each other. `marks` is zero, and is left so.
 */
export function countPaths(
  graph: Csr,
  pairs: usize,
  places: usize,
  from: i32,
  to: i32,
  marks: usize,
  out: usize,
): void {
  let marked = -1;
  for (let i = from; i < to; i++) {
    const pair = get<i32>(places, i);
    const first = get<i32>(pairs, 2 * pair);
    const second = get<i32>(pairs, 2 * pair + 1);
    if (first !== marked) {
      if (marked >= 0) markNeighbours(graph, marked, marks, false);
      markNeighbours(graph, first, marks, true);
      marked = first;
    }
    let common = 0;
    let short: f32 = 0;
    for (let entry = rowStart(graph, second), end = rowStart(graph, second + 1); entry < end; entry++) {
      const mark = get<f32>(marks, get<i32>(graph.indices, entry));
      common += i32(mark > 0);
      short += mark;
    }
    put<f32>(out, 3 * pair, <f32>common);
    put<f32>(out, 3 * pair + 1, short);
    put<f32>(out, 3 * pair + 2, longPaths(graph, second, first, marks));
  }
  if (marked >= 0) markNeighbours(graph, marked, marks, false);
}

/** The unlinked pairs with the most short paths. */
@unmanaged
export class Shortlist {
  graph: usize;
  /** The edges in a path: 2, or 3 in a two-mode graph. */
  steps: i32;
  /** Of a longer row, only this many entries continue a path, so that hubs cost no more than others. */
  width: i32;
  /** For each node: singles that are zero between uses, and the list of those in use. */
  tally: usize;
  touched: usize;
  /** A heap with the least score on top. Each item is a single, and then its two nodes. */
  heap: usize;
  capacity: i32;
  size: i32;
}

function moveItem(heap: usize, from: i32, to: i32): void {
  put<i32>(heap, 3 * to, get<i32>(heap, 3 * from));
  put<i32>(heap, 3 * to + 1, get<i32>(heap, 3 * from + 1));
  put<i32>(heap, 3 * to + 2, get<i32>(heap, 3 * from + 2));
}

function offer(list: Shortlist, score: f32, first: i32, second: i32): void {
  const heap = list.heap;
  let place = 0;
  if (list.size < list.capacity) {
    for (place = list.size++; place > 0 && get<f32>(heap, 3 * ((place - 1) >> 1)) > score; place = (place - 1) >> 1)
      moveItem(heap, (place - 1) >> 1, place);
  } else {
    if (score <= get<f32>(heap, 0)) return;
    for (let child = 1; child < list.size; child = 2 * place + 1) {
      if (child + 1 < list.size && get<f32>(heap, 3 * child + 3) < get<f32>(heap, 3 * child)) child++;
      if (get<f32>(heap, 3 * child) >= score) break;
      moveItem(heap, child, place);
      place = child;
    }
  }
  put<f32>(heap, 3 * place, score);
  put<i32>(heap, 3 * place + 1, first);
  put<i32>(heap, 3 * place + 2, second);
}

/** Continues a path at `middle` for `steps` more edges, and returns the new length of `touched`. */
function walk(list: Shortlist, graph: Csr, start: i32, middle: i32, weight: f32, steps: i32, length: i32): i32 {
  const stride = (degreeOf(graph, middle) + list.width - 1) / list.width;
  const share = weight * shareOf(graph, middle);
  let count = length;
  for (
    let entry = rowStart(graph, middle) + (start % stride), end = rowStart(graph, middle + 1);
    entry < end;
    entry += stride
  ) {
    const other = get<i32>(graph.indices, entry);
    if (steps > 1) {
      if (other !== start) count = walk(list, graph, start, other, share, steps - 1, count);
      continue;
    }
    put<i32>(list.touched, count, other);
    count += i32(get<f32>(list.tally, other) === 0);
    add<f32>(list.tally, other, share);
  }
  return count;
}

/** Offers the pairs of these nodes with later ones. */
export function shortlistPairs(list: Shortlist, from: i32, to: i32): void {
  const graph = changetype<Csr>(list.graph);
  for (let node = from; node < to; node++) {
    const first = rowStart(graph, node);
    const end = rowStart(graph, node + 1);
    let count = 0;
    for (let entry = first; entry < end; entry++)
      count = walk(list, graph, node, get<i32>(graph.indices, entry), 1, list.steps - 1, count);
    for (let entry = first; entry < end; entry++) put<f32>(list.tally, get<i32>(graph.indices, entry), 0);
    for (let i = 0; i < count; i++) {
      const other = get<i32>(list.touched, i);
      const score = get<f32>(list.tally, other);
      put<f32>(list.tally, other, 0);
      if (other > node && score > 0) offer(list, score, node, other);
    }
  }
}
