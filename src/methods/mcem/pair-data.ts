// The graph and its pair covariates as plain data, and their place in an arena.
import type { Covariate } from "../../covariates/infer.js";
import type { Arena, Pointer } from "../../engine/arena.js";
import { PairModel } from "../../engine/generated/structs.js";
import { BlockfitError, show } from "../../errors.js";
import type { SparseRows } from "../../graph/csr.js";
import type { Graph } from "../../graph/graph.js";
import { idKey } from "../../graph/join.js";
import { range } from "../../linalg/matrix.js";
import { writeRows } from "../../linalg/upload.js";
import { isList } from "../../options.js";
import { type Effect, type McemOptions, PAIR_RULES, type PairValues } from "./types.js";

export interface PairColumn {
  name: string;
  rule: Effect["rule"];
  /** One for each node; or, if given, one for each pair. */
  values: Float64Array | Float32Array;
}

export interface PairData {
  rows: SparseRows;
  columns: PairColumn[];
}

export interface LoadedPairs {
  model: Pointer;
  nodes: number;
  edges: number;
  centres: number[];
  spreads: number[];
  /** Whether any covariate is given pair by pair. */
  explicit: boolean;
  /** Both are 0 where the covariates take too many values to be counted by pattern. */
  typeCount: number;
  patternCount: number;
}

const MAX_EXPLICIT_NODES = 10_000;
const MAX_TYPES = 5000;
const BAND_COLUMNS = 32;

/** In bands of columns, so that the transposed entries stay in cache. */
function asymmetricPair(values: Float32Array, n: number): [number, number] | undefined {
  for (let band = 0; band < n; band += BAND_COLUMNS) {
    for (let i = band + 1; i < n; i++) {
      for (let j = band, end = Math.min(i, band + BAND_COLUMNS); j < end; j++) {
        const value = values[i * n + j];
        const mirrored = values[j * n + i];
        if (value - mirrored !== 0 && !(Number.isNaN(value) && Number.isNaN(mirrored))) return [i, j];
      }
    }
  }
  return undefined;
}

function explicitValues(graph: Graph, name: string, given: PairValues): Float32Array {
  const n = graph.nodeCount;
  const refuse = (problem: string): BlockfitError =>
    new BlockfitError("invalid-data", `The pair covariate ${show(name)} ${problem}.`);
  if (n > MAX_EXPLICIT_NODES)
    throw new BlockfitError(
      "too-large",
      `Covariates given by pair allow ${MAX_EXPLICIT_NODES} nodes, not ${n}. Derive them from node columns.`,
    );
  const values = new Float32Array(n * n);
  if (isList(given)) {
    if (given.length !== n || range(n).some((i) => given[i]?.length !== n))
      throw refuse(`must be a ${n} by ${n} matrix`);
    for (let i = 0; i < n; i++) {
      values.set(given[i], i * n);
      for (let j = Array.isArray(given[i]) ? 0 : n; j < n; j++) if (given[i][j] === null) values[i * n + j] = NaN;
    }
  } else {
    if (!given?.pairs) throw refuse("must be a matrix or { pairs }");
    const nodeOf = new Map(graph.ids.map((id, node) => [idKey(id), node]));
    for (const [a, b, value] of given.pairs) {
      const [i, j] = [nodeOf.get(idKey(a)), nodeOf.get(idKey(b))];
      if (i === undefined || j === undefined)
        throw refuse(`names ${show(i === undefined ? a : b)}, which is not a node`);
      if (values[i * n + j] && values[i * n + j] !== Math.fround(value))
        throw refuse(`has two values for ${show(a)} and ${show(b)}`);
      values[i * n + j] = value ?? NaN;
      values[j * n + i] = value ?? NaN;
    }
  }
  for (let i = 0; i < n; i++) values[i * n + i] = 0;
  const odd = asymmetricPair(values, n);
  if (odd) throw refuse(`is infinite or not symmetric at ${show(graph.ids[odd[0]])} and ${show(graph.ids[odd[1]])}`);
  return values;
}

export function pairData(
  graph: Graph,
  covariates: readonly Covariate[],
  { rules = {}, pairCovariates = {} }: McemOptions,
): PairData {
  const derived = covariates.map(({ name, levels, values }): PairColumn => {
    const rule = Object.hasOwn(rules, name) ? rules[name] : levels ? "same" : "difference";
    if (levels && rule !== "same")
      throw new BlockfitError("invalid-option", `The rule ${rule} needs numbers, but ${show(name)} is categorical.`);
    return { name, rule, values };
  });
  const given = Object.entries(pairCovariates).map(
    ([name, values]): PairColumn => ({ name, rule: "given", values: explicitValues(graph, name, values) }),
  );
  return { rows: { indptr: graph.indptr, indices: graph.indices }, columns: [...derived, ...given] };
}

