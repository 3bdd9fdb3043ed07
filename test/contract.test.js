// What every fit promises.
import * as lib from "blockfit";
import * as bullmq from "blockfit/bullmq";
import * as io from "blockfit/io";
import * as node from "blockfit/node";
import * as report from "blockfit/report";
import * as worker from "blockfit/worker";
import { describe, expect, test } from "vitest";
import { FITS, fingerprint, NOT_FITS } from "./support/fits.js";
import { nonFinite, range } from "./support/graphs.js";

test("the exports are the promised ones", () => {
  const entries = Object.entries({ root: lib, node, io, report, worker, bullmq });
  expect(Object.fromEntries(entries.map(([name, entry]) => [name, Object.keys(entry).sort()]))).toMatchSnapshot();
});

test("every exported fit is under contract", () => {
  expect(
    Object.keys(lib)
      .filter((name) => !NOT_FITS.test(name))
      .sort(),
  ).toEqual(Object.keys(FITS).sort());
});

describe.each(Object.entries(FITS))("%s", (name, { make, large, accuracy = 0.9 }) => {
  const { data, options, truth } = make(lib, 300);
  const fit = (more, input = data) => lib[name](input, { ...options, ...more });

  test("finds the planted communities, as plain finite data, numbered by falling size", async () => {
    const result = await fit();
    expect(result.method).toBe(name);
    expect(result.labels).toBeInstanceOf(Int32Array);
    expect(1 - lib.misclassified(truth, result.labels) / truth.length).toBeGreaterThan(accuracy);
    expect(range(result.k).map((label) => result.labels.filter((other) => other === label).length)).toEqual(
      result.sizes,
    );
    expect(result.sizes).toEqual(result.sizes.toSorted((a, b) => b - a));
    expect(result.converged).toBeTypeOf("boolean");
    expect(nonFinite(result)).toEqual([]);
    expect(structuredClone(result)).toStrictEqual(result);
  });

  test("gives the same bits for the same seed, and has a fixed default", async () => {
    expect(fingerprint(await fit({ seed: 7 }))).toBe(fingerprint(await fit({ seed: 7 })));
    expect(fingerprint(await fit())).toBe(fingerprint(await fit({ seed: 1 })));
  });

  test("gives the same bits on 1, 2 and 4 threads", async () => {
    const big = make(lib, large);
    const prints = [];
    for (const threads of [1, 2, 4]) prints.push(fingerprint(await lib[name](big.data, { ...big.options, threads })));
    expect(new Set(prints).size).toBe(1);
  });

  test("reports progress that never falls and ends at 1", async () => {
    const fractions = [];
    await fit({ onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions.length).toBeGreaterThan(2);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions[0]).toBeGreaterThanOrEqual(0);
    expect(fractions.at(-1)).toBe(1);
  });

  test("rejects with the signal's reason, before or during the fit", async () => {
    await expect(fit({ signal: AbortSignal.abort() })).rejects.toMatchObject({ name: "AbortError" });
    const controller = new AbortController();
    const reason = new Error("enough");
    await expect(fit({ signal: controller.signal, onProgress: () => controller.abort(reason) })).rejects.toBe(reason);
  });

  test("rejects bad options and data by name", async () => {
    await expect(fit({ sead: 1 })).rejects.toMatchObject({
      code: "invalid-option",
      message: expect.stringContaining("sead"),
    });
    await expect(fit({ threads: 0 })).rejects.toThrow(/threads.*0/);
    await expect(fit({ seed: 0.5 })).rejects.toThrow(/seed.*0\.5/);
    await expect(fit({}, "edges.csv")).rejects.toBeInstanceOf(lib.BlockfitError);
  });

  test("checks and explains every option that it describes", async () => {
    for (const [option, { check, help }] of Object.entries(lib[name].description.options)) {
      expect(help, option).toMatch(/^[a-zG].{8,90}$/);
      if (check.accepts)
        await expect(fit({ [option]: ["time", "window", "layer"].includes(option) ? true : "?" })).rejects.toThrow(
          `${option} must be ${check.accepts.replace(", or several", "")}`,
        );
    }
  });

  test.runIf(data instanceof lib.Graph)("takes a page's own object in place of a Graph, also in a worker", async () => {
    const object = {
      nodes: data.ids.map((id) => ({ id, draw() {} })),
      edges: [...data.edges()].map(([from, to]) => ({ from, to })),
    };
    for (const entry of [lib, worker])
      expect((await entry[name](object, options)).labels).toEqual((await fit()).labels);
  });

  test.runIf(data instanceof lib.Graph)("keeps the user's ids, and repeats the graph's warnings", async () => {
    const ids = data.ids.map((id) => `node ${id}`);
    const edges = [...data.edges()].map(([a, b]) => [ids[a], ids[b]]);
    const result = await fit({}, lib.Graph.fromEdges([...edges, [ids[0], ids[0]]], { nodes: ids }));
    expect(result.ids).toEqual(ids);
    expect(result.labels).toEqual((await fit()).labels);
    expect(result.warnings).toContain("Dropped 1 self-loop.");
  });
});
