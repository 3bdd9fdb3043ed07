import { compete, importBuilt, settings } from "../lib/contestant.js";
import { loadNetwork } from "../lib/data.js";

const { bcdc } = await importBuilt("index.js");
const { graph } = await loadNetwork(settings.network, "label", await importBuilt("node.js"));
await compete(async () => {
  const { labels, k, rHat, trace } = await bcdc(graph, settings.options);
  const kept = trace.logPosterior.map((chain) => chain.slice(Math.floor(trace.burnIn / trace.step)));
  const heights = kept.map((chain) => chain.reduce((total, value) => total + value) / chain.length);
  return { labels, k, rHat, heights, sweeps: trace.step * trace.k[0].length };
});
