import { Command, InvalidArgumentError } from "commander";
import { splitTypes } from "../covariates/infer.js";
import { BlockfitError } from "../errors.js";
import { columnNamed } from "../graph/columns.js";
import { jsonPieces, savedResult } from "../io/json.js";
import { type ReadNetworksOptions, readNetworks, readRegions } from "../io/study-files.js";
import { formatOfName } from "../io/write-graph.js";
import { range } from "../linalg/matrix.js";
import { repeatWarnings } from "../methods/regression/clusters.js";
import { regressNetworks } from "../methods/regression/methods.js";
import type { RegressionOptions } from "../methods/regression/types.js";
import { checkOutputs } from "./check-outputs.js";
import { addRunFlags, addTableFlags } from "./flags.js";
import { addShortHelp } from "./help.js";
import { addOptionFlags } from "./methods.js";
import { print, printReport, say, sayWarnings, withProgress } from "./output.js";
import { addRedisFlags, type RedisFlags, redisOptions } from "./redis.js";
import { describeRegression, effectsCsv } from "./regress-output.js";

interface RegressFlags extends ReadNetworksOptions, RedisFlags, Omit<RegressionOptions, "covariates" | "nodes"> {
  nodes?: string;
  details?: boolean;
  covariates?: string[];
  out?: string;
  report?: string;
  json?: boolean;
}

function referenceLevel(text: string, earlier: RegressionOptions["reference"]): RegressionOptions["reference"] {
  const [, column, level] = text.match(/^([^=]+)=(.+)$/s) ?? [];
  if (column === undefined) throw new InvalidArgumentError("It must be a column and a level, as in genotype=B6.");
  return { ...earlier, [column]: level };
}

async function regress(path: string, flags: RegressFlags): Promise<void> {
  const {
    subjects,
    delimiter,
    decimal,
    encoding,
    header,
    sheet,
    weight,
    out,
    report,
    json,
    redis,
    redisTimeout,
    covariates: chosen,
    nodes,
    details: _,
    ...options
  } = flags;
  const remote = await redisOptions({ redis, redisTimeout });
  if (out !== undefined && !["csv", "json"].includes(formatOfName(out)))
    throw new BlockfitError("invalid-option", "regress writes CSV or JSON. End the name in .csv or .json.");
  await checkOutputs([out, report], [path, subjects, nodes]);
  const {
    networks,
    covariates: table,
    warnings,
  } = await readNetworks(path, { subjects, delimiter, decimal, encoding, header, sheet, weight });
  const others = [...table.keys()].slice(1);
  const { names, types } = splitTypes(chosen ?? others, undefined);
  const { cluster } = options;
  if (cluster === undefined)
    warnings.push(...repeatWarnings([], new Map([...table].slice(1).filter(([name]) => !names.includes(name)))));
  const clusterColumn = cluster === undefined ? undefined : columnNamed(table, cluster);
  const covariates = new Map([
    ...[...table].slice(0, 1),
    ...names.map((name) => [name, columnNamed(table, name)] as const).filter(([, column]) => column !== clusterColumn),
  ]);
  if (cluster !== undefined && clusterColumn) covariates.set(cluster, clusterColumn);
  const regions =
    nodes === undefined ? undefined : await readRegions(nodes, networks.ids ?? range(networks.nodes), { encoding });
  const found = await withProgress((onProgress) =>
    regressNetworks(networks, { ...options, covariates, types, nodes: regions, ...remote, onProgress }),
  );
  const fit = { ...found, warnings: [...warnings, ...found.warnings] };

  const csv = (): Iterable<string> => effectsCsv(fit, flags);
  if (out !== undefined) await print(/\.json$/i.test(out) ? jsonPieces(savedResult(fit)) : csv(), out);
  if (report !== undefined) await printReport(report, path, fit);
  if (json) await print(jsonPieces(savedResult(fit)));
  else if (out === undefined) await print(csv());

  sayWarnings(fit.warnings);
  if (fit.terms.length === 0)
    sayWarnings(["There are no covariates, so there can be no effects. Give them with --subjects."]);
  say(...describeRegression(fit, networks.values.length / (networks.nodes * networks.nodes)));
}

export function regressCommand(): Command {
  const command = new Command("regress")
    .summary("find the connections that change with subjects' covariates")
    .description("Regress one network for each subject on the subjects' covariates, and print the effects as CSV.")
    .argument("<edges>", "a table of subject,source,target[,weight]; a folder of matrices; or a .npy stack")
    .option("--subjects <file>", "a table with one row for each subject")
    .option("--reference <column=level>", "a categorical covariate's baseline; may be repeated", referenceLevel)
    .option("--details", "add standard errors, intervals and p-values to the CSV")
    .option("--out <file>", "write the result there: JSON if the name ends in .json, otherwise CSV")
    .option("--report <file>", "write a report there: an HTML page, or as .svg its main picture");
  addShortHelp(command, {
    flags: {
      "--subjects": undefined,
      "--covariates": "the subjects' columns to use (default: all)",
      "--reference": "the category to compare the others with",
      "--fdr": "keep the effects at this false discovery rate",
      "--permutations": "test each covariate on the whole network",
      "--cluster": "the column that groups one person's networks",
      "--adjust-mean": "allow for each subject's overall strength",
      "--details": "add standard errors, intervals and p-values",
      "--out": "write the result as .csv or .json",
      "--report": "write an HTML page about the effects",
    },
    examples: [
      "edges.csv --subjects subjects.csv > effects.csv",
      "scans/ --subjects subjects.csv --covariates age --fdr 0.05",
    ],
  });
  addRunFlags(addOptionFlags(command, regressNetworks.description))
    .optionsGroup("Reading (detected when left out):")
    .option("--weight <column>", "the column that holds edge values");
  return addRedisFlags(addTableFlags(command), "Many machines:").action(regress);
}
