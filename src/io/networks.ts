// One network for each subject, from a long table, a .npy stack, or a matrix each.
import { show } from "../errors.js";
import { Collector } from "../graph/collector.js";
import { checkStudySize } from "../methods/regression/responses.js";
import type { NetworkStack } from "../methods/regression/types.js";
import { forEachEntry, matrixLayout } from "./formats/adjacency.js";
import { edgeColumns, namedEnds } from "./formats/edge-columns.js";
import { isNpy, readNpy } from "./formats/npy.js";
import { looksNumeric } from "./numbers.js";
import type { Source } from "./source.js";
import { findColumn, Table } from "./table.js";
import { textOf, unwrap } from "./unwrap.js";

export const SUBJECT_ID_NAMES = ["subject", "subjectid", "participant", "participantid", "sample", "id", "name"];

function longTableColumns(table: Table): {
  subject: number;
  source: number;
  target: number;
  weight?: number;
  width: number;
  firstLine: number;
} {
  const [{ cells, line }, second] = table.sample;
  if (table.width < 3) throw table.source.error("A long table needs the columns subject, source and target.", line);
  const wordsAboveNumbers = cells.some(
    (cell, column) => !looksNumeric(cell) && looksNumeric(second?.cells[column] ?? ""),
  );
  const named = findColumn(cells, SUBJECT_ID_NAMES);
  if (!(table.source.options.header ?? (named >= 0 || namedEnds(cells) || wordsAboveNumbers))) {
    return {
      subject: 0,
      source: 1,
      target: 2,
      weight: table.width > 3 && table.source.options.weight !== null ? 3 : undefined,
      width: table.width,
      firstLine: line,
    };
  }
  const name = cells[named] ?? cells.find((cell, column) => cell !== "" && !namedEnds(cells)?.includes(column));
  table.source.options.header = true;
  const columns = edgeColumns(table, [name]);
  return { ...columns, subject: columns.names?.indexOf(name) ?? 0 };
}

function readLongTable(file: Source, text: string): NetworkStack {
  const table = new Table(file, text, (cells) => namedEnds(cells) !== undefined);
  const { subject, source, target, weight, width, firstLine } = longTableColumns(table);
  const [nodes, subjects] = [new Collector(), new Collector()];
  const records: number[] = [];
  if (weight !== undefined) table.decimalMark(firstLine, (column) => column === weight);
  table.forEach(firstLine, (row) => {
    const { cells, line } = row;
    table.checkWidth(row, width);
    if (!cells[subject] || !cells[source] || !cells[target])
      throw file.error("The subject, source or target is empty.", line);
    const value = weight === undefined ? 1 : table.number(cells[weight], line, () => "The weight");
    records.push(
      subjects.numberOf(cells[subject]),
      nodes.numberOf(cells[source]),
      nodes.numberOf(cells[target]),
      value,
      line,
    );
  });
  if (records.length === 0) throw file.error("The file has a header but no rows.");
  const n = nodes.nodeCount;
  file.at(undefined, () => checkStudySize(n, subjects.nodeCount));
  const [{ ids, positions }, bySubject] = [nodes.order(), subjects.order()];
  const values = new Float32Array(subjects.nodeCount * n * n);
  for (let i = 0; i < records.length; i += 5) {
    const [who, from, to] = [bySubject.positions[records[i]], positions[records[i + 1]], positions[records[i + 2]]];
    const at = (who * n + from) * n + to;
    if (values[at] !== 0 && weight !== undefined)
      throw file.error(
        `Subject ${show(bySubject.ids[who])} already has an edge from ${show(ids[from])} to ${show(ids[to])}.`,
        records[i + 4],
      );
    values[at] = records[i + 3];
  }
  if (values.some((value, at) => value !== 0 && (at % (n * n)) % (n + 1) === 0))
    file.warn("Self-loops were ignored: the model has no diagonal.");
  return { nodes: n, values, ids, subjects: bySubject.ids };
}

/** A .npy array is subjects by nodes by nodes, or nodes by nodes by subjects. */
export async function networksFromBytes(source: Source, packed: Uint8Array): Promise<NetworkStack> {
  const contents = await unwrap(source, packed);
  if (!("bytes" in contents && isNpy(contents.bytes)))
    return readLongTable(...(await textOf(source, contents, ["edges", "links", "networks"])));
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
  const values = new Float32Array(layout.ids.length * layout.ids.length);
  forEachEntry(table, layout, (row, column, value) => {
    values[row * layout.ids.length + column] = value;
  });
  return { ids: layout.ids, values };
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
