import { Command } from "commander";
import { counted } from "../errors.js";
import { componentSizes } from "../graph/components.js";
import { maxDegree } from "../graph/csr.js";
import { readGraph } from "../io/files.js";
import { jsonPieces } from "../io/json.js";
import { addGraphFlags, type FileFlags, fileOptions } from "./flags.js";
import { addShortHelp, GRAPH_FLAGS } from "./help.js";
import { print, printable, sayWarnings } from "./output.js";

const MOST_LAYERS_SHOWN = 12;

function listed(values: readonly (string | { name: string; edges: number })[]): string[] {
  const lines = values.map((value) =>
    printable(typeof value === "string" ? value : `${value.name}: ${counted(value.edges, "edge")}`),
  );
  const hidden = typeof values[0] === "string" ? 0 : lines.length - MOST_LAYERS_SHOWN;
  return hidden > 1 ? lines.toSpliced(MOST_LAYERS_SHOWN - 1, hidden, `(${hidden} more)`) : lines;
}

async function info(path: string, flags: FileFlags & { json?: boolean }): Promise<void> {
  const graph = await readGraph(path, fileOptions(flags));
  const sizes = componentSizes(graph);
  const { negatives, layers } = graph;
  const facts = {
    nodes: graph.nodeCount,
    edges: graph.edgeCount,
    ...(negatives && { negativeEdges: negatives.indices.length / 2 }),
    components: sizes.length,
    largestComponent: sizes.reduce((a, b) => Math.max(a, b), 0),
    isolated: sizes.filter((size) => size === 1).length,
    meanDegree: Number(((2 * graph.edgeCount) / (graph.nodeCount || 1)).toFixed(2)),
    maxDegree: maxDegree(graph),
    weighted: graph.weights !== undefined,
    directed: graph.arcs !== undefined,
    twoMode: graph.twoMode,
    ...(layers && {
      [layers.kind === "time" ? "slices" : "layers"]: layers.names.map((name, layer) => ({
        name,
        edges: layers.starts[layer + 1] - layers.starts[layer],
      })),
    }),
    attributes: [...graph.attributes.keys()],
    format: graph.origin?.format,
    readAs: graph.origin?.notes,
  };
  if (flags.json) return print(jsonPieces({ ...facts, warnings: graph.warnings }));
  const lines = Object.entries(facts).map(([name, value]) => {
    const words = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    const values = Array.isArray(value) ? listed(value) : [value];
    return `${words.padEnd(19)}${values.join(`\n${" ".repeat(19)}`) || "none"}\n`;
  });
  await print(lines);
  sayWarnings(graph.warnings);
}

export function infoCommand(): Command {
  const command = new Command("info")
    .description("describe a graph, and how its file was understood")
    .option("--nodes <file>", "a table with one row for each node, joined by id")
    .option("--json", "print JSON");
  addShortHelp(command, {
    flags: { "--nodes": undefined, "--json": undefined, "--sheet": undefined, ...GRAPH_FLAGS },
    examples: ["edges.csv", "contacts.xlsx --sheet Calls --source caller --target callee"],
  });
  return addGraphFlags(command).action(info);
}
