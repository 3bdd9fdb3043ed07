// The public networks, which live outside the repository.
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { ami } from "blockfit";
import * as files from "blockfit/node";

const root = resolve(process.env.BLOCKFIT_DATA ?? fileURLToPath(new URL("../../../shared", import.meta.url)));

export const hasData = existsSync(join(root, "data"));
export const NO_DATA = `Skipping the real networks: ${root} is absent. Set BLOCKFIT_DATA to the folder that holds data/.`;
export const EIGHT_NETWORKS = [
  "karate",
  "dolphins",
  "football",
  "polbooks",
  "ukfaculty",
  "polblogs",
  "simmons",
  "caltech",
];

/** Those under real/, on which `detect` was developed along with the eight. */
export const REAL_NETWORKS = [
  ..."cora-ai cora-db cora-hci cora-os email-eu hopkins internet-as news-2 news-3 news-5".split(" "),
  ..."news-weighted pubmed reed school-day1 wine-knn".split(" "),
].map((name) => `real/${name}`);

/** Those under kinds/, which were also used in development. */
export const KINDS = {
  plain: "acm-papers french-blogs haverford lastfm openflights usf yeast".split(" "),
  weighted: "airline-routes high-school-2011 stocks trade workplace-2015".split(" "),
  directed: "cora email-eu lazega-advice polblogs ukfaculty".split(" "),
  "two-mode": "acm-authors cora-words senate-109 speeches".split(" "),
};

export function dataPath(...parts) {
  return join(root, ...parts);
}

export async function loadNetwork(name, column = "label", { readGraph } = files) {
  const graph = await readGraph(dataPath("data", name, "edges.csv"), { nodes: dataPath("data", name, "nodes.csv") });
  const labels = graph.attributes.get(column);
  return { graph, labels, k: new Set(labels).size };
}

/** A network read as its kind, and the AMI of a partition over the nodes that have a label. */
export async function loadKind(kind, name) {
  const path = (file) => dataPath("data", "kinds", kind, name, file);
  const ends = { directed: { directed: true }, "two-mode": { twoMode: true } }[kind];
  const graph = await files.readGraph(path("edges.csv"), ends);
  const rows = readFileSync(path("nodes.csv"), "utf8").trim().split(/\r?\n/);
  const labelOf = new Map(rows.map((row) => row.split(",")));
  const truth = graph.ids.map((id) => labelOf.get(String(id).split(":").at(-1)));
  const labelled = (values) => values.filter((_, node) => truth[node]);
  return { graph, score: (labels) => ami(labelled(truth), labelled(labels)) };
}
