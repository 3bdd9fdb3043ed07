import { join } from "node:path";
import { drsc } from "blockfit";
import { readGraph } from "blockfit/node";
import { compete, settings } from "../lib/contestant.js";

await compete(async () => {
  const start = performance.now();
  const graph = await readGraph(join(settings.folder, "edges.txt"));
  const read = performance.now();
  await drsc(graph, { k: settings.k });
  return { reading: (read - start) / 1000, fitting: (performance.now() - read) / 1000 };
});
