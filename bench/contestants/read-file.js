import { join } from "node:path";
import { readGraph } from "blockfit/node";
import { compete, settings } from "../lib/contestant.js";

await compete(() =>
  readGraph(join(settings.folder, settings.file)).then(
    ({ nodeCount, edgeCount }) => ({ nodeCount, edgeCount }),
    ({ code }) => ({ code }),
  ),
);
