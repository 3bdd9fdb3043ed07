// One chain from the planted partition. The time is the whole fit's, set-up and summaries included, over its sweeps.
import { bcdc, Graph, simulateBcdc } from "blockfit";
import { compete, readArray, readRows, settings } from "../lib/contestant.js";

const { design, sweeps, options } = settings;
const { graph, labels } = design
  ? simulateBcdc({ design })
  : { graph: Graph.fromCsr(readRows()), labels: readArray("labels") };
await compete(async () => {
  const begin = performance.now();
  const fit = await bcdc(graph, {
    covariates: [...graph.attributes.keys()],
    chains: 1,
    withinSpread: 1,
    degreeCorrected: false,
    start: labels,
    sweeps,
    ...options,
  });
  const seconds = (performance.now() - begin) / 1000;
  return { seconds: seconds / sweeps, labels: fit.labels, effectivePerSecond: fit.effectiveSampleSize / seconds };
});
