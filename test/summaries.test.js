import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, runScript } from "./support/files.js";

test("the recipe's tree of summaries covers each character once, from leaves within the budget", () => {
  const [, recipe] = readFileSync(join(ROOT, "docs/recipes.md"), "utf8").match(
    /^## A tree of summaries.*?^```js\n(.*?)^```/ms,
  );
  const { stdout, stderr } = runScript(recipe);
  const { nodes } = JSON.parse(readFileSync(join(ROOT, "node_modules/vega-datasets/data/miserables.json"), "utf8"));
  expect(stdout.match(/[^(), \n]+/g)?.sort(), stderr).toEqual(nodes.map(({ name }) => name).sort());
  const leaves = stdout.match(/\([^()]+\)/g).map((leaf) => leaf.split(", ").length);
  expect(Math.max(...leaves)).toBeLessThanOrEqual(8);
  expect(leaves.length).toBeGreaterThan(stdout.trim().split("\n").length);
});
