import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/files.js";

test("a damaged file gives a graph or a named error, in bounded time and memory", () => {
  const [rounds, seed] = ["25", "1"];
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ["--max-old-space-size=256", join(ROOT, "test/support/fuzz.js"), rounds, seed],
    { encoding: "utf8", timeout: 100_000 },
  );
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: "", stderr: "" });
}, 120_000);
