import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";
import { fromSource } from "./test/support/from-source.js";
import { SkippedForData } from "./test/support/skipped-for-data.js";

/** Without an earlier run's times, Vitest starts the largest files first. These are small but slow. */
const SLOW = /\/(browser|bundlers|contract|docs|fuzz|playground)\.test\.js$/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => SLOW.test(b.moduleId) - SLOW.test(a.moduleId));
  }
}

// Node parses these certificates at every start, which triples its start-up. No test leaves loopback.
delete process.env.NODE_EXTRA_CA_CERTS;

export default defineConfig(({ mode }) => ({
  plugins: mode === "source" ? [fromSource()] : [],
  test: {
    include: ["test/**/*.test.js"],
    setupFiles: ["test/support/setup.js"],
    reporters: ["default", new SkippedForData()],
    coverage: {
      include: ["src/**/*.ts"],
      exclude: ["**/generated/**"],
      reporter: ["text-summary", "html"],
      reportOnFailure: true,
    },
    env: { OPENBLAS_NUM_THREADS: "1" },
    // Node loads the build as a user's program does. Vite's rewritten form is slower to load and to run.
    server: { deps: { external: [/\/dist\/.*\.c?js$/] } },
    sequence: { sequencer: SlowFirst },
    // On two cores the default is one.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 120_000,
    hookTimeout: 240_000,
  },
}));
