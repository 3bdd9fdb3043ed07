// Many fits at once.
import { expect, test } from "vitest";
import { BASE_CORE } from "../src/engine/cores/base.ts";
import { Run } from "../src/engine/run.ts";
import { describeInChromium, serve } from "./support/browser.js";
import { ROOT } from "./support/files.js";
import { range } from "./support/graphs.js";

const start = (body, options = {}) => Run.start(BASE_CORE, options, 0, body);

test("fits share a few memories, begin in order, and give up their turn when they fail", async () => {
  const [arenas, begun] = [new Set(), []];
  const fits = range(200).map((i) =>
    start(async ({ arena }) => {
      if (i < 150) arenas.add(arena);
      begun.push(i);
      if (i >= 150) throw new Error("failed");
    }),
  );
  const outcomes = await Promise.allSettled(fits);
  expect(outcomes.filter(({ reason }) => reason)).toHaveLength(50);
  expect(begun).toEqual(range(200));
  expect(arenas.size).toBeLessThanOrEqual(32);
});

test("fits that wait for fits of their own all end", async () => {
  const fits = range(36).map((i) => start(async () => (await null) ?? start(async () => i)));
  expect(await Promise.all(fits)).toEqual(range(36));
});

test("a fit that waits for its turn can be aborted", async () => {
  let busy = true;
  const others = range(32).map(() =>
    start(async (run) => {
      while (busy) await run.pause();
    }),
  );
  const controller = new AbortController();
  const waiting = start(async () => "ran", { signal: controller.signal });
  controller.abort(new Error("enough"));
  await expect(waiting).rejects.toThrow("enough");
  busy = false;
  await Promise.all(others);
});

describeInChromium("on a page", (open) => {
  test("200 fits started at once give the result of one alone", async () => {
    const page = await open(await serve(ROOT));
    const equal = await page.evaluate(`(async () => {
      const { detect, leiden, simulateSbm } = await import("/dist/index.js");
      const { graph } = simulateSbm({ nodes: 200, k: 4, meanDegree: 10 });
      const fit = async (i) => String((await [detect, leiden][i % 2](graph)).labels);
      const alone = [await fit(0), await fit(1)];
      const all = await Promise.all(Array.from({ length: 200 }, (_, i) => fit(i)));
      return all.filter((labels, i) => labels === alone[i % 2]).length;
    })()`);
    expect(equal).toBe(200);
  });
});
