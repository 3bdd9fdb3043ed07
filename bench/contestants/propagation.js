// A step's time is that between the first and last progress reports of the iteration, over the steps between them.
import { openSync, readSync } from "node:fs";
import { join } from "node:path";
import * as blockfit from "blockfit";
import { compete, readRows, settings } from "../lib/contestant.js";

const { method, columns, affinities, options } = settings;
const graph = blockfit.Graph.fromCsr(readRows());

/** Rows straight from the file, so that the fit's copy is the only one. */
function features() {
  const [file, values] = [openSync(join(settings.folder, "features")), new Float32Array(columns)];
  const row = (index) => {
    readSync(file, values, 0, values.byteLength, index * values.byteLength);
    return values;
  };
  return { rows: graph.nodeCount, columns, row };
}

await compete(async () => {
  const [start, reports] = [performance.now(), []];
  const onProgress = ({ stage }) => /propagation|passing/.test(stage) && reports.push(performance.now());
  const { labels, iterations } = await blockfit[method](graph, {
    affinities,
    ...options,
    ...(columns && { features: features() }),
    onProgress,
  });
  return {
    seconds: (reports.at(-1) - reports[0]) / (reports.length - 1) / 1000,
    total: (performance.now() - start) / 1000,
    labels,
    iterations,
  };
});
