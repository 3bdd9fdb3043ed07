// A place for every node: communities are discs, and those of finer levels lie inside those of coarser ones.
import type { Graph } from "../graph/graph.js";
import { range, sum } from "../linalg/matrix.js";
import type { Fit, Level } from "../methods/fit.js";
import { centre, type Disc, freePath, layFlat, pack, packInRings, SPACING, spreadOnRing } from "./packing.js";
import { settle } from "./springs.js";

export const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const SMOOTHING_SWEEPS = 16;
/** Up to this many nodes are few enough to follow one by one, so their links get to move them. */
const MOST_SETTLED = 400;
/** How many discs may stand for the shapes of a group's children. */
const MOST_IN_OUTLINE = 700;

/** A community of one level. Its position is first within its parent, and later within the whole. */
interface Group extends Disc {
  nodes: number[];
  /** Largest first. */
  children: Group[];
  parent?: Group;
  /** Its position among its parent's children. */
  place: number;
  /** The weight of its edges to the other groups of its level. */
  links: Map<Group, number>;
}

const groupOf = (nodes: number[], place = 0, parent?: Group): Group => ({
  x: 0,
  y: 0,
  radius: 0,
  nodes,
  children: [],
  parent,
  place,
  links: new Map(),
});

function splitBy(nodes: number[], labels: Int32Array): number[][] {
  const parts = new Map<number, number[]>();
  for (const node of nodes) if (!parts.get(labels[node])?.push(node)) parts.set(labels[node], [node]);
  return [...parts.values()].sort((a, b) => b.length - a.length);
}

/** The levels' labels, coarsest first. A community that a coarser level divides goes whole to where most of it is. */
function nestedLabels(fit: Fit & { levels?: Level[] }, placed: number[]): Int32Array[] {
  const levels = (fit.levels ?? []).toSorted((a, b) => a.k - b.k);
  const nested = [fit.labels, ...levels.filter(({ k }) => k > fit.k).map(({ labels }) => labels)];
  for (const { labels } of levels.filter(({ k }) => k > 1 && k < fit.k).reverse()) {
    const whole = labels.slice();
    for (const nodes of splitBy(placed, nested[0])) {
      const label = labels[splitBy(nodes, labels)[0][0]];
      for (const node of nodes) whole[node] = label;
    }
    nested.unshift(whole);
  }
  return nested;
}

/** The groups of each level, from the root down, and each node's finest group. */
function growTree(graph: Graph, fit: Fit): { tiers: Group[][]; leafOf: (Group | undefined)[] } {
  const { indptr, indices, weights, nodeCount } = graph;
  const placed = range(fit.labels.length).filter((node) => fit.labels[node] >= 0);
  const tiers = [[groupOf(placed)]];
  for (const labels of nestedLabels(fit, placed))
    tiers.push(
      tiers[tiers.length - 1].flatMap((parent) => {
        parent.children = splitBy(parent.nodes, labels).map((nodes, place) => groupOf(nodes, place, parent));
        return parent.children;
      }),
    );
  const leafOf = new Array<Group | undefined>(fit.labels.length).fill(undefined);
  for (const leaf of tiers[tiers.length - 1]) for (const node of leaf.nodes) leafOf[node] = leaf;
  const link = (from?: Group, to?: Group, weight = 1): void => {
    if (from && to && from !== to) from.links.set(to, (from.links.get(to) ?? 0) + weight);
  };
  for (const leaf of tiers[tiers.length - 1])
    for (const node of leaf.nodes)
      for (let entry = indptr[node]; node < nodeCount && entry < indptr[node + 1]; entry++)
        link(leaf, leafOf[indices[entry]], weights?.[entry]);
  for (const group of tiers.toReversed().flat())
    for (const [other, weight] of group.links) link(group.parent, other.parent, weight);
  return { tiers, leafOf };
}

/** How many nodes go on each ring of a disc, from the middle out, and at what distance. */
function ringsFor(count: number): { size: number; distance: number }[] {
  const rings = [];
  for (let left = count; left > 0; ) {
    const outer = Math.sqrt(left / Math.PI);
    const size = left <= 5 ? left : left - Math.max(1, Math.round(Math.PI * (outer - 1) ** 2));
    rings.unshift({ size, distance: size === 1 ? 0 : 1.7 * SPACING * Math.max(outer - 0.45, size / 6.3, 0.5) });
    left -= size;
  }
  return rings;
}