function rowsAmong({ indptr, indices }: SparseRows, nodes: Int32Array): SparseRows {
  const positions = new Int32Array(indptr.length - 1).fill(-1);
  let room = 0;
  for (let position = 0; position < nodes.length; position++) {
    positions[nodes[position]] = position;
    room += indptr[nodes[position] + 1] - indptr[nodes[position]];
  }
  const [starts, kept] = [new Int32Array(nodes.length + 1), new Int32Array(room)];
  let count = 0;
  for (let position = 0; position < nodes.length; position++) {
    for (let entry = indptr[nodes[position]], end = indptr[nodes[position] + 1]; entry < end; entry++) {
      kept[count] = positions[indices[entry]];
      count += Number(kept[count] >= 0);
    }
    starts[position + 1] = count;
  }
  return { indptr: starts, indices: kept.slice(0, count) };
}

/** The data among some nodes, listed in rising order. */
export function subsample({ rows, columns }: PairData, nodes: Int32Array): PairData {
  const [all, size] = [rows.indptr.length - 1, nodes.length];
  const among = ({ rule, values }: PairColumn): PairColumn["values"] => {
    if (rule !== "given") return new Float64Array(size).map((_, i) => values[nodes[i]]);
    const kept = new Float32Array(size * size);
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++) kept[i * size + j] = values[nodes[i] * all + nodes[j]];
    return kept;
  };
  return {
    rows: rowsAmong(rows, nodes),
    columns: columns.map((column) => ({ ...column, values: among(column) })),
  };
}

/** Numbers the distinct combinations of node values, and gives up past MAX_TYPES. */
function nodeTypes(nodes: number, columns: readonly PairColumn[]): { types: Int32Array; representatives: number[] } {
  if (columns.some(({ rule }) => rule === "given"))
    return { types: Int32Array.from(range(nodes)), representatives: range(nodes) };
  const types = new Int32Array(nodes);
  let representatives = [0];
  for (const { values } of columns) {
    const byValue = representatives.map(() => new Map<number, number>());
    representatives = [];
    for (let node = 0; node < nodes; node++) {
      const known = byValue[types[node]];
      types[node] = known.get(values[node]) ?? representatives.push(node) - 1;
      known.set(values[node], types[node]);
      if (representatives.length > MAX_TYPES) return { types, representatives };
    }
  }
  return { types, representatives };
}

export function loadPairs(arena: Arena, { rows, columns }: PairData): LoadedPairs {
  const { kernels } = arena;
  const [nodes, dims] = [rows.indptr.length - 1, columns.length];
  const [centres, spreads, values] = [arena.allocate(8 * dims), arena.allocate(8 * dims), arena.allocate(8 * dims)];
  const stored = columns.map(({ rule, values }) =>
    rule === "given" ? arena.write(Float32Array, values) : arena.write(Float64Array, values),
  );
  const model = arena.struct(PairModel, {
    graph: writeRows(arena, rows),
    dims,
    rules: arena.write(
      Int32Array,
      columns.map(({ rule }) => [...PAIR_RULES, "given"].indexOf(rule)),
    ),
    columns: arena.write(Uint32Array, stored),
    centres,
    spreads,
    origins: arena.allocate(8 * dims),
    edgeSums: arena.allocate(8 * dims),
  });
  kernels.measurePairs(model);
  kernels.sumOverEdges(model, values);
  const { types, representatives } = nodeTypes(nodes, columns);
  const typeCount = representatives.length;
  if (typeCount <= MAX_TYPES) {
    arena.setFields(PairModel, model, {
      types: arena.write(Int32Array, types),
      typeCount,
      patternOf: arena.reserve(typeCount * typeCount),
      patterns: arena.reserve(8 * 256 * dims),
    });
    kernels.findPatterns(model, arena.write(Int32Array, representatives), arena.allocate(4096), values);
  }
  const patternCount = arena.field(PairModel.patternCount, model);
  const listAt = (pointer: Pointer): number[] => Array.from(arena.view(Float64Array, pointer, dims));
  return {
    model,
    nodes,
    edges: rows.indices.length / 2,
    centres: listAt(centres),
    spreads: listAt(spreads),
    explicit: columns.some(({ rule }) => rule === "given"),
    typeCount: patternCount && typeCount,
    patternCount,
  };
}

/** Whether counting non-edges by pattern is possible, and cheaper than visiting them. */
export function countsByPattern({ nodes, typeCount, patternCount }: LoadedPairs, k: number): boolean {
  return patternCount > 0 && typeCount * k * patternCount <= 8e6 && k * patternCount <= Math.max(512, 2 * nodes);
}
