// Tells a network's file from its node table.
export interface Files {
  graph?: File;
  nodes?: File;
}

const HEAD_BYTES = 4096;

/** The cells of a text table's first line, or none for any other file. */
export async function firstRow(file: File): Promise<string[]> {
  // A file that cannot be opened is left for the reader to explain.
  const head = await file
    .slice(0, HEAD_BYTES)
    .text()
    .catch(() => "");
  const [line] = head.split(/[\r\n]/);
  if (/^[<{[]|[\0\uFFFD]/.test(line)) return [];
  return line.split(/[,;\t|]/.exec(line)?.[0] ?? " ").map((cell) => cell.trim().replace(/^"|"$/g, ""));
}

/** The header decides where it can, and otherwise the file's name. */
async function isNodeTable(file: File): Promise<boolean> {
  const cells = await firstRow(file);
  if (cells.some((cell) => /^(source|target|from|to|src|dst|node_?[12ab])$/i.test(cell))) return false;
  if (/edge|link|matrix|adjacen|\.(gml|graphml|gexf|json|net)/i.test(file.name)) return false;
  return /^(id|node|node.?id|vertex)$/i.test(cells[0] ?? "") || /node|vert|attr|meta|label/i.test(file.name);
}

/** Of two files that look alike, the smaller is the node table. */
export async function rolesOf(files: readonly File[]): Promise<Files> {
  if (files.length > 2) throw new Error("Drop at most two files: a network and its node table.");
  const judged = await Promise.all(files.map(async (file) => ({ file, isTable: await isNodeTable(file) })));
  const [first, second] = judged.sort((a, b) => Number(a.isTable) - Number(b.isTable) || b.file.size - a.file.size);
  return !second && first.isTable ? { nodes: first.file } : { graph: first.file, nodes: second?.file };
}
