// Reads, simulates, fits and draws, off the page's thread.
import * as blockfit from "blockfit";
import { formatGraph, readGraph } from "blockfit/io";
import { reportFigures, reportHtml } from "blockfit/report";
import { pictureOf } from "./layout.js";
import type { Choices, Loaded, Outcome, Reply, Request } from "./messages.js";
import { METHODS, type MethodName } from "./methods.js";

type Columns = ReadonlyMap<string, ArrayLike<unknown>>;
type AnyMethod = (graph: blockfit.Graph, options: never) => Promise<blockfit.Fit & { explanation?: string }>;

const FITS: Record<MethodName, AnyMethod> = blockfit;
const REPORT_MILLISECONDS = 30;

let data: { name: string; graph: blockfit.Graph; columns: Columns } | undefined;
let running = new AbortController();

const send = (reply: Reply): void => self.postMessage(reply);
const count = (value: number): string => value.toLocaleString("en");
const isGiven = (value: unknown): boolean => value !== undefined && value !== null && value !== "";

function simulate(options: blockfit.DcsbmOptions): NonNullable<typeof data> {
  const { graph, labels } = blockfit.simulateDcsbm(options);
  const scatter = (node: number, step: number): number => (node * step) % 1;
  const columns = new Map<string, unknown[]>([
    ["planted", Array.from(labels)],
    ["revealed", Array.from(labels, (label, node) => (node % 10 === 0 ? label : undefined))],
    ["noisy score", Array.from(labels, (label, node) => label + scatter(node, Math.SQRT2) + scatter(node, Math.PI))],
  ]);
  return { name: "a simulated network", graph, columns };
}

async function load(request: Exclude<Request, { fit: Choices } | { cancel: true }>): Promise<Loaded> {
  data = undefined;
  if ("files" in request) {
    const graph = await readGraph(request.files.graph, { nodes: request.files.nodes });
    data = { name: request.files.graph.name, graph, columns: graph.attributes };
  } else data = simulate(request.simulation);
  const { name, graph, columns } = data;
  const size = `${count(graph.nodeCount)} nodes and ${count(graph.edgeCount)} edges in ${name}.`;
  const reading = graph.origin ? [`Read as ${[graph.origin.format, ...graph.origin.notes].join("; ")}.`] : [];
  return { summary: [size, ...reading].join(" "), columns: [...columns.keys()], simulated: "simulation" in request };
}

function optionsFor({ method, k, columns: names, known }: Choices, columns: Columns, nodes: number): object {
  const chosen = new Map([...columns].filter(([name]) => names.includes(name)));
  const row = (node: number): number[] =>
    [...chosen].map(([name, { [node]: value }]) => {
      if (isGiven(value) && Number.isFinite(Number(value))) return Number(value);
      throw new Error(`${method} needs a number for every node, which the column "${name}" does not have.`);
    });
  const takes = METHODS[method].columns;
  if (takes === "features" && chosen.size === 0)
    throw new Error(`${method} needs features. Tick some numeric node columns.`);
  return {
    k,
    known: known === undefined ? undefined : columns.get(known),
    covariates: takes === "covariates" && chosen.size > 0 ? chosen : undefined,
    features: takes === "features" ? Array.from({ length: nodes }, (_, node) => row(node)) : undefined,
  };
}

function agreement(name: string, column: ArrayLike<unknown>, { labels }: blockfit.Fit): string {
  const nodes = [...labels.keys()].filter((node) => isGiven(column[node]));
  if (nodes.length === 0) return `"${name}" has no values to compare with.`;
  const [truth, found] = [nodes.map((node) => String(column[node])), nodes.map((node) => labels[node])];
  const errors = count(blockfit.misclassified(truth, found));
  return `Against "${name}": ${errors} of ${count(nodes.length)} nodes differ, AMI ${blockfit.ami(truth, found).toFixed(2)}.`;
}

async function fit(choices: Choices, signal: AbortSignal): Promise<Outcome> {
  if (!data) throw new Error("There is no network. Choose a graph file, or simulate one.");
  const { name, graph, columns } = data;
  let due = 0;
  const onProgress = (progress: blockfit.Progress): void => {
    if (performance.now() < due) return;
    due = performance.now() + REPORT_MILLISECONDS;
    send({ progress });
  };
  const began = performance.now();
  const options = { ...optionsFor(choices, columns, graph.nodeCount), signal, onProgress };
  const result = await FITS[choices.method](graph, options as never);
  const seconds = ((performance.now() - began) / 1000).toFixed(2);
  send({ progress: { stage: "drawing", fraction: 1 } });
  const { truth = "" } = choices;
  const column = columns.get(truth);
  return {
    headline: `${result.k} ${result.k === 1 ? "community" : "communities"}, by ${choices.method} in ${seconds}\u00a0s`,
    explanation: [result.explanation, column && agreement(truth, column, result)].filter(Boolean).join(" "),
    warnings: result.warnings,
    picture: pictureOf(graph, result),
    figures: reportFigures(result, { graph }),
    labels: new Blob([formatGraph(graph, result, "csv")], { type: "text/csv" }),
    report: new Blob([reportHtml(result, { graph, title: name })], { type: "text/html" }),
  };
}

async function serve(request: Request, signal: AbortSignal): Promise<void> {
  if ("cancel" in request) return send({ cancelled: true });
  if (signal.aborted && "fit" in request) return;
  try {
    const reply = "fit" in request ? { outcome: await fit(request.fit, signal) } : { loaded: await load(request) };
    if (!signal.aborted) send(reply);
  } catch (error) {
    if (!signal.aborted) send({ error: error instanceof Error ? error.message : String(error) });
  }
}

let queue = Promise.resolve();

// Each request supersedes the one before, which ends without a reply.
self.onmessage = ({ data: request }: MessageEvent<Request>) => {
  running.abort();
  running = new AbortController();
  const { signal } = running;
  queue = queue.then(() => serve(request, signal));
};
