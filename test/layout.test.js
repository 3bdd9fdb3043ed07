import fc from "fast-check";
import { expect, test } from "vitest";
import * as lib from "../dist/index.js";
import { networkLayout } from "../dist/report.js";

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const everyNode = (graph, fit) => networkLayout(graph, fit, { everyNode: true }).dots;

/** Cliques of `size` nodes, each linked to the next. */
function chain(count, size) {
  const edges = [];
  for (let node = 1; node < count * size; node++)
    for (let other = node % size ? node - (node % size) : node - 1; other < node; other++) edges.push([other, node]);
  return lib.Graph.fromEdges(edges);
}

function fitOf(graph, labelOf) {
  const labels = Int32Array.from(graph.ids, labelOf);
  return { ids: graph.ids, labels, k: Math.max(...labels) + 1 };
}

test("any partition gives each node its own finite spot, with unplaced nodes outermost", () => {
  const edge = fc.tuple(fc.nat(59), fc.nat(59));
  const labels = fc.array(fc.integer({ min: -1, max: 7 }), { minLength: 60, maxLength: 60 });
  fc.assert(
    fc.property(fc.array(edge, { maxLength: 150, size: "max" }), labels, (edges, labels) => {
      const graph = lib.Graph.fromEdges([[0, 1], ...edges], { nodes: [...labels.keys()] });
      const dots = everyNode(
        graph,
        fitOf(graph, (id) => labels[id]),
      );
      expect(dots.map(({ node, community }) => [node, community])).toEqual([...labels.entries()]);
      expect(dots.every((a) => dots.every((b) => a === b || distance(a, b) > 0.7 * (a.radius + b.radius)))).toBe(true);
      const reach = (placed) => dots.filter((dot) => dot.community >= 0 === placed).map(({ x, y }) => Math.hypot(x, y));
      expect(Math.min(...reach(false))).toBeGreaterThan(Math.max(...reach(true)));
    }),
    { seed: 1, numRuns: 12 },
  );
});

test("past 3,000 nodes, each level's communities keep together and linked ones are near", () => {
  const graph = chain(400, 10);
  const levels = [1000, 100, 10].map((size) => fitOf(graph, (id) => Math.floor(id / size)));
  const dots = everyNode(graph, { ...levels[1], levels });
  for (const { labels } of levels)
    for (let node = 0; node < dots.length; node += 37) {
      const nearest = dots.reduce((a, b) =>
        b.node !== node && (a.node === node || distance(b, dots[node]) < distance(a, dots[node])) ? b : a,
      );
      expect(labels[nearest.node]).toBe(labels[node]);
    }
  const flat = everyNode(graph, levels[2]);
  const apart = (step) => mean(flat.slice(step).map((dot, node) => distance(dot, flat[node])));
  expect(apart(10)).toBeLessThan(0.3 * apart(1500));
});

test("thousands of pairs fill a disc", () => {
  const graph = lib.Graph.fromEdges(Array.from({ length: 3000 }, (_, pair) => [2 * pair, 2 * pair + 1]));
  const dots = everyNode(
    graph,
    fitOf(graph, (id) => id >> 1),
  );
  const reach = Math.max(...dots.map(({ x, y }) => Math.hypot(x, y)));
  expect((dots.length * dots[0].radius ** 2) / reach ** 2).toBeGreaterThan(0.1);
});

test("in a small network, a node lies nearer to its neighbours than to the rest of its community", () => {
  const ring = Array.from({ length: 40 }, (_, node) => [node, (node + 1) % 40]);
  const graph = lib.Graph.fromEdges(ring);
  const dots = everyNode(
    graph,
    fitOf(graph, (id) => Math.floor(id / 20)),
  );
  const apart = (step) => mean(dots.slice(step, 20).map((dot, node) => distance(dot, dots[node])));
  expect(apart(1)).toBeLessThan(0.5 * apart(7));
});

test("small islands lie outside the linked communities", () => {
  const pairs = Array.from({ length: 300 }, (_, pair) => [1000 + 2 * pair, 1001 + 2 * pair]);
  const graph = lib.Graph.fromEdges([...chain(5, 30).edges(), ...pairs.map((pair) => [...pair, 1])]);
  const dots = everyNode(
    graph,
    fitOf(graph, (id) => (id < 1000 ? Math.floor(id / 30) : (id >> 1) - 495)),
  );
  const reach = (linked) => dots.filter((dot) => dot.community < 5 === linked).map(({ x, y }) => Math.hypot(x, y));
  expect(Math.min(...reach(false))).toBeGreaterThan(0.9 * Math.max(...reach(true)));
});