/** The gap follows the size of a typical child, so that coarser levels stand further apart. */
function gapIn({ nodes, children }: Group): number {
  return SPACING * (0.5 + 0.2 * Math.sqrt(nodes.length / children.length));
}

function packChildren(group: Group): void {
  const { children } = group;
  const links = children.map(
    (child) =>
      new Map(
        [...child.links].filter(([{ parent }]) => parent === group).map(([{ place }, weight]) => [place, weight]),
      ),
  );
  group.radius = pack(children, links, gapIn(group));
}

/** Turns a group so that its children face the groups outside that they are linked with. */
function turnOf(group: Group): number {
  let [along, across] = [0, 0];
  for (const child of group.children)
    for (const [{ parent = group }, weight] of child.links) {
      if (parent === group) continue;
      const [dx, dy] = [parent.x - group.x, parent.y - group.y];
      const pull = weight / (Math.sqrt(dx * dx + dy * dy) || 1);
      along += pull * (child.x * dx + child.y * dy);
      across += pull * (child.x * dy - child.y * dx);
    }
  return Math.atan2(across, along);
}

function shift(group: Group, dx: number, dy: number): void {
  group.x += dx;
  group.y += dy;
  for (const child of group.children) shift(child, dx, dy);
}

/** A circle around circles is mostly empty, and more so at each level. This slides a group's children in until their contents nearly touch. */
function tighten(group: Group): void {
  const { children } = group;
  let outlines = children.map((child) => [child]);
  for (;;) {
    const finer = outlines.map((outline) => outline.flatMap((part) => part.children));
    const count = finer.flat().length;
    if (count === 0 || count > MOST_IN_OUTLINE) break;
    outlines = finer;
  }
  if (outlines[0][0] === children[0]) return;
  // Slanting moves let a child slip round what stopped it.
  for (const slant of [0, 0.9, -0.9, 0, 0.9, -0.9, 0])
    for (const [place, child] of children.entries()) {
      const angle = Math.atan2(group.y - child.y, group.x - child.x) + slant;
      const direction = [Math.cos(angle), Math.sin(angle)];
      const obstacles = outlines.filter((_, other) => other !== place).flat();
      const step = Math.min(
        Math.cos(slant) * Math.hypot(group.x - child.x, group.y - child.y),
        freePath(outlines[place], obstacles, direction, 1.5 * gapIn(group)),
      );
      shift(child, step * direction[0], step * direction[1]);
    }
}

/** Centres a group's points and gives them the same spread in every direction, so that smoothing cannot collapse them. */
function whiten(nodes: number[], xs: Float64Array, ys: Float64Array): void {
  let [meanX, meanY] = [0, 0];
  for (const node of nodes) {
    meanX += xs[node] / nodes.length;
    meanY += ys[node] / nodes.length;
  }
  let [xx, xy, yy] = [1e-9, 0, 1e-9];
  for (const node of nodes) {
    xs[node] -= meanX;
    ys[node] -= meanY;
    xx += xs[node] ** 2;
    xy += xs[node] * ys[node];
    yy += ys[node] ** 2;
  }
  // The inverse square root of a 2 × 2 matrix.
  const root = Math.sqrt(Math.max(xx * yy - xy * xy, 1e-12));
  const scale = Math.sqrt(nodes.length / 4 / (xx + yy + 2 * root)) / root;
  for (const node of nodes) {
    const x = xs[node];
    xs[node] = scale * ((yy + root) * x - xy * ys[node]);
    ys[node] = scale * ((xx + root) * ys[node] - xy * x);
  }
}

