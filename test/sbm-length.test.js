// The nested block model's description length, and the changes that its moves claim.

import { descriptionLength, Graph, sbm } from "blockfit";
import { describe, expect, test } from "vitest";
import { Arena } from "../src/engine/arena.ts";
import { MODELS_CORE } from "../src/engine/cores/models.ts";
import { BlockLevel, Counts } from "../src/engine/generated/structs.ts";
import { runStepsNow } from "../src/engine/run.ts";
import { applyAndScore } from "../src/methods/sbm/agglomerate.ts";
import { blockCount, compacted } from "../src/methods/sbm/hierarchy.ts";
import { searchContextFor } from "../src/methods/sbm/job.ts";
import { loadModel } from "../src/methods/sbm/model.ts";
import { prepareNetwork } from "../src/methods/sbm/network.ts";
import { State } from "../src/methods/sbm/state.ts";
import { withScores } from "../src/methods/sbm/weights.ts";
import { generator, range, sum } from "./support/graphs.js";
import { pythonWith } from "./support/python.js";

/** Distinct edges with weights, on a ring so that no node is isolated. Two-mode ones join even nodes to odd. */
function drawn(seed, nodes, edges, { directed, twoMode, weighted }) {
  const random = generator(seed);
  const pick = (count) => Math.floor(random() * count);
  const pairs = range(edges + nodes).map((i) =>
    i < nodes ? [i, (i + 1) % nodes] : [pick(nodes), pick(1 + pick(nodes))],
  );
  const distinct = new Map(
    pairs
      .filter(([a, b]) => (twoMode ? (a + b) % 2 : a !== b))
      .map(([a, b]) => [directed || a < b ? `${a} ${b}` : `${b} ${a}`, [a, b, weighted ? 1 + pick(3) : 1]]),
  );
  const list = [...distinct.values()];
  const data = {
    nodes: range(nodes).map((id) => ({ id })),
    links: list.map(([source, target, weight]) => ({ source, target, weight })),
  };
  return { list, graph: Graph.fromNodeLink(data, { directed, twoMode }), pick };
}

const KINDS = [{}, { directed: true }, { weighted: true }, { directed: true, weighted: true }];
const python = pythonWith("graph_tool");

// graph-tool 2.45 counts too few restricted partitions (2 for q(5, 3), which is 5), so its term is replaced by the exact one.
const ENTROPY = `
import graph_tool.all as gt, math
from graph_tool.inference.blockmodel import libinference
def exact(total, parts):
    ways = np.r_[1.0, np.zeros(total)]
    for part in range(1, min(total, parts) + 1):
        ways = np.r_[ways, np.zeros(-(total + 1) % part)].reshape(-1, part).cumsum(0).ravel()[: total + 1]
    return math.log(ways[total])
def entropy(case):
    graph = gt.Graph(directed=case["directed"])
    graph.add_edge_list([(a, b) for a, b, weight in case["list"] for _ in range(weight)])
    levels, corrected = [np.array(level) for level in case["levels"]], case["degreeCorrected"]
    if case["nested"]:
        above = [upper[np.unique(lower, return_index=True)[1]] for lower, upper in zip(levels, levels[1:] + [0 * levels[0]])]
        length = gt.NestedBlockState(graph, bs=[levels[0]] + above, state_args=dict(deg_corr=corrected)).entropy()
    else:
        length = gt.BlockState(graph, b=graph.new_vp("int", vals=levels[0]), deg_corr=corrected).entropy()
    for degrees in [graph.get_out_degrees(graph.get_vertices()), graph.get_in_degrees(graph.get_vertices())][: corrected * (1 + case["directed"])]:
        for total, size in zip(np.bincount(levels[0], degrees).astype(int).tolist(), np.bincount(levels[0]).tolist()):
            length += exact(total, size) - libinference.log_q(total, size)
    return length
print(json.dumps([entropy(case) for case in data]))`;

test.runIf(python)("the description length is graph-tool's entropy, for every kind of graph and model", async () => {
  const cases = [];
  for (const [seed, kind] of KINDS.entries()) {
    for (const [nodes, edges, blocks] of [
      [40, 30, 12],
      [400, 3000, 8],
      [1200, 1500, 4],
    ]) {
      const { list, graph } = drawn(seed, nodes, edges, kind);
      const levels = [blocks, blocks / 2, 2].map((count) => range(nodes).map((node) => node % count));
      for (const [degreeCorrected, nested] of [
        [true, true],
        [false, true],
        [true, false],
      ]) {
        const ours = await descriptionLength(graph, levels[0], {
          degreeCorrected,
          nested,
          weightModel: "multigraph",
          above: nested ? levels.slice(1).reverse() : [],
        });
        cases.push({
          list,
          levels,
          directed: Boolean(kind.directed),
          degreeCorrected,
          nested,
          ours,
          allowance: degreeCorrected && edges > 30 ? 0.03 * blocks : 1e-7,
        });
      }
    }
  }
  for (const [i, theirs] of (await python(ENTROPY, cases)).entries())
    expect(Math.abs(cases[i].ours - theirs), `case ${i}`).toBeLessThan(cases[i].allowance);
});

