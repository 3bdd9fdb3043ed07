// Tables of pairs, wherever their two ends stand.
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { cli, scratch } from "./support/files.js";
import { range } from "./support/graphs.js";

const { folder, file } = scratch();
const edges = join(folder, "edges.csv");
const PAIRS = range(40).flatMap((u) => range(u).map((v) => [u, v, ((7 * u + 3 * v) % 11) + 0.5]));
const saved = (header, row, pairs = PAIRS) => file(`${header}${pairs.map((pair) => row(...pair)).join("\n")}\n`);
beforeAll(() =>
  expect(cli(["simulate", "dcsbm", "-n", 40, "-k", 2, "--mean-degree", 12, "--out", folder]).status).toBe(0),
);

test("pair covariates may stand before the ends", () => {
  const effects = (path) =>
    cli(["detect", edges, "--method", "mcem", "-k", 2, "--pair-covariates", path, "--json"]).json().beta;
  const estimates = (path) => effects(path).map(({ estimate }) => estimate);
  const clean = estimates(saved("source,target,gap\n", (u, v, gap) => [u, v, gap]));
  expect(clean).toEqual([expect.any(Number)]);
  for (const header of ["gap,who,whom\n", ""])
    expect(estimates(saved(header, (u, v, gap) => [gap, u, v]))).toEqual(clean);
});

test("pairs to predict may follow a time", () => {
  const asked = PAIRS.slice(0, 60);
  for (const header of ["when,who,whom\n", ""]) {
    const path = saved(header, (u, v) => [900 + u, u, v], asked);
    const { links } = cli(["predict", edges, "--pairs", path, "--json"]).json();
    expect(links.map(({ source, target }) => [Number(source), Number(target)])).toEqual(asked.map(([u, v]) => [u, v]));
  }
});
