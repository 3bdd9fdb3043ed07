// The small files that the manual's examples read.
import { simulateSbm } from "blockfit";

const { graph, labels } = simulateSbm({ nodes: 120, k: 3 });
const edges = [...graph.edges()].map(([source, target]) => [source, target]);
const inside = ([source, target]) => labels[source] === labels[target];
const csv = (header, rows) => `${[header, ...rows].join("\n")}\n`;

export const EXAMPLE_FILES = {
  "edges.csv": csv("source,target", edges),
  "nodes.csv": csv(
    "id,age,floor",
    graph.ids.map((id) => [id, 20 + 5 * labels[id] + (id % 17), id % 3]),
  ),
  "contacts.csv": csv(
    "source,target,date",
    edges.map((edge, i) => [...edge, `2024-0${1 + (i % 3)}-15`]),
  ),
  "correlations.csv": csv(
    "source,target,weight",
    edges.map((edge) => [...edge, inside(edge) ? 0.6 : -0.4]),
  ),
  "ties.csv": csv(
    "source,target,kind",
    edges.map((edge, i) => [...edge, i % 2 ? "friend" : "colleague"]),
  ),
};
