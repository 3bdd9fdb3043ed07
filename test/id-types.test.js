import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { detect } from "blockfit";
import { expect, test } from "vitest";
import { ROOT, scratch } from "./support/files.js";

const CONSUMER = `
import { communities, communityOf, detect, detectSync, leidenSync, type DetectFit, type DetectOptions, type Fit, Graph, type GraphInput, hierarchy, leiden, type LeidenFit, type NodeId, rsc, sbm } from "blockfit";
import { UndirectedGraph } from "graphology";
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function idsAre<Id>(): <Found extends NodeId>(fit: Fit<Found>, ...proof: Same<Found, Id> extends true ? [] : [never]) => void;
declare const named: [string, string, number][], numbered: number[][], anything: GraphInput, untyped: any, options: DetectOptions;
declare const records: { source: string; target: string; weight: number }[], vis: { from: number; to: number }[];

idsAre<string>()(await detect(named));
idsAre<string>()(await detect([["a", "b"]]));
idsAre<number>()(await leiden(numbered, { resolution: 2 }));
idsAre<string>()(await sbm(records));
idsAre<number>()(await rsc(vis, { k: 2 }));
idsAre<string>()(await detect(new UndirectedGraph()));
idsAre<string>()(await detect(new UndirectedGraph().export()));
idsAre<number>()(await detect({ nodes: [{ id: 1 }], links: [] }));
idsAre<string>()(await detect([{ data: { id: "a" } }, { data: { source: "a", target: "b" } }]));
idsAre<string>()(await detect(numbered, { twoMode: true }));
idsAre<number>()(await detect(numbered, { k: 2, previous: { 1: 0 } }));
idsAre<NodeId>()(await detect(numbered, options));
idsAre<NodeId>()(await detect(Graph.fromEdges(named), { previous: new Map<string, number>() }));
idsAre<NodeId>()(await detect(anything));
idsAre<NodeId>()(await detect(untyped));
idsAre<NodeId>()(await detect([]));
idsAre<string>()(detectSync(named));
idsAre<string>()(detectSync(numbered, { twoMode: true }));
idsAre<number>()(leidenSync(numbered, { seed: 2 }));

const fit: DetectFit<string> = await detect(named);
const own: LeidenFit<number>[] = [await leiden(numbered), leidenSync(numbered)];
const groups: string[][] = communities(await detect(named));
const members: string[] = hierarchy(fit)[0].members;
const byId: Map<number, number> = communityOf(await leiden(numbered));
const released: [Fit, DetectFit, LeidenFit] = [fit, fit, await leiden(numbered)];
const call: (graph: GraphInput, options?: DetectOptions) => Promise<DetectFit> = detect;
// @ts-expect-error
const wrong: number[][] = communities(fit);
// @ts-expect-error
const length: number = fit.descriptionLength;
// @ts-expect-error
await detect(named, { k: 2, misspelt: 1 });
// @ts-expect-error
await leiden(named, { twoMode: true });
// @ts-expect-error
await rsc(named);
`;

const { folder, file } = scratch();

test("a strict consumer's types follow its ids", () => {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/blockfit"), "junction");
  symlinkSync(join(ROOT, "node_modules/graphology"), join(folder, "node_modules/graphology"), "junction");
  file(CONSUMER, "app.mts");
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: "preserve",
    target: "es2022",
    types: [],
    skipLibCheck: true,
  };
  file(JSON.stringify({ compilerOptions }), "tsconfig.json");
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  const { status, stdout } = spawnSync(process.execPath, [tsc], { cwd: folder, encoding: "utf8" });
  expect([stdout, status]).toEqual(["", 0]);
});

test("detect has a description length only with directions or two sides", async () => {
  const edges = ["aX", "aY", "bY", "bZ"].map((ends) => [...ends]);
  expect(await detect(edges)).not.toHaveProperty("descriptionLength");
  for (const options of [{ directed: true }, { twoMode: true }])
    expect((await detect(edges, options)).descriptionLength).toBeGreaterThan(0);
});
