import os from "node:os";
import { basename } from "node:path";
import fc from "fast-check";
import { expect } from "vitest";

fc.configureGlobal({ seed: 20240229, numRuns: 60 });

/** These files are about how fits run, and see the real number of cores. */
const THREADED_BY_DEFAULT = /^(contract|engine|fingerprints|responsive|sync|turns|worker)\./;

// Test files already run on every core, where a fit's threads would spin while they wait for each other. So a fit in
// this process takes one thread unless it asks for more. Commands, workers and pages keep their default.
if (!THREADED_BY_DEFAULT.test(basename(expect.getState().testPath))) os.availableParallelism = () => 1;
