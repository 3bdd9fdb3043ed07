// One network for each subject, from a long table, a .npy stack, or a matrix each.
import { show } from "../errors.js";
import { checkStudySize } from "../methods/regression/responses.js";
import type { NetworkStack } from "../methods/regression/types.js";
import { type MatrixLayout, matrixLayout } from "./formats/adjacency.js";
import { readLargeLongTable, readLongTable } from "./formats/long-table.js";
import { isNpy, readNpy } from "./formats/npy.js";
import { isMissing, parseFlag } from "./numbers.js";
import type { Source } from "./source.js";
import { Table } from "./table.js";
import { textOf, unwrap } from "./unwrap.js";

/** A .npy array is subjects by nodes by nodes, or nodes by nodes by subjects. */
export async function networksFromBytes(source: Source, packed: Uint8Array): Promise<NetworkStack> {
  const contents = await unwrap(source, packed);
  if (!("bytes" in contents && isNpy(contents.bytes))) {
    const quick = "bytes" in contents ? await readLargeLongTable(source, contents.bytes) : undefined;
    return quick ?? readLongTable(...(await textOf(source, contents, ["edges", "links", "networks"])));
  }
  const { shape, values } = readNpy(source, contents.bytes);
  const [a, b, c] = shape;
  if (shape.length !== 3 || (b !== c && a !== b))
    throw source.error(`The array is ${shape.join(" by ")}, but must be subjects by nodes by nodes.`);
  return b === c
    ? { nodes: b, values }
    : {
        nodes: b,
        values: new Float32Array(values.length).map((_, at) => values[(at % (a * b)) * c + Math.floor(at / (a * b))]),
      };
}

/** An edge that was not measured must not pass for 0. Only the diagonal and one whole triangle may be left empty. */
function completeMatrix(table: Table, { ids, columns, rowNames, firstLine }: MatrixLayout): Float32Array {
  const n = ids.length;
  const skip = Number(rowNames);
  const values = new Float32Array(n * n);
  const triangles = [0, 1].map((): { gaps: number; first?: Error } => ({ gaps: 0 }));
  table.decimalMark(firstLine, (column) => column >= skip);
  let from = 0;
  table.forEach(firstLine, (row) => {
    const { cells, line } = row;
    table.checkWidth(row, n + skip);
    if (cells.length < n + skip)
      throw table.source.error(`The row has ${cells.length - skip} entries, but the matrix has ${n} columns.`, line);
    for (let column = 0; column < n; column++) {
      const cell = cells[column + skip];
      const to = columns?.[column] ?? column;
      if (cell === "0" || to === from) continue;
      const entry = (): string => `The entry from ${show(ids[from])} to ${show(ids[to])}`;
      if (cell !== "" && !isMissing(cell, true)) {
        values[from * n + to] = parseFlag(cell) ?? table.number(cell, line, entry);
        continue;
      }
      const triangle = triangles[Number(column > from)];
      triangle.gaps++;
      triangle.first ??= table.source.error(
        `${entry()} is ${cell ? show(cell) : "empty"}. Write 0 if there is no edge. If it is missing, fill it in, or leave out the subject or one of the nodes.`,
        line,
      );
    }
    from++;
  });
  const [fuller, emptier] = triangles.sort((a, b) => a.gaps - b.gaps);
  const fault = fuller.first ?? (emptier.gaps < (n * (n - 1)) / 2 ? emptier.first : undefined);
  if (fault) throw fault;
  return values;
}

async function readOneMatrix(
  source: Source,
  packed: Uint8Array,
): Promise<{ ids: string[]; values: ArrayLike<number> }> {
  const contents = await unwrap(source, packed);
  if ("bytes" in contents && isNpy(contents.bytes)) {
    const { shape, values } = readNpy(source, contents.bytes);
    if (shape.length !== 2 || shape[0] !== shape[1])
      throw source.error(`The array is ${shape.join(" by ")}, but must be a square matrix.`);
    return { ids: Array.from({ length: shape[0] }, (_, node) => String(node)), values };
  }
  const table = new Table(...(await textOf(source, contents, [])));
  const layout = matrixLayout(table);
  if (!layout)
    throw source.error(
      "The table is not a square matrix. If it lists every subject's edges, give it in place of its folder.",
    );
  return { ids: layout.ids, values: completeMatrix(table, layout) };
}

/** `open` gives each subject's file. Named matrices may list their nodes in any order. */
export async function stackMatrices(
  subjects: readonly string[],
  open: (index: number) => Promise<[Source, Uint8Array]>,
): Promise<NetworkStack> {
  let stack: { nodes: number; ids: string[]; values: Float32Array } | undefined;
  for (const index of subjects.keys()) {
    const [source, bytes] = await open(index);
    const { ids, values } = await readOneMatrix(source, bytes);
    const n = ids.length;
    source.at(undefined, () => checkStudySize(n, subjects.length));
    stack ??= { nodes: n, ids, values: new Float32Array(subjects.length * n * n) };
    if (n !== stack.nodes)
      throw source.error(
        `The matrix is ${n} by ${n}, but that of subject ${show(subjects[0])} is ${stack.nodes} by ${stack.nodes}.`,
      );
    const positions = ids.map((id) => stack?.ids.indexOf(id) ?? -1);
    if (positions.includes(-1))
      throw source.error(
        `The node ${show(ids[positions.indexOf(-1)])} is not in the matrix of subject ${show(subjects[0])}.`,
      );
    for (let at = 0; at < n * n; at++)
      stack.values[(index * n + positions[Math.floor(at / n)]) * n + positions[at % n]] = values[at];
  }
  return { nodes: 0, values: [], ...stack, subjects };
}