test.each([
  [
    "undirected",
    [
      [0, 1],
      [0, 2],
      [1, 2],
    ],
    {},
  ],
  [
    "two-mode",
    [
      [0, 0],
      [0, 1],
      [1, 0],
      [1, 1],
    ],
    { twoMode: true },
  ],
])("%s graphs and partitions have probabilities that add to at most 1", async (_, pairs, options) => {
  let total = 0;
  for (const code of range(4 ** pairs.length)) {
    const edges = pairs.map((pair, i) => [...pair, (code >> (2 * i)) & 3]).filter(([, , weight]) => weight > 0);
    const graph = Graph.fromEdges(edges, options);
    if (sum(edges.map(([, , weight]) => weight)) !== 3 || graph.nodeCount < pairs.length) continue;
    for (const labels of options.twoMode ? ["0000", "0123"] : ["000", "001", "010", "011", "012"])
      total += Math.exp(-(await descriptionLength(graph, [...labels], { nested: false, weightModel: "multigraph" })));
  }
  expect(total).toBeGreaterThan(0.05);
  expect(total).toBeLessThan(1);
});

describe.each([
  ...KINDS,
  { twoMode: true },
  { twoMode: true, directed: true, weighted: true },
  ...[{}, { directed: true }, { twoMode: true }].map((ends) => ({ ...ends, weighted: true, weightModel: "lognormal" })),
])("moves on a graph that is %j", (kind) => {
  function setUp(seed, nodes, edges, blocks) {
    const { graph, pick } = drawn(seed, nodes, edges, kind);
    const arena = new Arena(MODELS_CORE);
    const prepared = prepareNetwork(graph, { weightModel: kind.weightModel ?? "multigraph" });
    const { network } = runStepsNow(arena, withScores(arena, prepared, true));
    expect("scores" in network).toBe("weightModel" in kind);
    const context = searchContextFor(
      { arena },
      loadModel(arena, { network, degreeCorrected: seed % 3 > 0, nested: seed !== 1 }),
      seed,
    );
    const sided = (length, count) =>
      Int32Array.from(range(length), (i) => 2 * pick(count) + (kind.twoMode ? i % 2 : pick(2)));
    const labels = network.sides.map((side) => 2 * pick(blocks) + (kind.twoMode ? side : pick(2)));
    const levels = compacted([labels, sided(2 * blocks, 4), sided(8, 2)].slice(0, seed === 1 ? 1 : 3));
    const fresh = (own) => runStepsNow(arena, applyAndScore(context, context.model.graph, own)).length;
    return { arena, context, levels, fresh };
  }

  test("each change is that of a full recomputation", () => {
    const moves = [
      (state) => state.sweep(6, 3, 1),
      (state) => state.split(30, 1),
      (state) => state.merge(8, 2, Infinity, 1),
    ];
    let checked = 0;
    for (const seed of range(4)) {
      for (const move of moves) {
        const { arena, context, levels, fresh } = setUp(seed, 60, 120, 8);
        const state = runStepsNow(arena, State.open(context, context.model.graph, levels, blockCount(levels[0])));
        // With a budget of 1, each call weighs one node or block. Merges reach the labels only at their end.
        for (const [, kernel, ...values] of move(state)) {
          arena.kernels[kernel](0, ...values);
          const exact =
            kernel === "mergeBlocks"
              ? arena.kernels.lengthFrom(context.model.tables, state.blockLevels[0].struct)
              : fresh(state.scored.levels);
          expect(state.length).toBeCloseTo(exact, 7);
          checked++;
        }
        expect(state.length).toBeCloseTo(fresh(state.scored.levels), 7);
        expect(state.length).not.toBeCloseTo(fresh(levels), 3);
      }
    }
    expect(checked).toBeGreaterThan(600);
  });

  test("counts that are sparse, or outgrow their room, still give the right length", () => {
    for (const room of [undefined, 2000]) {
      const { arena, context, levels, fresh } = setUp(2, 3000, 6000, 400);
      const state = runStepsNow(arena, State.open(context, context.model.graph, levels));
      const counts = arena.field(BlockLevel.between, state.blockLevels[0].struct);
      if (room) arena.setFields(Counts, counts, { poolEnd: arena.field(Counts.pool, counts) + room });
      for (const _ of range(3)) runStepsNow(arena, state.sweep(10, 2));
      expect(arena.field(Counts.overflowed, counts)).toBe(room ? 1 : 0);
      expect(state.length).toBeCloseTo(fresh(state.scored.levels), 6);
    }
  });
});

test("on eight nodes, the search finds the shortest of all 4,140 partitions", async () => {
  const edges = range(8)
    .flatMap((a) => range(a).map((b) => [a, b, a % 3 === b % 3 ? 9 : (a + b) % 2]))
    .filter(([, , weight]) => weight);
  const graph = Graph.fromEdges(edges);
  const partitions = range(7).reduce(
    (all) => all.flatMap((labels) => range(Math.max(...labels) + 2).map((next) => [...labels, next])),
    [[0]],
  );
  const { network } = prepareNetwork(graph, { weightModel: "multigraph" });
  const arena = new Arena(MODELS_CORE);
  const context = searchContextFor({ arena }, loadModel(arena, { network, degreeCorrected: true, nested: false }), 1);
  const lengths = partitions.map(
    (labels) => runStepsNow(arena, applyAndScore(context, context.model.graph, [Int32Array.from(labels)])).length,
  );
  const fit = await sbm(graph, { nested: false, weightModel: "multigraph" });
  expect([partitions.length, fit.k > 1]).toEqual([4140, true]);
  expect(fit.descriptionLength - fit.oneBlockLength).toBeCloseTo(Math.min(...lengths) - lengths[0], 9);
});
