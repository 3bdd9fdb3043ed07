// The verdict on real networks and their rewired copies, and link prediction beside Adamic and Adar's score.
import { detect, Graph, predictLinks, simulateDcsbm } from "blockfit";
import { randomInt, randomLcg } from "d3-random";
import { contest, javascript } from "../lib/contest.js";
import { EIGHT_NETWORKS, hasData, loadNetwork, NO_DATA } from "../lib/data.js";
import { duration, mean, printTable } from "../lib/table.js";

const below = (count, source) => randomInt.source(source)(count)();
const keyOf = (a, b) => (a < b ? `${a} ${b}` : `${b} ${a}`);
const edgesOf = (graph) => [...graph.edges()].map(([a, b]) => [Number(a), Number(b)]);

function rewired(edges, source) {
  const copy = edges.map((edge) => [...edge]);
  const present = new Set(copy.map((edge) => keyOf(...edge)));
  for (let swap = 0; swap < 20 * copy.length; swap++) {
    const [first, second] = [copy[below(copy.length, source)], copy[below(copy.length, source)].reverse()];
    const [[a, b], [c, d]] = [first, second];
    if (a === d || c === b || present.has(keyOf(a, d)) || present.has(keyOf(c, b))) continue;
    for (const old of [keyOf(a, b), keyOf(c, d)]) present.delete(old);
    present.add(keyOf(a, d)).add(keyOf(c, b));
    [first[1], second[1]] = [d, b];
  }
  return copy;
}

async function verdicts(copies) {
  const rows = [];
  for (const name of [...EIGHT_NETWORKS, "cora", "real/email-eu"]) {
    const { graph } = await loadNetwork(name);
    const said = [];
    for (let copy = 0; copy < copies; copy++)
      said.push((await detect(rewired(edgesOf(graph), randomLcg(copy + 1)), { k: 5 })).verdict);
    const counts = ["none", "weak", "clear"].map((word) => said.filter((each) => each === word).length);
    rows.push([name, (await detect(graph)).verdict, ...counts]);
  }
  printTable("Verdicts, and those of rewired copies with k = 5", ["", "verdict", "none", "weak", "clear"], rows);
}

function auc(scores, positives) {
  const [high, low] = [scores.slice(0, positives), scores.slice(positives)];
  return mean(high.map((score) => mean(low.map((other) => (score > other) + (score === other) / 2))));
}

async function hiddenEdges(name, source) {
  const edges = edgesOf((await loadNetwork(name)).graph);
  const isHidden = edges.map(() => source() < 0.1);
  const shown = edges.filter((_, i) => !isHidden[i]);
  const neighbours = new Map(shown.flat().map((node) => [node, new Set()]));
  for (const [a, b] of [...shown, ...shown.map((edge) => edge.toReversed())]) neighbours.get(a).add(b);
  const [nodes, linked] = [[...neighbours.keys()], new Set(edges.map((edge) => keyOf(...edge)))];
  const hidden = edges.filter((edge, i) => isHidden[i] && edge.every((node) => neighbours.has(node)));
  const drawn = Array.from({ length: 3000 }, () => [0, 1].map(() => nodes[below(nodes.length, source)]));
  const pairs = [...hidden, ...drawn.filter(([a, b]) => a !== b && !linked.has(keyOf(a, b)))];
  const { links, heldOutAuc } = await predictLinks(shown, { pairs });
  const adamicAdar = ([a, b]) =>
    [...neighbours.get(a)].reduce(
      (total, c) => total + (neighbours.get(b).has(c) ? 1 / Math.log(neighbours.get(c).size) : 0),
      0,
    );
  const ours = links.map(({ probability }) => probability);
  return [auc(ours, hidden.length), heldOutAuc, auc(pairs.map(adamicAdar), hidden.length)];
}

async function large(nodes) {
  const edges = [...simulateDcsbm({ nodes, k: 100, meanDegree: 18, mixing: 0.3 }).graph.edges()];
  for (let node = 3; node < nodes; node++) edges.push([node % 3, node, 1]);
  const { indptr, indices, edgeCount } = Graph.fromEdges(edges);
  const contestants = [javascript("predictLinks", "predict"), javascript("detect", "blockfit", { method: "detect" })];
  const results = await contest(contestants, { indptr, indices }, { repeats: 1 });
  const rows = results.map(({ name, seconds, megabytes }) => [name, duration(seconds), `${Math.round(megabytes)} MB`]);
  printTable(
    `${edgeCount} edges, with three hubs that each link to a third of the nodes`,
    ["", "time", "peak memory"],
    rows,
  );
}

export default async function suite({ quick }) {
  await large(quick ? 1e4 : 1e5);
  if (!hasData) return console.log(NO_DATA);
  await verdicts(quick ? 2 : 10);
  const rows = [];
  for (const name of ["football", "polblogs", "caltech", "real/email-eu", "cora"]) {
    const trials = [];
    for (let trial = 1; trial <= (quick ? 1 : 5); trial++) trials.push(await hiddenEdges(name, randomLcg(trial)));
    rows.push([name, ...trials[0].map((_, i) => mean(trials.map((row) => row[i])).toFixed(3))]);
  }
  printTable("AUC on a hidden tenth of the edges", ["", "predictLinks", "its heldOutAuc", "Adamic-Adar"], rows);
}
