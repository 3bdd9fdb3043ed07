// Many subjects' networks in one table: subject, source, target and perhaps a weight.
import { TEXT_CORE } from "../../engine/cores/text.js";
import { Run } from "../../engine/run.js";
import { show } from "../../errors.js";
import { Collector, type NodeId } from "../../graph/collector.js";
import { checkStudySize } from "../../methods/regression/responses.js";
import type { NetworkStack } from "../../methods/regression/types.js";
import { looksNumeric } from "../numbers.js";
import type { Source } from "../source.js";
import { findColumn, Table } from "../table.js";
import { edgeColumns, namedEnds } from "./edge-columns.js";
import { scanNamedLines } from "./fast-named-edges.js";
import { tryFastPath } from "./fast-path.js";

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

function tableOf(file: Source, text: string): Table {
  return new Table(file, text, (cells) => namedEnds(cells) !== undefined);
}

function stackOf(file: Source, values: Float32Array, ids: NodeId[], subjects: NodeId[]): NetworkStack {
  const nodes = ids.length;
  if (subjects.some((_, who) => ids.some((_, node) => values[who * nodes * nodes + node * (nodes + 1)] !== 0)))
    file.warn("Self-loops were ignored: the model has no diagonal.");
  return { nodes, values, ids, subjects };
}

export function readLongTable(file: Source, text: string): NetworkStack {
  const table = tableOf(file, text);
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
  const { ids, positions } = nodes.order();
  const bySubject = subjects.order();
  const values = new Float32Array(subjects.nodeCount * n * n);
  for (let i = 0; i < records.length; i += 5) {
    const who = bySubject.positions[records[i]];
    const from = positions[records[i + 1]];
    const to = positions[records[i + 2]];
    const at = (who * n + from) * n + to;
    if (values[at] !== 0 && weight !== undefined)
      throw file.error(
        `Subject ${show(bySubject.ids[who])} already has an edge from ${show(ids[from])} to ${show(ids[to])}.`,
        records[i + 4],
      );
    values[at] = records[i + 3];
  }
  return stackOf(file, values, ids, bySubject.ids);
}

/** Reads a large, plain table from its bytes. Undefined if anything needs the general reader, a fault included. */
export function readLargeLongTable(file: Source, bytes: Uint8Array): Promise<NetworkStack | undefined> {
  return tryFastPath(file, bytes, (trial, text) =>
    Run.start(TEXT_CORE, {}, 0, async (run) => {
      const head = tableOf(trial, text);
      const { subject, ...columns } = { ...longTableColumns(head), accepts: Number.isFinite };
      const pairs = head.delimiter > "~" ? undefined : await scanNamedLines(run, head, columns, bytes);
      const bySubject = { ...columns, source: subject, target: subject, weight: undefined };
      const owners = pairs && (await scanNamedLines(run, head, bySubject, bytes));
      if (!pairs || !owners) return undefined;
      const n = pairs.ids.length;
      trial.at(undefined, () => checkStudySize(n, owners.ids.length));
      const [ends, who] = [pairs, owners].map((scan) => run.arena.view(Int32Array, scan.ends, 2 * scan.edges));
      const weights = pairs.weights ? run.arena.view(Float64Array, pairs.weights, pairs.edges) : undefined;
      const values = new Float32Array(owners.ids.length * n * n);
      for (let line = 0; line < pairs.edges; line++) {
        const at = (who[2 * line] * n + ends[2 * line]) * n + ends[2 * line + 1];
        if (weights && values[at] !== 0) return undefined;
        values[at] = weights ? weights[line] : 1;
      }
      return stackOf(trial, values, pairs.ids, owners.ids);
    }),
  );
}
