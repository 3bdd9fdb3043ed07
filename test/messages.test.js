import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { detect, leiden } from "blockfit";
import { readGraph } from "blockfit/node";
import { expect, test } from "vitest";
import { cli, ROOT, scratch } from "./support/files.js";

const { file } = scratch();
const said = (call) =>
  call.then(
    ({ warnings }) => warnings.join(" "),
    ({ message }) => message,
  );

test.each([
  ["source,target,weight\na,b,-1\nb,c,2\n", "set `negative` to", "set --negative to"],
  ["source,target,weight\na,b,1\nb,a,2\n", "set `directed: true`.", "set --directed."],
  [
    `${Array.from({ length: 40 }, (_, i) => `${i % 7} ${7 + (i % 11)} ${20 + 20 * i}`).join("\n")}\n`,
    "set `weight: null`.",
    "set --unweighted.",
  ],
])("the library names an option where the command names its flag: %#", async (text, option, flag) => {
  const path = file(text);
  expect(await said(readGraph(path))).toContain(option);
  expect(cli(["detect", path]).stderr).toContain(flag);
});

test("a fit's own messages name options", async () => {
  const arcs = { directed: true, nodes: [], links: [{ source: "a", target: "b" }] };
  expect(await said(leiden(arcs))).toContain("`directed: true`");
  expect(await said(detect([["a", "b"]], { covariates: ["age"] }))).toMatch(/"age".*`nodes`/);
});

test("no reader or method has a flag written into its text", () => {
  for (const folder of ["io", "graph", "methods"].map((name) => join(ROOT, "src", name)))
    for (const name of readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".ts")))
      expect(readFileSync(join(folder, name), "utf8"), name).not.toMatch(/^(?!\s*[/*]).*["`].*--[a-z]/m);
});
