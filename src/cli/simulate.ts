import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { Command, Option } from "commander";
import { counted } from "../errors.js";
import { csvPieces, zipColumns } from "../io/csv.js";
import { fileError, writeAtomically } from "../io/files.js";
import { npyPieces } from "../io/formats/npy.js";
import { jsonPieces } from "../io/json.js";
import { range } from "../linalg/matrix.js";
import { type Simulation, simulateDcsbm, simulateSbm } from "../simulate/block-model.js";
import { simulateBcdc } from "../simulate/covariate-designs.js";
import { simulateGlmSbm } from "../simulate/glm-sbm.js";
import { type NetworksDesignOptions, type NetworksSimulation, simulateNetworks } from "../simulate/networks.js";
import { type McemSimulation, simulateMcem } from "../simulate/pair-design.js";
import { numberList, numberRows, numberValue } from "./flags.js";
import { print, say } from "./output.js";

type Flag = [flags: string, help: string, parse: (text: string) => unknown];
type Files = Record<string, Iterable<string | Uint8Array>>;

interface Output {
  /** edges.csv among them. */
  files: Files;
  facts: Record<string, unknown>;
  summary: string;
}

interface Model {
  description: string;
  flags: Flag[];
  run(options: never): Output;
}

function graphOutput({ graph, labels }: Simulation, more: Record<string, unknown[]> = {}): Output {
  function* edges(): Generator<unknown[]> {
    for (const [source, target] of graph.edges()) yield [source, target];
  }
  const files = {
    "edges.csv": csvPieces(["source", "target"], edges()),
    "nodes.csv": csvPieces(
      ["id", "label", ...graph.attributes.keys(), ...Object.keys(more)],
      zipColumns([graph.ids, labels, ...graph.attributes.values(), ...Object.values(more)]),
    ),
  };
  const summary = `${counted(graph.nodeCount, "node")} and ${counted(graph.edgeCount, "edge")}`;
  return { files, summary, facts: { nodes: graph.nodeCount, edges: graph.edgeCount, labels } };
}

function pairOutput(simulation: McemSimulation): Output {
  const { graph, pairCovariates, blockLogOdds, effects } = simulation;
  const { files, facts, summary } = graphOutput(simulation);
  const matrices = Object.values(pairCovariates);
  function* pairs(): Generator<number[]> {
    for (let i = 0; i < graph.nodeCount; i++)
      for (let j = 0; j < i; j++) yield [j, i, ...matrices.map((rows) => rows[i][j])];
  }
  if (matrices.length > 0)
    files["pairs.csv"] = csvPieces(["source", "target", ...Object.keys(pairCovariates)], pairs());
  return { files, summary, facts: { ...facts, blockLogOdds, effects } };
}

function studyOutput(
  { networks: { nodes, values }, covariates, effects }: NetworksSimulation,
  directed = false,
): Output {
  const subjects = range(values.length / (nodes * nodes));
  function* edges(): Generator<number[]> {
    for (const [at, value] of values.entries()) {
      const [source, target] = [Math.floor(at / nodes) % nodes, at % nodes];
      if (value !== 0 && (directed || source < target)) yield [Math.floor(at / (nodes * nodes)), source, target, value];
    }
  }
  const files = {
    "edges.csv": csvPieces(["subject", "source", "target", "weight"], edges()),
    "subjects.csv": csvPieces(
      ["subject", ...Object.keys(covariates)],
      zipColumns([subjects, ...Object.values(covariates)]),
    ),
    "effects.csv": csvPieces(["source", "target", "covariate", "estimate"], effects.map(Object.values)),
  };
  return {
    files,
    facts: { nodes, subjects: subjects.length, effects },
    summary: `${subjects.length} networks of ${nodes} nodes`,
  };
}

const BLOCK_FLAGS: Flag[] = [
  ["-n, --nodes <n>", "the number of nodes (default: 1000)", numberValue],
  ["-k, --k <n>", "the number of blocks (default: 2)", numberValue],
  ["--shares <list>", "the blocks' relative sizes: 5,3,2", numberList],
  ["--sizes <list>", "the blocks' exact sizes: 100,50", numberList],
  ["--mean-degree <x>", "(default: 10)", numberValue],
  ["--mixing <x>", "the share of edges placed regardless of community (default: 0.2)", numberValue],
  ["--probabilities <rows>", 'the link probabilities, in place of the last two: "0.1,0.01;0.01,0.1"', numberRows],
];

function sized<Options extends { sizes?: unknown }>(options: Options): Options {
  return options.sizes ? options : { nodes: 1000, ...options };
}

