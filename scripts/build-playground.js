// Writes dist/playground/. The page imports the library from dist/, so the package holds no second copy.
import { readFileSync } from "node:fs";
import { build } from "esbuild";

const rowsOf = (name) => readFileSync(`node_modules/vega-datasets/data/${name}`, "utf8").trim().split(/\r?\n/).slice(1);

/** The flights of 2008 between US airports, both directions added up, and the airports that have any. */
function sample() {
  const flights = new Map();
  for (const [from, to, count] of rowsOf("flights-airport.csv").map((row) => row.split(","))) {
    const route = [from, to].sort().join();
    flights.set(route, (flights.get(route) ?? 0) + Number(count));
  }
  const served = new Set([...flights.keys()].flatMap((route) => route.split(",")));
  const airports = rowsOf("airports.csv")
    .map((row) => row.match(/"[^"]*"|[^,]+/g))
    .filter(([code]) => served.has(code))
    .map(([code, , city, state]) => [code, `${city === "NA" ? "" : `${city} `}${code}`, state === "NA" ? "" : state]);
  return {
    graph: ["source,target,weight", ...flights].join("\n"),
    nodes: ["id,name,state", ...airports].join("\n"),
  };
}

export function buildPlayground() {
  return build({
    entryPoints: ["index.html", "style.css", "main.ts", "task-thread.ts"].map((name) => `src/playground/${name}`),
    plugins: [
      {
        name: "library-from-dist",
        setup: ({ onResolve }) =>
          onResolve({ filter: /^\.\.\/(index|io|report)\.js$/ }, ({ path }) => ({ path, external: true })),
      },
    ],
    define: { SAMPLE: JSON.stringify(sample()) },
    loader: { ".html": "copy" },
    outdir: "dist/playground",
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    metafile: true,
  });
}
