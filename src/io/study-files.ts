// A regression study's files, in Node.
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { BlockfitError } from "../errors.js";
import type { NodeId } from "../graph/collector.js";
import type { NetworkStack } from "../methods/regression/types.js";
import { checkOptions, satisfying } from "../options.js";
import { type GraphFileOptions, graphFileChecks, type TableOptions, tableChecks } from "./file-options.js";
import { openFile } from "./files.js";
import { SUBJECT_ID_NAMES } from "./formats/long-table.js";
import { networksFromBytes, stackMatrices } from "./networks.js";
import { NODE_ID_NAMES, readKeyedTable } from "./node-table.js";
import { tableText } from "./unwrap.js";

/** The options of {@link readNetworks}. */
export interface ReadNetworksOptions extends TableOptions, Pick<GraphFileOptions, "weight"> {
  /** A table with one row for each subject. */
  subjects?: string;
}

/** What {@link readNetworks} returns: the two arguments of `regressNetworks`, and what was guessed on the way. */
export interface StudyFiles {
  networks: NetworkStack;
  /** The subject table's columns as text, with its ids as `subject`. */
  covariates: Map<string, (string | undefined)[]>;
  warnings: string[];
}

const MATRIX_FILE = /^([^.].*?)\.(csv|tsv|txt|dat|npy|xlsx|parquet)(\.gz)?$/i;

async function readFolder(folder: string, options: ReadNetworksOptions): Promise<NetworkStack> {
  const table = options.subjects === undefined ? undefined : await stat(options.subjects).catch(() => undefined);
  const names: string[] = [];
  for (const name of (await readdir(folder))
    .filter((name) => MATRIX_FILE.test(name))
    .sort(new Intl.Collator("en", { numeric: true }).compare)) {
    if ((await stat(join(folder, name))).ino !== table?.ino) names.push(name);
  }
  const subjects = names.map((name) => name.replace(MATRIX_FILE, "$1"));
  const repeated = subjects.find((subject, i) => subjects.indexOf(subject) !== i);
  if (names.length === 0 || repeated)
    throw new BlockfitError(
      "invalid-file",
      `${folder}: Expected one .csv, .tsv, .txt, .npy, .xlsx or .parquet matrix for each subject${repeated ? `, but ${repeated} has two` : ""}.`,
    );
  return stackMatrices(subjects, (index) => openFile(join(folder, names[index]), { ...options, format: "matrix" }));
}

/**
 * Reads a long table (subject, source, target, weight), a .npy stack, or a folder of matrices named by subject.
 *
 * @example
 * import { readNetworks } from "blockfit/node";
 * const { networks, covariates } = await readNetworks("scans.csv", { subjects: "subjects.csv" });
 * console.log(networks.nodes, [...covariates.keys()]);
 */
export async function readNetworks(path: string, options: ReadNetworksOptions = {}): Promise<StudyFiles> {
  checkOptions("readNetworks", options, {
    ...tableChecks(),
    weight: graphFileChecks().weight,
    subjects: satisfying("a file's path", (value) => typeof value === "string"),
  });
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  const file = isFolder ? undefined : await openFile(path, { ...options });
  const networks = file ? await networksFromBytes(...file) : await readFolder(path, options);
  const warnings = file?.[0].warnings ?? [];
  if (options.subjects === undefined) return { networks, covariates: new Map(), warnings };
  const [source, bytes] = await openFile(options.subjects, { encoding: options.encoding, decimal: options.decimal });
  const known = new Set(networks.subjects);
  const { ids, columns } = readKeyedTable(
    ...(await tableText(source, bytes, "subjects", "participants", "covariates")),
    SUBJECT_ID_NAMES,
    (id) => known.has(id),
    !networks.subjects,
  );
  return { networks, covariates: new Map([["subject", ids], ...columns]), warnings: [...warnings, ...source.warnings] };
}

/** A node table's columns, with its ids as `id`. Without ids, its rows follow the nodes' order. */
export async function readRegions(
  path: string,
  nodes: readonly NodeId[],
  options: TableOptions,
): Promise<Map<string, ArrayLike<unknown>>> {
  const known = new Set(nodes.map(String));
  const text = await tableText(...(await openFile(path, options)), "nodes", "regions");
  const { ids, columns } = readKeyedTable(...text, NODE_ID_NAMES, (id) => known.has(id), true);
  return new Map([...columns, ["id", ids]]);
}