const MODELS: Record<string, Model> = {
  sbm: {
    description: "stochastic block model",
    flags: BLOCK_FLAGS,
    run: (options) => graphOutput(simulateSbm(sized(options))),
  },
  dcsbm: {
    description: "degree-corrected block model, with heavy-tailed degrees",
    flags: [...BLOCK_FLAGS, ["--exponent <x>", "the exponent of the degrees' power law (default: 3)", numberValue]],
    run: (options) => graphOutput(simulateDcsbm(sized(options))),
  },
  bcdc: {
    description: "block model with node covariates, from the BCDC paper",
    flags: [
      ["--design <name>", "continuous (default), categorical, multinomial or sparse", String],
      ["-n, --nodes <n>", "the number of nodes (default: 150, and 800 for sparse)", numberValue],
      ["--probability <x>", "the link probability inside a community (default: 0.1)", numberValue],
      ["--out-in-ratio <x>", "the link probability between communities over that inside (default: 0.3)", numberValue],
      ["--signal <x>", "continuous: half the distance between the two means (default: 1)", numberValue],
    ],
    run: (options: object) => graphOutput(simulateBcdc({ design: "continuous", ...options })),
  },
  "glm-sbm": {
    description: "two groups made by a linear classifier of node features: a benchmark for graph neural networks",
    flags: [
      ["-n, --nodes <n>", "the number of nodes (default: 1000)", numberValue],
      ["--nodes-per-feature <x>", "the paper's alpha (default: 3)", numberValue],
      ["--mean-degree <x>", "(default: 5)", numberValue],
      ["--signal <x>", "the paper's lambda (default: 1)", numberValue],
      ["--prior <name>", "gaussian (default) or rademacher weights", String],
      ["--known-share <x>", "the share of labels shown in the column known (default: 0)", numberValue],
    ],
    run(options) {
      const { graph, labels, known, features, weights, affinities } = simulateGlmSbm(options);
      const { files, facts, summary } = graphOutput(
        { graph, labels },
        { known: Array.from(known, (label) => (label < 0 ? "" : label)) },
      );
      files["features.npy"] = npyPieces([features.rows, features.columns], features.values);
      files["weights.npy"] = npyPieces([weights.length], weights);
      return { files, facts: { ...facts, affinities }, summary: `${summary}, affinities ${affinities.join(";")}` };
    },
  },
  networks: {
    description: "one network for each subject, from the regression paper",
    flags: [
      ["--design <name>", "low-rank (default), individual, blocks or latent-factors", String],
      ["-n, --nodes <n>", "the number of nodes (default: 50)", numberValue],
      ["--subjects <n>", "(default: 200)", numberValue],
      ["--rank <n>", "(default: 2)", numberValue],
      ["--covariate-count <n>", "how many covariates (default: 10 for low-rank)", numberValue],
      ["--slope-share <x>", "the share of slopes that are not zero (default: 0.1)", numberValue],
      ["--effect <x>", "their size (default: 2)", numberValue],
      ["--probability <x>", "blocks: the link probability inside a community (default: 0.3)", numberValue],
      ["--family <name>", "binomial (default), poisson or gaussian", String],
      ["--directed", "draw each direction separately", () => true],
    ],
    run: (options: NetworksDesignOptions) => studyOutput(simulateNetworks(options), options.directed),
  },
  mcem: {
    description: "block model with pair covariates, from the Monte Carlo EM paper",
    flags: [
      ["--design <name>", "nodes (default: covariates group and age), or pairs (the paper's, in pairs.csv)", String],
      ["-n, --nodes <n>", "the number of nodes (default: 1000)", numberValue],
      ["--shares <list>", "the blocks' relative sizes (default: 1,1,1)", numberList],
      ["--mean-degree <x>", "(default: 8)", numberValue],
      ["--out-in-ratio <x>", "the odds of a link between communities over those inside (default: 0.04)", numberValue],
      ["--effects <list>", "the covariates' effects", numberList],
    ],
    run: (options: object) => pairOutput(simulateMcem({ design: "nodes", ...options })),
  },
};

async function simulate(model: Model, { out, json, ...options }: { out?: string; json?: boolean }): Promise<void> {
  const { files, facts, summary } = model.run(options as never);
  if (out !== undefined) {
    await mkdir(out, { recursive: true }).catch((cause) => Promise.reject(fileError(out, cause)));
    for (const [name, pieces] of Object.entries(files)) await writeAtomically(join(out, name), pieces);
  }
  const written = out === undefined ? [] : Object.keys(files).map((name) => join(out, name));
  const edges = files["edges.csv"] as Iterable<string>;
  if (json)
    await print(
      jsonPieces({ ...facts, files: written, edgesCsv: out === undefined ? [...edges].join("") : undefined }),
    );
  else if (out === undefined) await print(edges);
  say(out === undefined ? summary : `${summary}: wrote ${written.join(", ")}`);
}

export function simulateCommand(): Command {
  const command = new Command("simulate").description("draw a graph with planted communities");
  for (const [name, model] of Object.entries(MODELS)) {
    const subcommand = command.command(name).description(model.description);
    for (const [flags, help, parse] of model.flags) subcommand.addOption(new Option(flags, help).argParser(parse));
    subcommand
      .option("--seed <n>", "the same seed gives the same graph (default: 1)", numberValue)
      .option("--out <folder>", "write edges.csv and the truth there, instead of printing the edges")
      .option("--json", "print JSON")
      .action((flags) => simulate(model, flags));
  }
  return command;
}
