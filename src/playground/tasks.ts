// The work that would stall the page. Each task gets all that it needs, so any thread can take it.
import {
  ami,
  type CovariateType,
  type DcsbmOptions,
  Graph,
  misclassified,
  type Progress,
  simulateDcsbm,
} from "../index.js";
import { formatGraph, formatResult, type GraphContentsOptions, readGraph } from "../io.js";
import { reportHtml } from "../report.js";
import { columnsOption, METHODS, type Result } from "./methods.js";

export interface Choices {
  method: string;
  k?: number;
  overlap?: boolean;
  columns: string[];
  types: Record<string, CovariateType>;
  known?: string;
  truth?: string;
}

export interface Fitted {
  fit: Result;
  seconds: number;
  /** With the column that the user chose to compare with. */
  agreement?: string;
}

export interface Saving {
  what: "report" | "labels" | "result";
  title: string;
  graph: Graph;
  fit: Result;
  types: Choices["types"];
}

/** A Graph loses its class on the way between threads. */
export const revived = (graph: Graph): Graph => new Graph({ ...graph, rows: graph });
export const count = (value: number): string => value.toLocaleString("en");
const isGiven = (value: unknown): boolean => value !== undefined && value !== null && value !== "";

function read({ file, options }: { file: File; options: GraphContentsOptions }): Promise<Graph> {
  return readGraph(file, options);
}

async function simulate(options: DcsbmOptions): Promise<Graph> {
  const { graph, labels } = simulateDcsbm(options);
  const scatter = (node: number, step: number): number => (node * step) % 1;
  const attributes = new Map<string, (string | number | undefined)[]>([
    ["planted", Array.from(labels, (label) => `group ${label + 1}`)],
    ["revealed", Array.from(labels, (label, node) => (node % 10 === 0 ? `group ${label + 1}` : undefined))],
    ["noisy score", Array.from(labels, (label, node) => label + scatter(node, Math.SQRT2) + scatter(node, Math.PI))],
  ]);
  return new Graph({ ...graph, rows: graph, attributes });
}

function columnOptions(graph: Graph, { method, columns, types }: Choices, takes?: string): object {
  const chosen = new Map([...graph.attributes].filter(([name]) => columns.includes(name)));
  if (takes === "features") {
    if (chosen.size === 0) throw new Error(`${method} needs features. Tick some numeric node columns.`);
    const row = (node: number): number[] =>
      [...chosen].map(([name, { [node]: value }]) => {
        if (isGiven(value) && Number.isFinite(Number(value))) return Number(value);
        throw new Error(`${method} needs a number for every node, which the column "${name}" does not have.`);
      });
    return { features: graph.ids.map((_, node) => row(node)) };
  }
  if (chosen.size === 0) return {};
  return { covariates: chosen, types: Object.fromEntries(Object.entries(types).filter(([name]) => chosen.has(name))) };
}

function agreementWith(name: string, graph: Graph, { labels }: Result): string {
  const column = graph.attributes.get(name) ?? [];
  const nodes = [...labels.keys()].filter((node) => isGiven(column[node]));
  if (nodes.length === 0) return `"${name}" has no values to compare with.`;
  const [truth, found] = [nodes.map((node) => String(column[node])), nodes.map((node) => labels[node])];
  return `Against "${name}": ${count(misclassified(truth, found))} of ${count(nodes.length)} nodes differ, AMI ${ami(truth, found).toFixed(2)}.`;
}

async function fit(
  { graph, choices }: { graph: Graph; choices: Choices },
  onProgress: (progress: Progress) => void,
): Promise<Fitted> {
  const { k, overlap, known, truth } = choices;
  const method = METHODS.find(({ name }) => name === choices.method) ?? METHODS[0];
  const began = performance.now();
  const result = await method(revived(graph), {
    k,
    overlap,
    known: known && graph.attributes.get(known),
    ...columnOptions(graph, choices, columnsOption(method)),
    onProgress,
  });
  const seconds = (performance.now() - began) / 1000;
  return { fit: result, seconds, agreement: truth && agreementWith(truth, graph, result) };
}

async function save({ what, title, graph, fit, types }: Saving): Promise<File> {
  if (what === "result") return new File([formatResult(fit)], "result.json");
  if (what === "labels") return new File([formatGraph(revived(graph), fit, "csv")], "communities.csv");
  return new File([reportHtml(fit, { graph: revived(graph), title, types, interactive: true })], "report.html");
}

export const TASKS = { read, simulate, fit, save };
export type Tasks = typeof TASKS;
export type Reply = { progress: Progress } | { value: unknown } | { error: string };
