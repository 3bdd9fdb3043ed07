// What surrounds a fit: start-up, reading, cancelling, memory, and how near the product is to the memory's speed.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { drsc, misclassified, simulateDcsbm } from "blockfit";
import { build } from "esbuild";
import graphology from "graphology";
import karateClub from "graphology-generators/social/karate-club.js";
import { contest, inTemporaryFolder, javascript } from "../lib/contest.js";
import { duration, median, printTable, times } from "../lib/table.js";

const path = (relative) => fileURLToPath(new URL(`../../${relative}`, import.meta.url));
const planted = (nodes) => simulateDcsbm({ nodes, k: 8, meanDegree: 20, mixing: 0.4 });

async function seconds(action) {
  const start = performance.now();
  await action();
  return (performance.now() - start) / 1000;
}

function startUp() {
  return inTemporaryFolder(async (folder) => {
    const file = join(folder, "karate.csv");
    writeFileSync(
      file,
      karateClub(graphology.UndirectedGraph)
        .mapEdges((_, __, a, b) => `${a},${b}\n`)
        .join(""),
    );
    const rows = [];
    for (const flags of [[], ["--method", "drsc", "-k", "2"]]) {
      const extra = [];
      for (let round = 0; round < 21; round++) {
        const bare = await seconds(() => spawnSync(process.execPath, ["-e", ""]));
        extra.push(
          (await seconds(() => spawnSync(process.execPath, [path("dist/cli.js"), "detect", file, ...flags]))) - bare,
        );
      }
      rows.push([`${["detect", ...flags].join(" ")} on karate, beyond bare node`, duration(median(extra))]);
    }
    return rows;
  });
}

async function reading(graph) {
  // A stride coprime to the count visits the edges out of order, as in a file that nobody sorted.
  const lines = Array.from(graph.edges(), ([a, b]) => `${a} ${b}\n`);
  const text = Buffer.from(lines.map((_, i) => lines[(i * 15_485_863) % lines.length]).join(""));
  const runs = [];
  for (let round = 0; round < 3; round++)
    runs.push(...(await contest([javascript("read", "read-edges")], { "edges.txt": text }, { k: 8, repeats: 1 })));
  const [read, fit, peak] = ["reading", "fitting", "megabytes"].map((field) => median(runs.map((run) => run[field])));
  return [
    [
      `reading ${graph.edgeCount} edges, against fitting them, in a new process`,
      `${duration(read)} against ${duration(fit)} (${times(read / fit)}), ${Math.round(peak)} MB`,
    ],
  ];
}

async function aborting(graph) {
  const whole = await seconds(() => drsc(graph, { k: 8 }));
  const delays = [];
  for (let share = 0.02; share < 0.8; share += 0.08) {
    const signal = AbortSignal.timeout(Math.round(1000 * share * whole));
    delays.push((await seconds(() => drsc(graph, { k: 8, signal }).catch(() => {}))) - share * whole);
  }
  return [["delay of an abort: median, worst", `${duration(median(delays))}, ${duration(Math.max(...delays))}`]];
}

async function manyFits(nodes) {
  const { graph } = planted(nodes);
  const peaks = [0, 0, 0, 0];
  for (let fit = 0; fit < 1000; fit++) {
    await drsc(graph, { k: 8, starts: 2 });
    peaks[Math.floor(fit / 250)] = Math.max(peaks[Math.floor(fit / 250)], process.memoryUsage.rss());
  }
  return [
    [
      `peak memory in each quarter of 1,000 fits of ${nodes} nodes`,
      `${peaks.map((peak) => Math.round(peak / 1e6)).join(", ")} MB`,
    ],
  ];
}

/** The product and a plain streaming read, both through the engine, which the package does not export. */
async function bandwidth(graph) {
  const contents = `export { SPECTRAL_CORE } from "./src/engine/cores/spectral.ts"; export { Run } from "./src/engine/run.ts"; export { SpectralProblem } from "./src/algorithms/spectral/problem.ts";`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: path("") },
    bundle: true,
    format: "esm",
    write: false,
  });
  const { Run, SPECTRAL_CORE, SpectralProblem } = await import(
    `data:text/javascript;base64,${Buffer.from(outputFiles[0].text).toString("base64")}`
  );
  return Run.start(SPECTRAL_CORE, {}, Infinity, async (run) => {
    const { space, adjacency } = await SpectralProblem.prepare(run, graph, 9);
    const vectors = space.allocate(64);
    for (let i = 0; i < 64; i++) await space.randomize(space.at(vectors, i), i);
    const [products, streams] = [[], []];
    for (let round = 0; round < 21; round++) {
      products.push(await seconds(() => adjacency.multiply(space.at(vectors, 1), vectors)));
      streams.push(await seconds(() => space.measure(vectors, { first: vectors, count: 64 })));
    }
    const moved = (4 * graph.indices.length + 2 * space.stride) / median(products) / 1e9;
    const available = (64 * space.stride) / median(streams) / 1e9;
    return [
      [
        "one sparse product",
        `${duration(median(products))}: ${moved.toFixed(1)} of ${available.toFixed(1)} GB/s, ${Math.round((100 * moved) / available)}%`,
      ],
    ];
  });
}

/** The first fit of a new process, which is all that most programs run. */
async function firstFits({ graph, labels }, threadCounts, repeats) {
  const runs = [];
  for (let round = 0; round < repeats; round++) {
    const contestants = threadCounts.map((threads) => javascript("drsc", "blockfit", { method: "drsc", threads }));
    runs.push(await contest(contestants, { indptr: graph.indptr, indices: graph.indices }, { k: 8, repeats: 1 }));
  }
  return runs[0].map((first, i) => ({
    ...first,
    seconds: median(runs.map((run) => run[i].seconds)),
    errors: misclassified(labels, first.labels),
  }));
}

async function secondThread(nodes) {
  const [one, two] = await firstFits(planted(nodes), [1, 2], 9);
  return [
    `a first fit of ${nodes} nodes, on one thread and allowed two`,
    `${duration(one.seconds)}, ${duration(two.seconds)}`,
  ];
}

async function largest() {
  const [[small], [large]] = [
    await firstFits(planted(5e5), [undefined], 3),
    await firstFits(planted(5e6), [undefined], 1),
  ];
  const measured = `${duration(large.seconds)}, ${Math.round(large.megabytes)} MB, ${large.errors} errors`;
  return [
    [
      "5,000,000 nodes and 50 million edges",
      `${measured}; ${times(large.seconds / small.seconds)} the time of a tenth of that`,
    ],
  ];
}

export default async function engine({ quick }) {
  const rows = [...(await startUp()), ...(await manyFits(1000)), ...(quick ? [] : await manyFits(10_000))];
  const { graph } = planted(quick ? 1e5 : 1e6);
  rows.push(
    await secondThread(1e4),
    await secondThread(3e4),
    ...(await bandwidth(graph)),
    ...(await aborting(graph)),
    ...(await reading(graph)),
    ...(quick ? [] : await largest()),
  );
  printTable(`Around a fit, at ${graph.nodeCount} nodes unless stated`, ["", "measured"], rows);
}
