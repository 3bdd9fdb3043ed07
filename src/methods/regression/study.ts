// A study as plain data and in an arena. assembly/models/regression/study.ts has the fields' meanings.
import type { Arena, Pointer } from "../../engine/arena.js";
import { Study } from "../../engine/generated/structs.js";
import type { Run, Steps } from "../../engine/run.js";
import type { JobContext } from "../../executors/executor.js";
import { range, sum } from "../../linalg/matrix.js";
import { FAMILIES, type Family } from "./types.js";

export interface StudyData {
  family: Family;
  nodes: number;
  directed: boolean;
  subjects: number;
  responses: Float32Array;
  /** The standardised covariates, a column each. */
  columns: Float64Array[];
  ridge: number;
  precisions: Float64Array;
  eligible: Uint8Array;
}

export interface LoadedStudy {
  data: StudyData;
  edges: number;
  terms: number;
  chunks: number;
  chunkEdges: number;
  responses: Pointer;
}

/** A normal prior of standard deviation 10, for the intercept of an edge that is always or never present. */
const INTERCEPT_RIDGE = 0.01;

export function loadStudy(arena: Arena, data: StudyData): LoadedStudy {
  const edges = data.responses.length / data.subjects;
  const chunkEdges = Math.max(32, Math.ceil(edges / 256));
  return {
    data,
    edges,
    terms: data.columns.length + 1,
    chunkEdges,
    chunks: Math.ceil(edges / chunkEdges),
    responses: arena.write(Float32Array, data.responses),
  };
}

/** The `Study` struct in which each subject counts `repeats` times. */
export function* openStudy({ arena, threads }: JobContext, loaded: LoadedStudy, repeats: Float64Array): Steps<Pointer> {
  const { data, edges, terms, chunks, chunkEdges, responses } = loaded;
  const { family, nodes, subjects, columns } = data;
  const firstWith = new Map<string, number>();
  const representatives: number[] = [];
  const patternOf = range(subjects).map((subject) => {
    const key = columns.map((column) => column[subject]).join();
    if (repeats[subject] > 0 && !firstWith.has(key)) firstWith.set(key, representatives.push(subject) - 1);
    return firstWith.get(key) ?? 0;
  });
  const patterns = 2 * Math.ceil(representatives.length / 2);
  const counts = new Float64Array(patterns);
  for (const [subject, pattern] of patternOf.entries()) counts[pattern] += repeats[subject];
  const design = [
    range(patterns).fill(1),
    ...columns.map((column) => range(patterns).map((pattern) => column[representatives[pattern]] ?? 0)),
  ];
  const scratchBytes = 192 + 8 * (terms * (4 + 2 * terms) + 4 * patterns);
  const shrinks = family !== "gaussian";
  const study = arena.struct(Study, {
    family: FAMILIES.indexOf(family),
    nodes,
    directed: Number(data.directed),
    edges,
    chunkEdges,
    subjects,
    responses,
    patterns,
    patternOf: arena.write(Int32Array, patternOf),
    counts: arena.write(Float64Array, counts),
    repeats: arena.write(Float64Array, repeats),
    terms,
    design: arena.write(Float64Array, design.flat()),
    designSums: arena.write(
      Float64Array,
      design.flatMap((x) => [
        sum(x.map((value, i) => counts[i] * value)),
        sum(x.map((value, i) => counts[i] * value * value)),
      ]),
    ),
    sums: arena.reserve(8 * edges * terms),
    precisions: arena.write(Float64Array, data.precisions),
    eligible: arena.write(Uint8Array, data.eligible),
    interceptRidge: shrinks ? INTERCEPT_RIDGE : 0,
    slopeRidge: shrinks ? data.ridge : 0,
    scratch: arena.reserve(threads * scratchBytes),
    scratchBytes,
  });
  yield [chunks, "sumResponses", study];
  return study;
}

/** The `Study` struct in which every subject counts once. */
export function openWholeStudy(run: Run, loaded: LoadedStudy): Promise<Pointer> {
  const context = { arena: run.arena, threads: run.threads, report() {} };
  return run.steps(openStudy(context, loaded, new Float64Array(loaded.data.subjects).fill(1)));
}
