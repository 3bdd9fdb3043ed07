import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, closeSync, mkdirSync, openSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { leiden, simulateSbm } from "blockfit";
import { formatGraph } from "blockfit/io";
import { writeGraph } from "blockfit/node";
import { expect, test } from "vitest";
import { cli, ROOT, runScript, scratch } from "./support/files.js";

const { folder, file } = scratch();
const COMMAND = join(ROOT, "dist/cli.js");
const { graph } = simulateSbm({ nodes: 600, k: 3 });
const EDGES = `source,target\n${[...graph.edges()].map(([a, b]) => `${a},${b}\n`).join("")}`;
const LABELS = `id,community\n${graph.ids.map((id, i) => `${id},${i % 3}\n`).join("")}`;
const [edges, labels] = [file(EDGES, "edges.csv"), file(LABELS, "labels.csv")];
const read = (path) => readFileSync(path, "utf8");
const shell = (line, ...args) =>
  spawnSync("sh", ["-c", line, "sh", process.execPath, COMMAND, ...args], { encoding: "utf8", cwd: folder });

function emptyFolder(name) {
  mkdirSync(join(folder, name));
  return join(folder, name);
}

test.each([
  ["detect", edges],
  ["detect", "--help"],
  ["compare", labels, labels, "--json", "--report", "-"],
  ["simulate", "sbm", "-n", "300"],
])("output that a full disk cuts short is an error: %s", (...args) => {
  const { status, stderr } = shell('ulimit -f 1; "$@" > cut.txt', ...args);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: standard output: .*\n$/)]);
});

test("a full disk leaves the earlier file, and no draft", () => {
  const place = emptyFolder("full");
  const out = file("earlier", "full/out.csv");
  expect(shell('ulimit -f 1; "$@"', "detect", edges, "--out", out).status).toBe(1);
  expect([read(out), readdirSync(place)]).toEqual(["earlier", ["out.csv"]]);
});

test("a closed standard error is no failure", async () => {
  const out = openSync(join(folder, "whole.csv"), "w");
  const child = spawn(process.execPath, [COMMAND, "detect", edges], { stdio: ["ignore", out, "pipe"] });
  child.stderr.destroy();
  expect(await once(child, "exit")).toEqual([0, null]);
  closeSync(out);
  expect(read(join(folder, "whole.csv"))).toBe(cli(["detect", edges]).stdout);
});

test.each([
  ["detect - --out input.csv < input.csv", EDGES],
  ["detect - --report input.csv < input.csv", EDGES],
  ["detect edges.csv --nodes - --out input.csv < input.csv", LABELS],
  ["detect edges.csv --previous input.csv --report input.csv", LABELS],
  ["detect edges.csv --previous input.csv --out ./input.csv", "id,community,office\n0,0,a\n1,1,b\n"],
  ["compare labels.csv - --out input.csv < input.csv", LABELS],
  ["regress - --report input.csv < input.csv", EDGES],
  ["regress . --out input.csv", "0,1\n1,0\n"],
])("an input is spared: %s", (line, content) => {
  const input = file(content, "input.csv");
  const { status, stderr } = shell(`"$@" ${line}`);
  expect([status, stderr, read(input)]).toEqual([1, expect.stringMatching(/is also an input/), content]);
});

test.each(["own.csv", "own.json"])("a result is brought up to date in place: %s", (name) => {
  const out = join(folder, name);
  expect(cli(["detect", edges, "--out", out]).status).toBe(0);
  expect(cli(["detect", edges, "--previous", out, "--out", out]).status).toBe(0);
});

test("two names for one output are refused", () => {
  symlinkSync(emptyFolder("real"), join(folder, "alias"));
  expect(shell('"$@" detect edges.csv --out real/x --report alias/x').stderr).toMatch(/two outputs/);
});

/** The signal is sent as soon as the draft exists. */
function interruptedWrite(out, signal, preamble = "") {
  return runScript(`
    import { readdirSync } from "node:fs";
    import { leiden, simulateSbm } from "blockfit";
    import { writeGraph } from "blockfit/node";
    const { graph } = simulateSbm({ nodes: 3000, k: 3 });
    const fit = await leiden(graph);
    ${preamble}
    const watch = () => readdirSync(${JSON.stringify(join(out, ".."))}).length > 1 ? process.kill(process.pid, "${signal}") : setImmediate(watch).unref();
    watch();
    await writeGraph(${JSON.stringify(out)}, graph, fit);`);
}

test.each(["SIGINT", "SIGTERM", "SIGHUP"])("%s leaves the earlier file, and no draft", (signal) => {
  const place = emptyFolder(signal);
  const out = file("earlier", `${signal}/out.graphml`);
  expect(interruptedWrite(out, signal).signal).toBe(signal);
  expect([read(out), readdirSync(place)]).toEqual(["earlier", ["out.graphml"]]);
});

test.each([
  ["goes on", "() => {}", 0, /<\/graphml>/],
  ["exits", "() => process.exit(7)", 7, /^earlier$/],
])("a program that hears the signal and %s is left to do so", (name, listener, status, content) => {
  const place = emptyFolder(name);
  const out = file("earlier", `${name}/out.graphml`);
  expect(interruptedWrite(out, "SIGTERM", `process.once("SIGTERM", ${listener});`).status).toBe(status);
  expect([read(out), readdirSync(place)]).toEqual([expect.stringMatching(content), ["out.graphml"]]);
});

test("writes to one path at once leave one whole file, with its permissions, and no listener", async () => {
  const place = emptyFolder("twice");
  const name = `${"x".repeat(245)}.graphml`;
  const out = file("earlier", `twice/${name}`);
  chmodSync(out, 0o640);
  const graphs = [graph, simulateSbm({ nodes: 900, k: 3 }).graph];
  const fits = [await leiden(graphs[0]), await leiden(graphs[1])];
  const listeners = process.listenerCount("SIGINT");
  await Promise.all(graphs.map((each, i) => writeGraph(out, each, fits[i])));
  expect(graphs.some((each, i) => formatGraph(each, fits[i], "graphml") === read(out))).toBe(true);
  expect([readdirSync(place), statSync(out).mode & 0o777]).toEqual([[name], 0o640]);
  expect(process.listenerCount("SIGINT")).toBe(listeners);
});
