import threads from "node:worker_threads";
import { drsc, simulateSbm } from "blockfit";
import { afterEach, expect, test } from "vitest";
import { SpectralProblem } from "../src/algorithms/spectral/problem.ts";
import { Arena } from "../src/engine/arena.ts";
import { moduleOf } from "../src/engine/core.ts";
import { MODELS_CORE } from "../src/engine/cores/models.ts";
import { SPECTRAL_CORE } from "../src/engine/cores/spectral.ts";
import { Run } from "../src/engine/run.ts";
import { Graph } from "../src/graph/constructors.ts";
import { VectorSpace } from "../src/linalg/space.ts";
import { SparseMatrix } from "../src/linalg/sparse.ts";
import { runScript } from "./support/files.js";
import { fingerprint } from "./support/fits.js";

const { graph } = simulateSbm({ nodes: 50_000, k: 4, meanDegree: 15 });
const RealWorker = threads.Worker;
afterEach(() => {
  threads.Worker = RealWorker;
});

/** Each test asks for its own thread count, so that it gets new workers. */
function watchWorkers(onStart) {
  threads.Worker = class extends RealWorker {
    constructor(...values) {
      super(...values);
      onStart(this);
    }
  };
}

test("the core imports only its memory", () => {
  for (const binary of MODELS_CORE)
    expect(WebAssembly.Module.imports(moduleOf(binary, false))).toEqual([
      { module: "env", name: "memory", kind: "memory" },
    ]);
});

test("a small input starts no worker, and a large one does", async () => {
  const started = [];
  watchWorkers((worker) => started.push(worker));
  await drsc(simulateSbm({ nodes: 500 }).graph, { k: 2, threads: 3 });
  expect(started).toHaveLength(0);
  // The first fit of a process must be far larger before it starts any.
  for (const _ of [1, 2]) await drsc(graph, { k: 4, threads: 3 });
  expect(started).toHaveLength(2);
});

test("a worker that dies rejects the fit, and the next fit works", async () => {
  const started = [];
  watchWorkers((worker) => started.push(worker));
  const onProgress = ({ fraction }) => fraction > 0.3 && started[0].terminate();
  await expect(drsc(graph, { k: 4, threads: 2, tolerance: 1e-12, onProgress })).rejects.toMatchObject({
    code: "worker-failed",
  });
  expect((await drsc(graph, { k: 4, threads: 2 })).converged).toBe(true);
});

test("a timer can abort a long fit", async () => {
  await expect(drsc(graph, { k: 60, tolerance: 1e-14, signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
    name: "TimeoutError",
  });
});

test("concurrent fits give what they give alone", async () => {
  const fit = (seed) => drsc(graph, { k: 4, seed });
  const together = await Promise.all([1, 2, 3].map(fit));
  for (const [i, result] of together.entries()) expect(fingerprint(result)).toBe(fingerprint(await fit(i + 1)));
});

test("idle workers do not keep Node alive, and without SharedArrayBuffer one thread does the job", () => {
  const script = `const { drsc, simulateSbm } = await import("blockfit");
    console.log((await drsc(simulateSbm({ nodes: 50000 }).graph, { k: 2, threads: 2 })).sizes.join());`;
  const [threaded, plain] = [runScript(script), runScript(`delete globalThis.SharedArrayBuffer; ${script}`)];
  expect([threaded.status, plain.status]).toEqual([0, 0]);
  expect(plain.stdout).toBe(threaded.stdout);
});

test.each([1, 2])("pointers above 2 GiB work on %i threads", async (count) => {
  const input = Graph.fromCsr(graph);
  const eigenvalues = (offset) =>
    Run.start(SPECTRAL_CORE, { threads: count }, Infinity, async (run) => {
      run.arena.reserve(offset);
      const problem = await SpectralProblem.prepare(run, input, 4);
      const { scale } = await problem.regularize(2, () => 1);
      return (await problem.solve(problem.adjacency.scaled(scale), 4, 0)).values;
    });
  const low = await eigenvalues(0);
  for (const offset of [2 ** 31 - 5e6, 3.5 * 2 ** 30]) expect(await eigenvalues(offset)).toEqual(low);
});

test("a product whose columns come in several bands is exact", async () => {
  const [rows, reach] = [2_200_001, 1_000_003];
  const linked = (row) => [(row + reach) % rows, (row + rows - reach) % rows].sort((a, b) => a - b);
  const indptr = new Int32Array(rows + 1).map((_, row) => 2 * row);
  const indices = new Int32Array(2 * rows);
  for (let row = 0; row < rows; row++) indices.set(linked(row), 2 * row);
  await Run.start(SPECTRAL_CORE, {}, Infinity, async (run) => {
    const space = new VectorSpace(run, rows, true);
    const matrix = await SparseMatrix.build(space, { indptr, indices });
    const [x, out] = [space.allocate(), space.allocate()];
    const values = new Float32Array(rows).map((_, row) => row % 1013);
    space.view(x).set(values);
    await matrix.multiply(out, x, { plus: x, weight: 2 });
    const expected = (row) => 2 * (values[row] + values[indices[2 * row]] + values[indices[2 * row + 1]]);
    expect(space.view(out).findIndex((value, row) => value !== expected(row))).toBe(-1);
  });
});

test("a need beyond 4 GiB is refused with the figure", async () => {
  expect(() => new Arena(SPECTRAL_CORE).reserve(5 * 2 ** 30)).toThrow(/5\.0 GiB/);
  await expect(drsc(simulateSbm({ nodes: 600_000, meanDegree: 1 }).graph, { k: 1000 })).rejects.toMatchObject({
    code: "too-large",
  });
});

test("released memory is zeroed when it is handed out again", () => {
  const arena = new Arena(SPECTRAL_CORE);
  const top = arena.top;
  arena.write(Int32Array, [1, 2, 3]);
  arena.top = top;
  expect([...arena.view(Int32Array, arena.allocate(12), 3)]).toEqual([0, 0, 0]);
});
