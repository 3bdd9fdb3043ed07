import { compete, importBuilt, readRows, settings } from "../lib/contestant.js";

const blockfit = await importBuilt("index.js");
const graph = blockfit.Graph.fromCsr(readRows(), { negative: "signed" });
await compete(async () => ({ labels: (await blockfit[settings.method](graph)).labels }));
