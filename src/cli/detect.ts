import { Command } from "commander";
import { splitTypes } from "../covariates/infer.js";
import { BlockfitError, counted, show } from "../errors.js";
import { columnNamed, isMissingValue } from "../graph/columns.js";
import { readGraph } from "../io/files.js";
import { jsonPieces, savedResult } from "../io/json.js";
import { formatOfName, graphPieces } from "../io/write-graph.js";
import { range } from "../linalg/matrix.js";
import { profile } from "../meaning/profile.js";
import { readableWarnings } from "../meaning/readable.js";
import { type Fit, NO_EDGES } from "../methods/fit.js";
import { ami, ari, misclassified, nmi } from "../metrics/agreement.js";
import { oneOf } from "../options.js";
import { stability } from "../stability/stability.js";
import { checkOutputs, holdsOnlyResult } from "./check-outputs.js";
import { addGraphFlags, addRunFlags, type FileFlags, fileOptions, nameList } from "./flags.js";
import { addShortHelp, GRAPH_FLAGS, type ShortHelp } from "./help.js";
import {
  addMethodFlags,
  methodHelp,
  methodOption,
  methodOptions,
  namedMethod,
  QUEUED_METHODS,
  runMethod,
} from "./methods.js";
import { print, printReport, say, sayWarnings, withProgress } from "./output.js";
import { addRedisFlags, type RedisFlags, redisOptions } from "./redis.js";
import { withFiles } from "./side-files.js";
import { describeFit, describeProfiles, describeStability, withFlags } from "./summary.js";

interface DetectFlags extends FileFlags, RedisFlags {
  method: string;
  seed?: number;
  truth?: string;
  profile?: boolean;
  stability?: boolean;
  columns?: string[];
  out?: string;
  report?: string;
  json?: boolean;
}

type Score = Record<"errors" | "nodes" | "nmi" | "ami" | "ari", number>;

/** Compares on the nodes that have a true label. */
function scorer(column: ArrayLike<unknown>, name: string): (fit: Fit) => Score {
  const nodes = range(column.length).filter((node) => !isMissingValue(column[node]));
  if (nodes.length === 0)
    throw new BlockfitError("invalid-data", `The column ${show(name)} has no values to compare with.`);
  const truth = nodes.map((node) => String(column[node]));
  return (fit) => {
    const found = nodes.map((node) => fit.labels[node]);
    return {
      errors: misclassified(truth, found),
      nodes: nodes.length,
      nmi: nmi(truth, found),
      ami: ami(truth, found),
      ari: ari(truth, found),
    };
  };
}

async function detect(path: string, flags: DetectFlags, command: Command): Promise<void> {
  const { method, seed, threads, out, report, columns = [] } = flags;
  for (const name of columns) oneOf("confidence", "stability")(name, "--columns");
  const { redis: _, ...given } = methodOptions(method, command);
  const remote = await redisOptions(flags);
  const format = formatOfName(out ?? "");
  await checkOutputs([out, report], [path, flags.nodes, given.pairCovariates, given.features]);
  // A result may be brought up to date in place.
  await checkOutputs([(await holdsOnlyResult(given.previous)) ? undefined : out, report], [given.previous]);
  const graph = await readGraph(path, {
    ...fileOptions(flags),
    keepOriginal: format === "graphml" || format === "gexf",
  });
  const options = await withFiles(given, graph, flags);
  const scoreOf =
    flags.truth === undefined ? undefined : scorer(columnNamed(graph.attributes, flags.truth), flags.truth);
  const fit = await withProgress((onProgress) =>
    runMethod(method, graph, { ...options, seed, threads, ...remote, onProgress }),
  );
  // To the library this is an ordinary state, but a file without edges is most likely the wrong file.
  if (fit.k === 0) throw new BlockfitError("invalid-graph", NO_EDGES);
  const stable =
    flags.stability || columns.includes("stability")
      ? await withProgress((onProgress) => stability(graph, fit, { fitOptions: options, seed, threads, onProgress }))
      : undefined;
  const score = scoreOf?.(fit);

  const { types } = splitTypes(Array.isArray(given.covariates) ? given.covariates : [], undefined);
  const profiled = flags.profile ? profile(graph, fit, { types }) : undefined;
  const result = { ...fit, method, score, stability: stable, ...profiled };
  if (out !== undefined) await print(graphPieces(graph, result, format, columns), out);
  if (report !== undefined) await printReport(report, path, result, { graph, types });
  if (flags.json) await print(jsonPieces(savedResult(result)));
  else if (out === undefined) await print(graphPieces(graph, result, "csv", columns));

  sayWarnings(readableWarnings(fit).map(withFlags));
  say(...describeFit(method, graph, fit, given));
  if (stable) say(...describeStability(stable));
  if (profiled) say(...describeProfiles(profiled));
  if (score)
    say(
      `${counted(score.errors, "error")} of ${score.nodes}; NMI ${score.nmi.toFixed(3)}, AMI ${score.ami.toFixed(3)}, ARI ${score.ari.toFixed(3)} (1 is a perfect match with ${flags.truth})`,
    );
}

const COMMON_HELP: ShortHelp = {
  flags: {
    "--out": "write the result as .csv, .json, .graphml or .gexf",
    "--report": "write an HTML page for exploring the communities",
    "--nodes": "a table with one row for each node, joined by id",
    "--profile": "describe each community's members and traits",
    "--stability": "test whether the communities survive losing edges",
    "--k": "the number of communities (default: estimated)",
    "--level": "take coarser or finer communities; 0 is the coarsest",
    "--source": "with --target: the columns of an edge's two ends",
    "--weight": GRAPH_FLAGS["--weight"],
    "--directed": GRAPH_FLAGS["--directed"],
    "--two-mode": GRAPH_FLAGS["--two-mode"],
    "--time": "each edge's date column; slice it with --window 1month",
    "--method": "use one particular method, such as leiden or sbm",
  },
  examples: [
    "edges.csv > communities.csv",
    "edges.xlsx --nodes people.csv --profile --report report.html",
    "network.graphml -k 4 --out communities.graphml",
  ],
  more: "For one method's flags: blockfit detect --method NAME --help",
};

export function detectCommand(): Command {
  const command = new Command("detect")
    .summary("find the communities in a graph")
    .description("Find the communities in a graph, and print id,community as CSV. The summary goes to standard error.")
    .addOption(methodOption())
    .option("--nodes <file>", "a table with one row for each node, joined by id")
    .option("--truth <column>", "score the result against this node column")
    .option("--profile", "describe each community: its central members, its links and its traits")
    .option("--stability", "fit 20 more times without a tenth of the edges, and score what holds")
    .option("--columns <names>", "add these to the CSV: confidence,stability", nameList)
    .option("--out <file>", "write the result there, as .csv, .json, .graphml or .gexf")
    .option("--report <file>", "write a report there: an HTML page, or as .svg its main picture");
  const method = namedMethod(process.argv);
  const own = method === undefined ? undefined : methodHelp(method);
  if (own) command.description(`${method}: ${own.summary}`);
  addShortHelp(command, own ?? COMMON_HELP);
  addMethodFlags(addRunFlags(command), method);
  addGraphFlags(command);
  return addRedisFlags(command, `Many machines (${QUEUED_METHODS.join(", ")}):`).action(detect);
}
