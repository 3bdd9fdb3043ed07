import { Command } from "commander";
import { counted } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import { csvPieces } from "../io/csv.js";
import { openFile, readGraph } from "../io/files.js";
import { jsonPieces } from "../io/json.js";
import { readPairs } from "../io/pair-table.js";
import { tableText } from "../io/unwrap.js";
import { predictLinks } from "../methods/prediction/methods.js";
import { checkOutputs } from "./check-outputs.js";
import { addGraphFlags, addRunFlags, type FileFlags, fileOptions } from "./flags.js";
import { addShortHelp, GRAPH_FLAGS } from "./help.js";
import { addOptionFlags } from "./methods.js";
import { print, say, sayWarnings, withProgress } from "./output.js";

interface PredictFlags extends FileFlags {
  top?: number;
  pairs?: string;
  seed?: number;
  out?: string;
  json?: boolean;
}

async function pairsIn(path: string, graph: Graph, encoding?: string): Promise<[string, string][]> {
  const [source, bytes] = await openFile(path, { encoding });
  const pairs = readPairs(...(await tableText(source, bytes, "pairs")), graph);
  sayWarnings(source.warnings);
  return pairs;
}

async function predict(path: string, flags: PredictFlags): Promise<void> {
  const { top, seed, threads, out } = flags;
  await checkOutputs([out], [path, flags.pairs]);
  const graph = await readGraph(path, fileOptions(flags));
  const pairs = flags.pairs === undefined ? undefined : await pairsIn(flags.pairs, graph, flags.encoding);
  const result = await withProgress((onProgress) => predictLinks(graph, { top, pairs, seed, threads, onProgress }));
  const rows = result.links.map(({ source, target, probability }) => [
    source,
    target,
    Number(probability.toPrecision(4)),
  ]);
  const asCsv = csvPieces(["source", "target", "probability"], rows);
  if (out !== undefined) await print(/\.json$/i.test(out) ? jsonPieces(result) : asCsv, out);
  if (flags.json) await print(jsonPieces(result));
  else if (out === undefined) await print(asCsv);
  sayWarnings(result.warnings);
  say(
    `predict: ${counted(rows.length, "pair")}, with probabilities that suppose one link in ten is missing`,
    `held-out AUC ${result.heldOutAuc.toFixed(3)}: how often a hidden edge outscores a pair with no link (guessing gives 0.5)`,
  );
}

export function predictCommand(): Command {
  const command = new Command("predict")
    .summary("find the likeliest missing links")
    .description("Find the likeliest missing links of a graph, and print source,target,probability as CSV.")
    .option("--out <file>", "write the result there, as .csv or .json");
  addShortHelp(command, {
    flags: {
      "--top": "how many links to list (default: 100)",
      "--pairs": "score the pairs of ids in this table instead",
      "--out": undefined,
      "--json": undefined,
      ...GRAPH_FLAGS,
    },
    examples: ["edges.csv --top 20", "edges.csv --pairs pairs.csv --out scored.csv"],
  });
  return addGraphFlags(addRunFlags(addOptionFlags(command, predictLinks.description))).action(predict);
}
