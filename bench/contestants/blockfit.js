import * as blockfit from "blockfit";
import { compete, readRows, settings } from "../lib/contestant.js";

const { method, k, threads, options } = settings;
const graph = blockfit.Graph.fromCsr(readRows());
await compete(async () => {
  const { labels, products } = await blockfit[method](graph, { k, threads, ...options });
  return { labels, products };
});
