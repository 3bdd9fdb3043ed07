import * as blockfit from "blockfit";
import { compete, readArray, settings } from "../lib/contestant.js";

const [sources, targets, slices] = ["sources", "targets", "slices"].map((name) => readArray(name));
const nodes = Array.from({ length: settings.nodes }, (_, node) => node);
function* records() {
  for (const [edge, time] of slices.entries()) yield { source: sources[edge], target: targets[edge], time };
}
const graph = blockfit.Graph.fromEdges(records(), { nodes, time: "time" });
await compete(async () => {
  const { layers } = await blockfit[settings.method](graph);
  return { labels: layers.flatMap(({ labels }) => [...labels]) };
});
