import { Command, InvalidArgumentError, Option } from "commander";
import { splitTypes } from "../covariates/infer.js";
import { BlockfitError } from "../errors.js";
import { columnNamed } from "../graph/columns.js";
import { jsonPieces, savedResult } from "../io/json.js";
import { type ReadNetworksOptions, readNetworks, readRegions } from "../io/study-files.js";
import { formatOfName } from "../io/write-graph.js";
import { range } from "../linalg/matrix.js";
import { regressNetworks } from "../methods/regression/regress.js";
import { FAMILIES, type RegressionOptions } from "../methods/regression/types.js";
import { addRunFlags, addTableFlags, nameList, numberOrRange, numberValue } from "./flags.js";
import { checkOutputs, print, printReport, say, sayWarnings, withProgress } from "./output.js";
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
  const { names, types } = splitTypes(chosen ?? [...table.keys()].slice(1), undefined);
  const covariates = new Map([
    ...[...table].slice(0, 1),
    ...names.map((name) => [name, columnNamed(table, name)] as const),
  ]);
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
    .option(
      "--covariates <columns>",
      "its columns to use, each with an optional type: age,site:categorical (default: all)",
      nameList,
    )
    .addOption(new Option("--family <name>", "the edges' distribution (default: inferred)").choices(FAMILIES))
    .option("--rank <n>", "the intercept's rank, or a range (default: by eBIC)", numberOrRange)
    .option("--sparsity <n>", "how many effects to keep (default: by eBIC)", numberOrRange)
    .option("--fdr <rate>", "select effects at this false discovery rate, instead of by eBIC", numberValue)
    .option(
      "--permutations <n>",
      "test each covariate on all edges together, and on connected sets of them",
      numberValue,
    )
    .option(
      "--component-threshold <p>",
      "the p-value below which an edge joins such a set (default: 0.005)",
      numberValue,
    )
    .option("--reference <column=level>", "a categorical covariate's baseline; may be repeated", referenceLevel)
    .option("--nodes <file>", "a table of the nodes' ids, names and groups")
    .option("--details", "add standard errors, intervals and p-values to the CSV")
    .option("--directed", "the networks are directed (default: inferred)")
    .option("--no-directed", "they are not")
    .option("-k, --k <n>", "node communities to find (default: the rank)", numberValue)
    .option("--resamples <n>", "refit this many resamples, for how often each effect is selected", numberValue)
    .option("--ridge <x>", "the precision of the prior on slopes (default: 0.16)", numberValue)
    .option("--tolerance <x>", "how closely to converge", numberValue)
    .option("--max-iterations <n>", "when to give up", numberValue)
    .option("--out <file>", "write the result there: JSON if the name ends in .json, otherwise CSV")
    .option("--report <file>", "write an HTML page of pictures there");
  addRunFlags(command)
    .optionsGroup("Reading (detected when left out):")
    .option("--weight <column>", "the column that holds edge values");
  return addRedisFlags(addTableFlags(command), "Many machines:").action(regress);
}
