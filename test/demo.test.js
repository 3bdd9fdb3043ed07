import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, scratch } from "./support/files.js";

const { folder } = scratch();

test("the demo gives no warning, and names regions that anyone knows", () => {
  execFileSync(process.execPath, ["scripts/demo-data.js", folder]);
  const files = [join(folder, "borders.csv"), "--nodes", join(folder, "countries.csv")];
  const { warnings, verdict, profiles } = cli(["detect", ...files, "--profile", "--json"]).json();
  expect(warnings).toEqual([]);
  expect(verdict).toMatch(/clear|weak/);
  expect(profiles.map(({ name }) => name)).toEqual(expect.arrayContaining(["Europe", "Western Africa"]));
});
