import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { normalizePath } from "vite";
import { deriveSync } from "../../scripts/derive-sync.js";

const SOURCE = normalizePath(resolve("src"));

/**
 * A Vite plugin under which the tests import src/ in place of the built package. The core, the generated files and the
 * constants come from the last build, which is also what commands, workers and pages run.
 */
export const fromSource = () => ({
  name: "from-source",
  config: () => ({
    define: JSON.parse(readFileSync(".build/constants.json", "utf8")),
    resolve: {
      alias: [
        { find: /^blockfit$/, replacement: `${SOURCE}/index.ts` },
        { find: /^blockfit\/(\w+)$/, replacement: `${SOURCE}/$1.ts` },
        { find: /^\.\.\/dist\/(\w+)\.js$/, replacement: `${SOURCE}/$1.ts` },
      ],
    },
  }),
  watchChange(file) {
    if (!file.startsWith(`${SOURCE}/`) || file.includes("/generated/")) return;
    try {
      deriveSync();
    } catch (error) {
      // A half-written file must not end the watch.
      console.error(`The synchronous twins are out of date: ${error.message}`);
    }
  },
});
