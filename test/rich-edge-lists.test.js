// A large edge list is read from its bytes, unless it has a comment among its rows.
import { readGraph } from "blockfit/io";
import { expect, test } from "vitest";

const ROWS = 7000;
const iso = (i) => new Date(1.7e12 + 864e5 * (i % 20)).toISOString();
const dayFirst = (i) => `${1 + (i % 9)} ${i % 2 ? "May" : "June"} 2024`;

async function outcome(text, options) {
  const { code, message, origin, ...graph } = await readGraph(new File([text], "edges.csv"), options).catch((e) => e);
  return JSON.stringify({ code, message, notes: origin?.notes, ...graph });
}

test.each([
  ["ISO times", "time", iso, { time: "time", window: "1week" }],
  ["times that begin with a number", "time", dayFirst, { time: "time" }],
  ["a time that only a loop has", "time", (i) => (i === 0 ? 9 : 1 + (i % 3)), { time: "time" }],
  ["spells", "start,end", (i) => `${i % 3},${3 + (i % 2)}`, { time: "start,end" }],
  ["weighted layers", "kind,weight", (i) => `"k ${i % 3}",${i % 4}`, { layer: "kind" }],
  ["directed layers", "kind,type", (i) => `${i % 3},${i > 6000 ? "Directed" : "Undirected"}`, { layer: "kind" }],
  ["a missing layer", "kind", (i) => (i === 6500 ? "NA" : "work"), { layer: "kind" }],
  ["signs", "weight", (i) => ((i % 7) - 3) / 2, { negative: "signed" }],
  ["a weight in groups of digits", "weight", (i) => (i === 6500 ? "1 200" : 2), {}],
  ["a weight with a decimal comma", "weight", (i) => (i === 6500 ? '"1,5"' : 2), {}],
  ["a weight with a unit", "weight", (i) => (i === 6500 ? "3 kg" : 2), {}],
])("a large list with %s gives the general reader's result", async (_, header, cells, options) => {
  const rows = Array.from({ length: ROWS }, (_, i) => `person_${i % 97},person_${(i * i) % 89},${cells(i)}\n`);
  const text = `source,target,${header}\n${rows.join("")}`;
  expect(text.length).toBeGreaterThan(2 ** 17);
  expect(await outcome(text, options)).toBe(await outcome(`${text}# the end\n`, options));
});
