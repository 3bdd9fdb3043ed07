import fc from "fast-check";

fc.configureGlobal({ seed: 20240229, numRuns: 60 });
