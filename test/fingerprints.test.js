// Every bit of every method's result at fixed seeds, so that moving or renaming code provably changes nothing.
// After a change that is meant to alter results, run `npx vitest run -u test/fingerprints.test.js` and read the diff.
import * as lib from "blockfit";
import { expect, test } from "vitest";
import { FITS, fingerprint } from "./support/fits.js";
import { generator } from "./support/graphs.js";

const SEEDS = [1, 2];

async function fingerprints(name, data, options) {
  const prints = [];
  for (const seed of SEEDS) prints.push(fingerprint(await lib[name](data, { ...options, seed })));
  return prints.join(" ");
}

test.each(Object.keys(FITS))("%s", async (name) => {
  for (const nodes of [300, 900]) {
    const { data, options } = FITS[name].make(lib, nodes);
    expect(await fingerprints(name, data, options)).toMatchSnapshot(`${nodes} nodes`);
  }
});

const { graph } = lib.simulateDcsbm({ nodes: 600, k: 5, meanDegree: 12, mixing: 0.3, seed: 5 });
const random = generator(1);
const edges = [...graph.edges()];
const KINDS = {
  weighted: lib.Graph.fromEdges(edges.map(([a, b]) => [a, b, 0.5 + random()])),
  directed: lib.Graph.fromEdges(
    edges.map(([a, b]) => (random() < 0.5 ? [a, b] : [b, a])),
    { directed: true },
  ),
  "two-mode": lib.Graph.fromEdges(edges, { twoMode: true }),
};

test.each([
  ["leiden", "weighted", { objective: "cpm", minSize: 5 }],
  ["leiden", "directed", {}],
  ["drsc", "weighted", { k: 5 }],
  ["sbm", "directed", {}],
  ["sbm", "two-mode", {}],
  ["detect", "weighted", {}],
  ["detect", "directed", {}],
  ["detect", "two-mode", {}],
])("%s on a %s graph", async (name, kind, options) => {
  expect(await fingerprints(name, KINDS[kind], options)).toMatchSnapshot();
});
