// npm run bench [-- SUITE... --quick]
import { availableParallelism, cpus } from "node:os";
import { runSuites } from "./lib/suites.js";

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
await runSuites(new URL("suites/", import.meta.url));
