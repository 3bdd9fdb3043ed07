// A large input leaves the event loop its turns. Turns are counted, not timed.
import * as lib from "blockfit";
import * as worker from "blockfit/worker";
import Graphology from "graphology";
import { afterEach, describe, expect, test, vi } from "vitest";

const { graph } = lib.simulateSbm({ nodes: 2500, meanDegree: 8 });
const pairs = () => [...graph.edges()].map(([a, b]) => [`n${a}`, `n${b}`]);

function asGraphology() {
  const made = new Graphology({ multi: true });
  for (const id of graph.ids) made.addNode(`n${id}`, { group: "ab"[id % 2], onClick() {} });
  for (const [i, [a, b]] of [...pairs(), ["n1", "n1"], ...pairs().slice(0, 9)].entries())
    made[i % 3 ? "addDirectedEdge" : "addUndirectedEdge"](a, b, i % 2 ? { weight: i % 5 } : {});
  return made;
}

afterEach(() => vi.restoreAllMocks());

describe("the worker, with a large input", () => {
  test.each([
    ["pairs", pairs, "leiden", {}],
    ["typed triples", () => [...graph.edges()].map(([a, b], i) => Int32Array.of(a, b, i % 4)), "leiden", {}],
    [
      "records",
      () => pairs().map(([id, target], value) => ({ source: { id }, target, value, draw() {} })),
      "leiden",
      {},
    ],
    ["Cytoscape's elements", () => pairs().map(([source, target]) => ({ data: { source, target } })), "leiden", {}],
    ["two modes", pairs, "detect", { twoMode: true, k: 2 }],
    ["graphology with directions", asGraphology, "detect", { directed: true, k: 2 }],
    ["graphology with attributes", asGraphology, "detect", { covariates: ["group"], k: 2 }],
  ])("gives the calling thread's result for %s", async (_, make, name, options) => {
    expect(await worker[name](make(), options)).toEqual(await lib[name](make(), options));
  });

  test("builds no graph on the calling thread", async () => {
    // Building a graph takes a WebAssembly memory of its own.
    const { Memory } = WebAssembly;
    let built = 0;
    const construct = (target, values) => {
      built++;
      return new target(...values);
    };
    WebAssembly.Memory = new Proxy(Memory, { construct });
    try {
      await Promise.all([worker.leiden(pairs()), worker.leiden(asGraphology())]);
      expect(built).toBe(0);
      await worker.leiden(pairs().slice(0, 9));
      expect(built).toBe(1);
    } finally {
      WebAssembly.Memory = Memory;
    }
  });

  test("fits the input as it was at the call", async () => {
    const [edges, live] = [pairs(), asGraphology()];
    const fits = Promise.all([worker.leiden(edges), worker.leiden(live)]);
    for (const edge of edges) edge.fill("gone");
    live.clear();
    expect(await fits).toEqual([await lib.leiden(pairs()), await lib.leiden(asGraphology())]);
  });

  test.each([[["a", "b", -1]], [["a", () => {}]], [["a"]], [["a", "b", 1, 2]], [["", "b"]], [null]])(
    "refuses the edge %j as the calling thread does",
    async (edge) => {
      const { code, message } = await lib.leiden([...pairs(), edge]).catch((error) => error);
      await expect(worker.leiden([...pairs(), edge])).rejects.toMatchObject({ code, message });
    },
  );

  test("can be aborted between batches, which the next fit does not inherit", async () => {
    const [controller, reason] = [new AbortController(), new Error("enough")];
    const fit = worker.leiden(asGraphology(), { signal: controller.signal });
    controller.abort(reason);
    await expect(fit).rejects.toBe(reason);
    expect(await worker.leiden(pairs())).toEqual(await lib.leiden(pairs()));
  });
});

test("detect lets the event loop run between the columns of a table", async () => {
  let [clock, turns] = [0, 0];
  // Every pause is then due.
  vi.spyOn(performance, "now").mockImplementation(() => (clock += 100));
  const small = lib.simulateSbm({ nodes: 100 }).graph;
  const readAt = new Set();
  const column = (j) =>
    Object.defineProperty(
      small.ids.map((id) => Math.sin(id * (j + 1.5))),
      0,
      { get: () => readAt.add(turns) && 0.5 },
    );
  const covariates = Object.fromEntries(Array.from({ length: 20 }, (_, j) => [`c${j}`, column(j)]));
  let turn = setImmediate(function count() {
    turns++;
    turn = setImmediate(count);
  });
  await lib.detect(small, { covariates, k: 2 }).finally(() => clearImmediate(turn));
  expect(readAt.size).toBeGreaterThanOrEqual(20);
});
