// From a file as it was saved to what it holds: plain bytes, sheets of cells, or NumPy's arrays.
import { setting, show } from "../errors.js";
import { decodeText, startsWith } from "./bytes.js";
import { gunzipIfNeeded } from "./gzip.js";
import { openSheet, type Sheet } from "./sheets.js";
import { Source } from "./source.js";
import { type Archive, isZip, openZip } from "./zip.js";
import { chooseMembers } from "./zip-members.js";

export type Contents = (
  | { bytes: Uint8Array }
  | { sheets: Sheet[]; format: "xlsx" | "parquet" }
  | { arrays: Archive }
) & {
  /** Opens the node table that came in the same zip archive. */
  nodes?: () => [Source, Uint8Array];
};

const FROM_PANDAS = '.to_csv("edges.csv", index=False)';
/** Formats that cannot be read, each with advice. They are recognised by their first bytes, read as Latin-1. */
const UNSUPPORTED: [start: string[], what: string][] = [
  [["ARROW1", "FEA1"], `Arrow or Feather. Convert it in Python: pandas.read_feather(file)${FROM_PANDAS}`],
  [
    ["\x80\x02", "\x80\x03", "\x80\x04", "\x80\x05"],
    'a Python pickle. If you trust it, convert it: networkx.write_graphml(pickle.load(open(file, "rb")), "graph.graphml")',
  ],
  [
    ["RDX2\n", "RDX3\n", "RDA2\n", "RDA3\n"],
    'RData. Convert it in R: igraph::write_graph(get(load(file)), "graph.graphml", "graphml")',
  ],
  [["X\n\0\0\0"], 'an RDS file. Convert it in R: igraph::write_graph(readRDS(file), "graph.graphml", "graphml")'],
  [
    ["MATLAB 5", "MATLAB 7"],
    'a MATLAB file. Convert it in Python: scipy.io.mmwrite("graph.mtx", scipy.io.loadmat(file)["A"])',
  ],
  [["\x89HDF"], 'HDF5. Convert it in Python: numpy.save("graph.npy", h5py.File(file)[name])'],
  [["SQLite format"], 'an SQLite database. Convert it: sqlite3 -csv -header FILE "select * from edges" > edges.csv'],
  [
    ["\xe2\x9b\xbe gt"],
    'in graph-tool\'s format. Convert it in Python: graph_tool.load_graph(file).save("graph.graphml")',
  ],
  [["\xd0\xcf\x11\xe0"], "an old or encrypted Excel workbook. Save it as .xlsx without a password, or as CSV"],
  [
    ["LEDA.GRAPH"],
    'in LEDA\'s format. Convert it in Python: networkx.write_graphml(networkx.read_leda(file), "graph.graphml")',
  ],
  [["%PDF-"], "a PDF. Export its table as CSV"],
  [
    Array.from({ length: 9 }, (_, level) => `BZh${level + 1}1AY`),
    "compressed with bzip2. Decompress it first: bunzip2 FILE",
  ],
  [["\xfd7zX"], "compressed with xz. Decompress it first: unxz FILE"],
  [["(\xb5/\xfd"], "compressed with zstd. Decompress it first: unzstd FILE"],
];
/** The same for zip archives, which are recognised by the name of a file inside. */
const UNSUPPORTED_ZIPS: [member: RegExp, what: string][] = [
  [/^content\.xml$/, "an OpenDocument file. Save it as .xlsx or CSV"],
  [/^xl\/workbook\.bin$/, "a binary Excel workbook. Save it as .xlsx"],
  [
    /data\.pkl$/,
    'a PyTorch pickle. If you trust it, convert it: numpy.savez("graph.npz", edge_index=torch.load(file).edge_index)',
  ],
  [/^Project_xml$/, "a Gephi project. In Gephi, export the graph as GEXF"],
  [/^CytoscapeSession/, "a Cytoscape session. In Cytoscape, export the network as .cyjs or GraphML"],
];

