import { mcem, simulateMcem } from "blockfit";
import { compete, settings } from "../lib/contestant.js";
import { loadNetwork } from "../lib/data.js";

const { network, design, options } = settings;
const { graph, pairCovariates } = network ? await loadNetwork(network) : simulateMcem(design);
await compete(async () => {
  const { labels, beta, trace } = await mcem(graph, { k: 3, pairCovariates, ...options });
  return { labels, effects: beta.map(({ estimate }) => estimate), iterations: trace.beta.length };
});
