// The pictures that fits of any family can have.
import { BlockfitError } from "../errors.js";
import { checkGraph, type Graph } from "../graph/graph.js";
import { type Matrix, range, sum } from "../linalg/matrix.js";
import { checkSameNodes } from "../meaning/links.js";
import type { DetectFit, KEstimate } from "../methods/detect/types.js";
import { checkFit, type Fit } from "../methods/fit.js";
import type { SbmFit } from "../methods/sbm/types.js";
import { barChart, heatMap, lineChart, scatterChart } from "./charts.js";
import { type AnyFit, type Figure, MOST_CELLS, sortedHeatMap } from "./figure.js";
import { levelsSvg } from "./flow.js";
import { communityColor, OTHER_COLOR } from "./palette.js";

const MOST_POINTS = 3000;
const MOST_BARS = 100;
const MOST_COLOURED = 12;

/**
 * The adjacency matrix with its nodes sorted by community, as SVG. Past 160 nodes, squares of it are averaged.
 *
 * @example
 * import { writeFile } from "node:fs/promises";
 * import { detect, simulateSbm } from "blockfit";
 * import { adjacencySvg } from "blockfit/report";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * const fit = await detect(graph);
 * await writeFile("matrix.svg", adjacencySvg(graph, fit));
 */
export function adjacencySvg(graph: Graph, fit: Fit): string {
  checkGraph(graph, "adjacencySvg");
  checkFit(fit, "adjacencySvg", "sizes");
  checkSameNodes(graph, fit);
  const { indptr, indices, weights } = graph;
  return sortedHeatMap("Adjacency matrix", fit, (add) => {
    for (let node = 0; node < graph.nodeCount; node++)
      for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
        add(node, indices[entry], weights?.[entry] ?? 1);
  });
}

/**
 * The eigenvalues of a spectral fit, or of an estimate of k with its noise threshold, as SVG.
 *
 * @example
 * import { writeFile } from "node:fs/promises";
 * import { rsc, simulateSbm } from "blockfit";
 * import { spectrumSvg } from "blockfit/report";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * await writeFile("spectrum.svg", spectrumSvg(await rsc(graph, { k: 2 })));
 */
export function spectrumSvg(source: Pick<KEstimate, "eigenvalues"> & Partial<Pick<KEstimate, "threshold">>): string {
  if (!Array.isArray(source?.eigenvalues))
    throw new BlockfitError("invalid-data", "spectrumSvg takes a spectral fit or the result of estimateK.");
  const points = source.eigenvalues.map((value, i) => ({
    x: i + 1,
    y: Math.abs(value),
    color: communityColor(Number(value < 0)),
  }));
  const legend = source.eigenvalues.some((value) => value < 0) ? ["positive", "negative"] : [];
  return scatterChart(
    { title: "Spectrum", xLabel: "rank", yLabel: "magnitude of eigenvalue" },
    points,
    legend.map((name, i) => ({ name, color: communityColor(i) })),
    source.threshold,
  );
}

/** The two coordinates along which the communities' centres lie furthest apart. */
function tellingColumns({ columns, values }: Matrix, { labels, sizes }: Fit): number[] {
  const totals = range(columns).map(() => new Float64Array(sizes.length));
  for (const [node, label] of labels.entries())
    for (let column = 0; column < columns && label >= 0; column++)
      totals[column][label] += values[node * columns + column];
  const spreads = totals.map(
    (byLabel) =>
      sum(byLabel.map((total, label) => total && (total * total) / sizes[label])) - sum(byLabel) ** 2 / sum(sizes),
  );
  return range(columns)
    .sort((a, b) => spreads[b] - spreads[a])
    .slice(0, 2)
    .sort((a, b) => a - b);
}

/**
 * A fit's embedding, coloured by community, as SVG. Past 3,000 nodes, an even sample is drawn.
 *
 * @example
 * import { writeFile } from "node:fs/promises";
 * import { rsc, simulateSbm } from "blockfit";
 * import { embeddingSvg } from "blockfit/report";
 * const { graph } = simulateSbm({ sizes: [60, 40], meanDegree: 20 });
 * await writeFile("embedding.svg", embeddingSvg(await rsc(graph, { k: 2 })));
 */
export function embeddingSvg(fit: Fit & { embedding?: Matrix }): string {
  checkFit(fit, "embeddingSvg", "sizes");
  const { embedding, labels } = fit;
  if (!embedding) throw new BlockfitError("invalid-data", `This result of ${fit.method} has no embedding.`);
  const { columns, values } = embedding;
  const [across, up] = tellingColumns(embedding, fit);
  const count = Math.min(MOST_POINTS, labels.length);
  // Golden-ratio steps, so that neither the sample nor the drawing order follows a pattern in the node order.
  const nodes = range(count).map((i) => Math.floor(((i + ((i * 0.618034) % 1)) * labels.length) / count));
  const points = nodes
    .filter((node) => labels[node] >= 0)
    .sort((a, b) => ((a * 0.618034) % 1) - ((b * 0.618034) % 1))
    .map((node) => ({
      x: values[node * columns + across],
      y: up === undefined ? node : values[node * columns + up],
      color: labels[node] < MOST_COLOURED ? communityColor(labels[node]) : OTHER_COLOR,
    }));
  return scatterChart(
    {
      title: "Embedding",
      xLabel: `coordinate ${across + 1}`,
      yLabel: up === undefined ? "node" : `coordinate ${up + 1}`,
    },
    points,
    [
      ...range(Math.min(MOST_COLOURED, fit.k)).map((label) => ({ name: String(label), color: communityColor(label) })),
      ...(fit.k > MOST_COLOURED ? [{ name: "others", color: OTHER_COLOR }] : []),
    ],
  );
}