function refuseUnsupported(source: Source, bytes: Uint8Array): void {
  const head = String.fromCharCode(...bytes.subarray(0, 264));
  // A gene may be called FEA1, so a signature of plain letters counts only where bytes that are not text follow.
  const isBinary = bytes.subarray(0, 4096).some((byte) => byte < 9 || (byte > 13 && byte < 26));
  const [, what] =
    UNSUPPORTED.find(([starts]) =>
      starts.some((start) => head.startsWith(start) && (isBinary || start.length > 4 || /[^ -~]/.test(start))),
    ) ?? [];
  if (what) throw source.error(`The file is ${what}.`);
  if (isBinary && head.startsWith("ustar", 257))
    throw source.error("The file is a tar archive. Unpack it first: tar -xf FILE.");
}

/** A gene may be called PAR1, but no text goes on with a control character or ends its length with a zero byte. */
function isParquet(bytes: Uint8Array): boolean {
  return startsWith(bytes, 0x50, 0x41, 0x52, 0x31) && (bytes[4] === 0x15 || bytes.at(-5) === 0);
}

async function plainContents(source: Source, bytes: Uint8Array): Promise<Contents> {
  refuseUnsupported(source, bytes);
  if (source.options.sheet !== undefined)
    throw source.error(`The file is not a workbook, so it has no sheets. Leave out ${setting("sheet")}.`);
  if (!isParquet(bytes)) return { bytes };
  const { readParquet } = await import("./parquet.js");
  return { sheets: [await readParquet(source, bytes)], format: "parquet" };
}

/** Of several files in a zip archive, `tableNames` finds the one to read, and `nodeNames` its node table. */
export async function unwrap(
  source: Source,
  packed: Uint8Array,
  tableNames: readonly string[] = [],
  nodeNames: readonly string[] = [],
): Promise<Contents> {
  const bytes = await gunzipIfNeeded(source, packed);
  if (!isZip(bytes)) return plainContents(source, bytes);

  // Workbooks and NumPy's .npz files are zip archives too, so look for those first.
  const archive = await openZip(source, bytes);
  const { names } = archive;
  if (names.includes("xl/workbook.xml")) {
    const { readSheets } = await import("./workbook.js");
    return { sheets: readSheets(source, archive), format: "xlsx" };
  }
  if (names.length > 0 && names.every((name) => name.endsWith(".npy"))) return { arrays: archive };
  const [, what] = UNSUPPORTED_ZIPS.find(([member]) => names.some((name) => member.test(name))) ?? [];
  if (what) throw source.error(`The file is ${what}.`);

  // In an ordinary archive, pick the file of edges and perhaps one of nodes.
  const { main, nodes } = chooseMembers(source, names, tableNames, nodeNames);
  source.notes.push(`${show(main)} in a zip archive`);
  source.member = main;
  const member = await gunzipIfNeeded(source, archive.read(main));
  if (isZip(member)) throw source.error(`The zip archive holds another archive, ${show(main)}. Unpack it first.`);
  const contents = await plainContents(source, member);
  if (nodes === undefined) return contents;
  const openNodes = (): [Source, Uint8Array] => {
    const { encoding, decimal } = source.options;
    const table = new Source(`${source.name} (${nodes})`, { encoding, decimal });
    table.notes.push(`${show(nodes)} in the zip archive`);
    return [table, archive.read(nodes)];
  };
  return { ...contents, nodes: openNodes };
}

/** A table's text, and the source to read it by. In a workbook, a sheet with one of `sheetNames` is preferred. */
export async function textOf(
  source: Source,
  contents: Contents,
  sheetNames: readonly string[],
): Promise<[Source, string]> {
  if ("sheets" in contents) return openSheet(source, contents.sheets, sheetNames);
  if ("arrays" in contents) throw source.error("The file holds NumPy arrays, but a table is needed here.");
  return [source, await decodeText(source, contents.bytes)];
}

export async function tableText(
  source: Source,
  packed: Uint8Array,
  ...sheetNames: string[]
): Promise<[Source, string]> {
  return textOf(source, await unwrap(source, packed, sheetNames), sheetNames);
}
