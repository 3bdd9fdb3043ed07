import fc from "fast-check";
import { expect, test } from "vitest";
import { SPECTRAL_CORE } from "../src/engine/cores/spectral.ts";
import { Run } from "../src/engine/run.ts";
import { range } from "../src/linalg/matrix.ts";
import { VectorSpace } from "../src/linalg/space.ts";
import { SparseMatrix } from "../src/linalg/sparse.ts";

test("a product in singles adds each row in column order, with hubs and empty rows", async () => {
  const ends = fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 400, size: "max" });
  const sizes = fc.oneof(fc.integer({ min: 2, max: 60 }), fc.constantFrom(2048, 2049, 5003));
  const property = fc.asyncProperty(sizes, ends, fc.nat(3), async (rows, pairs, hubs) => {
    const neighbours = range(rows).map(() => new Set());
    const spokes = range(hubs).flatMap((hub) => range(rows >> hub).map((node) => [7 * hub, node]));
    for (const [a, b] of [...pairs, ...spokes]) {
      neighbours[a % rows].add(b % rows);
      neighbours[b % rows].add(a % rows);
    }
    const lists = neighbours.map((set) => [...set].sort((a, b) => a - b));
    const indptr = new Int32Array(rows + 1);
    for (const [row, list] of lists.entries()) indptr[row + 1] = indptr[row] + list.length;
    const values = new Float32Array(rows).map((_, row) => Math.sin(row));
    await Run.start(SPECTRAL_CORE, { threads: 1 }, 0, async (run) => {
      const space = new VectorSpace(run, rows, true);
      const matrix = await SparseMatrix.build(space, { indptr, indices: Int32Array.from(lists.flat()) });
      const [x, out] = [space.allocate(), space.allocate()];
      space.view(x).set(values);
      await matrix.multiply(out, x);
      const expected = lists.map((list) => list.reduce((sum, column) => Math.fround(sum + values[column]), 0));
      expect([...space.view(out)]).toEqual(expected);
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});
