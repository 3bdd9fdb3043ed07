import * as blockfit from "blockfit";
import { compete, readRows, settings } from "../lib/contestant.js";

const graph = blockfit.Graph.fromCsr(readRows(), { negative: "signed" });
await compete(async () => ({ labels: (await blockfit[settings.method](graph)).labels }));
