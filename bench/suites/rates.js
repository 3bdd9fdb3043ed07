// Whether stated probabilities and error rates hold, on real networks and on nulls made from them.
import * as blockfit from "blockfit";
import { readFeatures } from "blockfit/node";
import { generator, range, shuffled, sum } from "../../test/support/graphs.js";
import { twoClassCora } from "../lib/cora.js";
import { dataPath, hasData, loadNetwork, NO_DATA } from "../lib/data.js";
import { mean, printTable } from "../lib/table.js";

const { ampBp, bsbm, classify, detect, Graph, misclassified, profile } = blockfit;
const NETWORKS = ["football", "polbooks", "polblogs"];
/** Redrawn graphs are thinned to this mean degree, so that some nodes are in doubt. */
const MEAN_DEGREE = 6;

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const stated = (pairs) => [0, 1].map((side) => percent(mean(pairs.map((pair) => pair[side])))).join(" / ");

/** A graph from the block model fitted to a network's labels. `rate` is the plain model's link probability. */
function redraw({ graph, labels }, random, degreeCorrected = true) {
  const { nodeCount, indptr, indices } = graph;
  const classes = [...new Set(labels)];
  const codes = Array.from(labels, (label) => classes.indexOf(label));
  const masses = codes.map((_, node) => (degreeCorrected ? indptr[node + 1] - indptr[node] : 1));
  const volumes = classes.map((_, c) => sum(masses.filter((_, node) => codes[node] === c)));
  const ends = classes.map(() => classes.map(() => 0));
  for (const [node, code] of codes.entries())
    for (const other of indices.subarray(indptr[node], indptr[node + 1])) ends[code][codes[other]]++;
  const thinning = (MEAN_DEGREE * nodeCount) / indices.length;
  const rate = (a, b) => (thinning * ends[a][b]) / (volumes[a] * volumes[b]);
  const edges = [];
  for (let i = 0; i < nodeCount; i++)
    for (let j = 0; j < i; j++) if (random() < masses[i] * masses[j] * rate(codes[i], codes[j])) edges.push([i, j]);
  const drawn = Graph.fromEdges(edges);
  return { graph: drawn, labels: drawn.ids.map((id) => codes[id]), k: classes.length, rate };
}

function confidenceAndAccuracy({ labels, confidence }, truth) {
  const placed = range(labels.length).filter((node) => labels[node] >= 0);
  const of = (values) => placed.map((node) => values[node]);
  return [mean(of(confidence)), 1 - misclassified(of(truth), of(labels)) / placed.length];
}

async function nodeConfidence(networks, repeats, random) {
  const drawn = networks.map((network) => range(repeats).map(() => redraw(network, random)));
  const rows = [];
  for (const method of ["detect", "sbm", "bp", "pseudoLikelihood", "variationalEm", "bsbm"]) {
    const row = [method];
    for (const samples of [...drawn, ...networks.map((network) => [network])]) {
      const pairs = [];
      for (const { graph, labels, k } of samples)
        pairs.push(confidenceAndAccuracy(await blockfit[method](graph, { k }), labels));
      row.push(stated(pairs));
    }
    rows.push(row);
  }
  const header = ["", ...NETWORKS.map((name) => `${name}, redrawn`), ...NETWORKS];
  printTable("Mean confidence / share right, given k", header, rows);
}

async function posteriors(networks, repeats, random) {
  const rows = [];
  for (const [index, network] of networks.slice(0, 2).entries()) {
    const undivided = { graph: network.graph, labels: network.labels.map(() => 0) };
    for (const [name, source] of [
      ["redrawn", network],
      ["redrawn as one group", undivided],
    ]) {
      const [chances, covered] = [[], []];
      for (const _ of range(repeats)) {
        const { graph, labels, k, rate } = redraw(source, random, false);
        const { kPosterior } = await bsbm(graph, { degreeCorrected: false, chains: 2 });
        chances.push(kPosterior.find((entry) => entry.k === k)?.probability ?? 0);
        const fit = await bsbm(graph, { k, degreeCorrected: false, chains: 2 });
        const shared = (c, label) => labels.filter((own, node) => own === label && fit.labels[node] === c).length;
        const planted = range(fit.k).map((c) => range(k).sort((a, b) => shared(c, b) - shared(c, a))[0]);
        const { lower, upper } = fit.blockProbabilities;
        covered.push(
          ...planted.map((label, c) => lower[c][c] <= rate(label, label) && rate(label, label) <= upper[c][c]),
        );
      }
      rows.push([`${NETWORKS[index]}, ${name}`, percent(mean(chances)), `${sum(covered)} of ${covered.length}`]);
    }
  }
  printTable("bsbm", ["", "posterior of the planted k", "95% intervals that hold a community's density"], rows);
}