function sizesFigure({ sizes }: Fit): Figure {
  const bars = sizes.slice(0, MOST_BARS).map((value, label) => ({ name: String(label), value }));
  return {
    svg: barChart({ title: "Community sizes", xLabel: "community", yLabel: "nodes" }, bars),
    caption: `${sizes.length > MOST_BARS ? `The ${MOST_BARS} largest communities` : "Communities"} by their number of nodes.`,
  };
}

function confidenceFigure({ labels }: Fit, confidence: Float32Array): Figure {
  const bars = range(10).map((bin) => ({ name: `${10 * bin}+`, value: 0 }));
  for (const [node, value] of confidence.entries())
    if (labels[node] >= 0) bars[Math.min(9, Math.floor(10 * value))].value++;
  return {
    svg: barChart({ title: "Confidence", xLabel: "probability of the node's community, %", yLabel: "nodes" }, bars),
    caption: "How sure the model is of each node's label.",
  };
}

function evidenceFigures(evidence: KEstimate): Figure[] {
  const spectrum = {
    svg: spectrumSvg(evidence),
    caption: "The leading eigenvalues. Those beyond the dashed line are more than noise.",
  };
  if (evidence.candidates.length === 0) return [spectrum];
  // Earlier releases compared by modularity. Far finer partitions than the choice would flatten the curve around it.
  const byLength = evidence.candidates[0].descriptionLength !== undefined;
  const shown = evidence.candidates.filter(({ k }, i) => !byLength || i < 3 || k <= 5 * evidence.k);
  const svg = lineChart({
    title: `${byLength ? "Description length" : "Modularity"} by number of communities`,
    xLabel: "communities",
    yLabel: byLength ? "nats, less the undivided graph's" : "modularity",
    series: [{ points: shown.map((each) => [each.k, byLength ? each.descriptionLength : each.modularity]) }],
    marks: [{ x: evidence.k }],
  });
  const caption = `The partitions that were compared${byLength ? "; lower is better" : ""}. The dashed line marks the choice.`;
  return [spectrum, { svg, caption }];
}

/** The largest blocks, with those of one parent together. */
function blockMatrixFigure({ levels, level, labels, sizes, directed }: DetectFit | SbmFit, counts: number[][]): Figure {
  const member = new Map([...labels].map((label, node) => [label, node]));
  const lineage = (block: number): number[] =>
    levels.slice(0, level).map((coarser) => coarser.labels[member.get(block) ?? 0]);
  const shown = range(Math.min(MOST_CELLS, sizes.length)).sort(
    (a, b) =>
      lineage(a)
        .map((ancestor, i) => ancestor - lineage(b)[i])
        .find(Boolean) ?? a - b,
  );
  const names = shown.map(String);
  const svg = heatMap(
    {
      title: "Edges between blocks",
      xLabel: directed ? "to block" : "block",
      yLabel: directed ? "from block" : "block",
    },
    { cells: shown.map((from) => shown.map((to) => counts[from][to])), names: { x: names, y: names } },
  );
  const which = sizes.length > shown.length ? ` These are the ${shown.length} largest.` : "";
  return {
    svg,
    caption: `A dark diagonal means communities. Dark cells elsewhere mean roles, such as a core and its periphery, or a flow.${which}`,
  };
}

/** How the communities lie within larger ones, and how blocks link. */
export function structureFigures(fit: AnyFit): Figure[] {
  if (!("levels" in fit)) return [];
  const caption =
    "The same nodes at coarser and finer scales. Each bar is a community, named by its number, and a band is the nodes that two share. To take another scale, set level.";
  return [
    ...(fit.levels.length > 1 ? [{ svg: levelsSvg(fit.levels, fit.level), caption }] : []),
    ...(fit.blockCounts ? [blockMatrixFigure(fit, fit.blockCounts)] : []),
  ];
}

export function commonFigures(fit: AnyFit, graph: Graph | undefined): Figure[] {
  const figures: Figure[] = [];
  if (graph) {
    const cell = fit.labels.length > MOST_CELLS ? "the mean over a square of node pairs" : "a pair of nodes";
    figures.push({
      svg: adjacencySvg(graph, fit),
      caption: `Each cell is ${cell}. Outlines mark the communities, in the order of their numbers.`,
    });
  }
  if ("evidence" in fit && fit.evidence) figures.push(...evidenceFigures(fit.evidence));
  if ("eigenvalues" in fit)
    figures.push({ svg: spectrumSvg(fit), caption: "The eigenvalues whose vectors were clustered." });
  if ("embedding" in fit && fit.embedding)
    figures.push({
      svg: embeddingSvg(fit),
      caption: "Nodes in the two spectral coordinates that best separate the communities.",
    });
  figures.push(sizesFigure(fit));
  if ("confidence" in fit) figures.push(confidenceFigure(fit, fit.confidence));
  return figures;
}
