// Damages a file of each text format in many ways, and prints the outcomes that are neither a graph nor a BlockfitError.
// It runs as a process of its own, so that its time and memory can be capped.
import { BlockfitError } from "blockfit";
import { readGraph } from "blockfit/io";
import fc from "fast-check";
import { WRITERS } from "./saved.js";

const [rounds, seed] = process.argv.slice(2).map(Number);
const PIECES = [..."\"'{}[]<>\n ,#%*=:\\-1a", "", "null", "[]", "{}", "1e999", "99999999999", "__proto__", "/*", "--"];
const WORD = /"[^"\n]*"|[\w.]+|[\s\S]/g;
const IDS = ["1", "2", "3", "4"];
const EDGES = [
  ["1", "2", 2],
  ["2", "3", 1],
  ["4", "2", 0.5],
];
const edit = fc.tuple(fc.nat(9999), fc.nat(2), fc.constantFrom(...PIECES), fc.constantFrom(1, 1, 1, 1, 1, 1, 2, 30000));
const damage = fc.array(edit, { minLength: 1, maxLength: 3 });
// An input this small that takes so much processor time has met a step that is not linear.
const MOST_MICROSECONDS = 5e6;

for (const [format, { write, name = "data" }] of Object.entries(WRITERS)) {
  const whole = write(IDS, EDGES);
  if (typeof whole !== "string") continue;
  for (const edits of fc.sample(damage, { numRuns: rounds, seed: seed + whole.length, unbiased: true })) {
    const words = whole.match(WORD);
    for (const [at, cut, piece, times] of edits) words.splice(at % words.length, cut, piece.repeat(times));
    const before = process.cpuUsage();
    const outcome = await readGraph(new File([words.join("")], name)).catch((error) => error);
    if (outcome instanceof Error && !(outcome instanceof BlockfitError))
      console.log(format, JSON.stringify(edits), outcome.stack);
    if (process.cpuUsage(before).user > MOST_MICROSECONDS) console.log(format, JSON.stringify(edits), "stalls");
  }
}