/** Where in its disc each node would like to be: near its neighbours there, and on the side that faces its others. */
function preferredPlaces(graph: Graph, leaves: Group[], leafOf: (Group | undefined)[]): Float64Array[] {
  const { indptr, indices, nodeCount } = graph;
  const [xs, ys] = [Math.cos, Math.sin].map((wave) =>
    new Float64Array(leafOf.length).map((_, node) => wave(node * GOLDEN_ANGLE) * Math.sqrt((node * Math.SQRT2) % 1)),
  );
  const [pullX, pullY] = [xs.map((x) => 0.1 * x), ys.map((y) => 0.1 * y)];
  const [inside, ends] = [new Int32Array(indices.length), new Int32Array(leafOf.length)];
  for (let node = 0; node < nodeCount; node++) {
    const own = leafOf[node];
    ends[node] = indptr[node];
    for (let entry = indptr[node]; own && entry < indptr[node + 1]; entry++) {
      const other = leafOf[indices[entry]];
      if (other === own) inside[ends[node]++] = indices[entry];
      else if (other) {
        const distance = Math.sqrt((other.x - own.x) ** 2 + (other.y - own.y) ** 2);
        pullX[node] += (other.x - own.x) / distance;
        pullY[node] += (other.y - own.y) / distance;
      }
    }
  }
  for (const { nodes } of leaves)
    for (let sweep = 0; sweep < SMOOTHING_SWEEPS; sweep++) {
      for (const node of nodes) {
        if (node >= nodeCount) continue;
        let [x, y] = [pullX[node] + xs[node], pullY[node] + ys[node]];
        for (let entry = indptr[node]; entry < ends[node]; entry++) {
          x += xs[inside[entry]];
          y += ys[inside[entry]];
        }
        xs[node] = x / (1 + indptr[node + 1] - indptr[node]);
        ys[node] = y / (1 + indptr[node + 1] - indptr[node]);
      }
      whiten(nodes, xs, ys);
    }
  return [xs, ys];
}

/** Gives each dot, which is a node's, its position. */
export function placeEveryNode(graph: Graph, fit: Fit, dots: Disc[]): void {
  const { tiers, leafOf } = growTree(graph, fit);
  const [[root], leaves] = [tiers[0], tiers[tiers.length - 1]];
  for (const leaf of leaves) leaf.radius = (ringsFor(leaf.nodes.length).at(-1)?.distance ?? 0) + 0.8 * SPACING;
  for (const group of tiers.toReversed().flat()) if (group.children.length > 0) packChildren(group);
  for (const group of tiers.slice(0, -1).flat()) {
    const turn = turnOf(group);
    const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
    for (const child of group.children)
      [child.x, child.y] = [group.x + cos * child.x - sin * child.y, group.y + sin * child.x + cos * child.y];
  }
  for (const group of tiers.slice(0, -2).reverse().flat()) tighten(group);
  const [xs, ys] = preferredPlaces(graph, leaves, leafOf);
  for (const leaf of leaves) {
    const outwards = leaf.nodes
      .map((node) => Object.assign(dots[node], { x: xs[node], y: ys[node] }))
      .sort((a, b) => a.x * a.x + a.y * a.y - b.x * b.x - b.y * b.y);
    let first = 0;
    for (const { size, distance } of ringsFor(outwards.length)) {
      spreadOnRing(outwards.slice(first, first + size), distance);
      first += size;
    }
    for (const dot of outwards) [dot.x, dot.y] = [dot.x + leaf.x, dot.y + leaf.y];
  }
  if (root.nodes.length <= MOST_SETTLED) {
    const points = leaves.flatMap((disc) => disc.nodes.map((node) => ({ ...dots[node], node, disc })));
    const crossing = sum(leaves.flatMap(({ links }) => [...links.values()]));
    // The more the edges lead out of the communities, the harder those must be held together.
    settle(
      graph,
      points,
      0.015 + (0.25 * crossing) / ((graph.weights ? sum(graph.weights) : graph.indices.length) || 1),
    );
    for (const { node, x, y } of points) Object.assign(dots[node], { x, y });
  }
  const placed = root.nodes.map((node) => dots[node]);
  const radius = placed.length > 0 ? centre(placed) : 0;
  layFlat(placed);
  const unplaced = dots.filter((_, node) => !leafOf[node]).sort((a, b) => b.radius - a.radius);
  packInRings(unplaced, 1.04 * radius + SPACING, 0.5 * SPACING);
}
