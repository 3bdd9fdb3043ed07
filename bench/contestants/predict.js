import { Graph, predictLinks } from "blockfit";
import { compete, readRows } from "../lib/contestant.js";

const graph = Graph.fromCsr(readRows());
await compete(async () => ({ auc: (await predictLinks(graph)).heldOutAuc }));