async function permutedColumns(repeats, random) {
  const rows = [];
  for (const name of ["caltech", "simmons"]) {
    const { graph } = await loadNetwork(name);
    const names = ["gender", "major", "dorm", "year", "status"];
    const permuted = () =>
      Object.fromEntries(names.map((column) => [column, shuffled([...graph.attributes.get(column)], random)]));
    const bare = Graph.fromEdges([...graph.edges()], { nodes: graph.ids });
    const fit = await detect(bare);
    const alarms = range(50 * repeats).map(() =>
      profile(bare, fit, { attributes: permuted() }).profiles.some(({ traits }) => traits.length > 0),
    );
    const used = [];
    for (const _ of range(repeats)) {
      const { covariates } = await detect(bare, { covariates: permuted() });
      used.push(...covariates.map(({ weight }) => weight > 0));
    }
    rows.push([name, `${sum(alarms)} of ${alarms.length}`, `${sum(used)} of ${used.length}`]);
  }
  printTable("Five permuted columns", ["", "profiles with any trait", "covariates given weight"], rows);
}

/** The graph and features of some nodes. */
function restrict(graph, { columns, indptr, indices }, nodes) {
  const ids = new Set(nodes.map((node) => graph.ids[node]));
  const rows = nodes.map((node) => [...indices.slice(indptr[node], indptr[node + 1])]);
  const starts = [0];
  for (const row of rows) starts.push(starts.at(-1) + row.length);
  const edges = [...graph.edges()].filter(([a, b]) => ids.has(a) && ids.has(b));
  return { graph: Graph.fromEdges(edges, { nodes: ids }), features: { columns, indptr: starts, indices: rows.flat() } };
}

async function heldOutLabels(random) {
  const cora = await loadNetwork("cora");
  const all = await readFeatures(dataPath("data/cora/features.mtx"), cora.graph);
  const topics = [...new Set(cora.labels)].map((topic) => cora.labels.map((label) => Number(label === topic)));
  const rows = [];
  for (const [name, method, truths] of [
    ["detect, 7 topics", detect, range(3).map(() => cora.labels)],
    ["detect, each topic against the rest", detect, topics],
    ["ampBp, each topic against the rest", ampBp, topics],
  ]) {
    const [inGraph, outside] = [[], []];
    for (const truth of truths) {
      const order = shuffled(range(truth.length), random);
      const [unseen, seen] = [order.slice(0, 500), order.slice(500)];
      const { graph, features } = restrict(cora.graph, all, seen);
      const known = seen.map((node, place) => (place % 10 === 0 ? truth[node] : null));
      const fit = await method(graph, { features, known });
      const score = ({ labels, confidence }, nodes) =>
        nodes.map((node, place) => [confidence[place], fit.classes[labels[place]] === String(truth[node])]);
      inGraph.push(...score(fit, seen).filter((_, place) => known[place] === null));
      outside.push(...score(classify(fit, restrict(cora.graph, all, unseen).features), unseen));
    }
    rows.push([name, stated(inGraph), stated(outside)]);
  }
  const two = await twoClassCora();
  for (const [name, { graph, labels }, features, k] of [
    ["7 topics", cora, all, 7],
    ["2 topics", two, two.features, 2],
  ])
    rows.push([
      `detect, ${name}, no labels`,
      stated([confidenceAndAccuracy(await detect(graph, { features, k }), labels)]),
      "",
    ]);
  printTable(
    "cora with a tenth of its labels: mean confidence / share right",
    ["", "hidden labels", "classify, new nodes"],
    rows,
  );
}

export default async function rates({ quick }) {
  if (!hasData) return console.log(NO_DATA);
  const repeats = quick ? 2 : 5;
  const networks = await Promise.all(NETWORKS.map((name) => loadNetwork(name)));
  await nodeConfidence(networks, repeats, generator(1));
  await posteriors(networks, repeats, generator(2));
  await permutedColumns(repeats, generator(3));
  await heldOutLabels(generator(4));
}
