// The subjects' networks, checked and packed with one value for each pair.
import { BlockfitError, show } from "../../errors.js";
import type { NodeId } from "../../graph/collector.js";
import { Graph } from "../../graph/graph.js";
import { idKey } from "../../graph/join.js";
import { range, sum } from "../../linalg/matrix.js";
import { isList } from "../../options.js";
import { plainGraph } from "../method.js";
import type { Family, NetworkStack, Networks, RegressionOptions } from "./types.js";

export interface Responses {
  ids: NodeId[];
  subjects: readonly NodeId[] | undefined;
  count: number;
  directed: boolean;
  family: Family;
  /** subjects by edges. */
  values: Float32Array;
  warnings: string[];
}

interface Matrices {
  ids: readonly NodeId[];
  subjects?: readonly NodeId[];
  count: number;
  /** Writes a subject's matrix, row after row. */
  read(subject: number, out: Float64Array): void;
}

const MAX_VALUES = 5e8;

function invalid(message: string): BlockfitError {
  return new BlockfitError("invalid-data", message);
}

export function checkStudySize(nodes: number, subjects: number): void {
  if (nodes > 5000 || nodes * nodes * subjects > MAX_VALUES) {
    throw new BlockfitError(
      "too-large",
      `${subjects} networks of ${nodes} nodes exceed the limit of 5,000 nodes and ${MAX_VALUES} matrix entries in all.`,
    );
  }
}

/** Calls `visit` for each modelled pair, in the order of the packed values. */
export function forEachPair(
  nodes: number,
  directed: boolean,
  visit: (edge: number, i: number, j: number) => void,
): void {
  for (let i = 0, edge = 0; i < nodes; i++)
    for (let j = 0; j < (directed ? nodes : i); j++) if (j !== i) visit(edge++, i, j);
}

function ofStack({ nodes, values, ids = range(nodes), subjects }: NetworkStack): Matrices {
  const count = values?.length / (nodes * nodes);
  if (!Number.isInteger(count) || ids.length !== nodes || (subjects?.length ?? count) !== count) {
    throw invalid(
      "A stack needs nodes, a whole number of nodes-by-nodes matrices in values, and ids and subjects to match.",
    );
  }
  const read = (subject: number, out: Float64Array): void => {
    for (let i = 0; i < out.length; i++) out[i] = values[subject * out.length + i] ?? NaN;
  };
  return { ids, subjects, count, read };
}

function ofGraphs(graphs: readonly Graph[]): Matrices {
  const ids = [...new Map(graphs.flatMap((graph) => graph.ids.map((id) => [idKey(id), id] as const))).values()];
  const nodeOf = new Map(ids.map((id, node) => [idKey(id), node]));
  const read = (subject: number, out: Float64Array): void => {
    const { indptr, indices, weights, ids: own } = plainGraph(graphs[subject], "regressNetworks");
    const nodes = own.map((id) => nodeOf.get(idKey(id)) ?? 0);
    out.fill(0);
    for (const [row, node] of nodes.entries()) {
      for (let entry = indptr[row]; entry < indptr[row + 1]; entry++)
        out[node * ids.length + nodes[indices[entry]]] = weights?.[entry] ?? 1;
    }
  };
  return { ids, count: graphs.length, read };
}

function matricesOf(networks: Networks): Matrices {
  if (typeof networks === "object" && networks !== null && "nodes" in networks) return ofStack(networks);
  if (!Array.isArray(networks) || networks.length === 0)
    throw invalid(`regressNetworks takes an array of networks or a stack, but got ${show(networks)}.`);
  if (networks.every((network) => network instanceof Graph)) return ofGraphs(networks);
  const nodes = networks[0]?.length ?? 0;
  const read = (subject: number, out: Float64Array): void => {
    const rows = networks[subject];
    for (let i = 0; i < nodes; i++) {
      if (rows?.length !== nodes || !isList(rows[i]) || rows[i].length !== nodes)
        throw invalid(`Network ${subject} is not a ${nodes} by ${nodes} matrix, as the first one sets.`);
      for (let j = 0; j < nodes; j++) out[i * nodes + j] = rows[i][j] ?? NaN;
    }
  };
  return { ids: range(nodes), count: networks.length, read };
}

const FITS_FAMILY: Record<Family, [accepts: (value: number) => boolean, description: string]> = {
  binomial: [(value) => value === 0 || value === 1, "0 or 1"],
  poisson: [(value) => Number.isInteger(value) && value >= 0 && value < 1e15, "a count, whole and not negative"],
  gaussian: [(value) => Math.abs(value) < 1e30, "a finite number"],
};

/** What some pair of some subject shows, a bit for each. */
const [UNEQUAL, MUTUAL, LOWER, UPPER, ABOVE_ONE, FRACTIONAL] = [1, 2, 4, 8, 16, 32];

function surveyMatrix(matrix: Float64Array, nodes: number): { seen: number; negative: number; nonzero: number } {
  let seen = 0;
  let negative = 0;
  let nonzero = 0;
  for (let i = 0; i < nodes; i++) {
    for (let j = 0; j < i; j++) {
      const a = matrix[i * nodes + j];
      const b = matrix[j * nodes + i];
      if (a === 0 && b === 0) continue;
      seen |= a === 0 ? UPPER : b === 0 ? LOWER : MUTUAL | LOWER | UPPER;
      if (!(Math.abs(a - b) <= 1e-6 * Math.abs(a))) seen |= UNEQUAL;
      if (!(a <= 1 && b <= 1)) seen |= ABOVE_ONE;
      if (a - Math.trunc(a) !== 0 || b - Math.trunc(b) !== 0) seen |= FRACTIONAL;
      if (a < 0 || b < 0) negative++;
      nonzero++;
    }
  }
  return { seen, negative, nonzero };
}

function survey(
  { ids, count, read }: Matrices,
  matrix: Float64Array,
): { symmetric: boolean; mutual: boolean; triangular: boolean; family: Family } {
  const all = range(count).map((subject) => {
    read(subject, matrix);
    return surveyMatrix(matrix, ids.length);
  });
  const shows = (bit: number): boolean => all.some(({ seen }) => seen & bit);
  // A few negative whole numbers are faulty counts, to be refused, and not a sign of Gaussian data.
  const signed = sum(all.map(({ negative, nonzero }) => 10 * negative - nonzero)) > 0;
  return {
    symmetric: !shows(UNEQUAL),
    mutual: shows(MUTUAL),
    triangular: !shows(LOWER) || !shows(UPPER),
    family: shows(FRACTIONAL) || signed ? "gaussian" : shows(ABOVE_ONE) ? "poisson" : "binomial",
  };
}

export function packResponses(networks: Networks, options: RegressionOptions): Responses {
  const matrices = matricesOf(networks);
  const { ids, subjects, count } = matrices;
  const nodes = ids.length;
  if (nodes < 2 || count < 1) throw invalid("The networks need at least two nodes and one subject.");
  checkStudySize(nodes, count);
  const matrix = new Float64Array(nodes * nodes);
  const found = survey(matrices, matrix);
  const { directed = !found.symmetric && found.mutual, family = found.family } = options;
  const warnings =
    options.directed === undefined && !directed && !found.symmetric && !found.triangular
      ? [
          "No pair is linked in both directions, so the networks were taken as undirected. If they are not, set directed.",
        ]
      : [];

  const edges = (nodes * (nodes - 1)) / (directed ? 1 : 2);
  const values = new Float32Array(count * edges);
  const [accepts, description] = FITS_FAMILY[family];
  for (let subject = 0; subject < count; subject++) {
    const place = (i: number, j: number): string =>
      `In subject ${show(subjects?.[subject] ?? subject)}, the edge from ${show(ids[Math.min(i, j)])} to ${show(ids[Math.max(i, j)])}`;
    matrices.read(subject, matrix);
    forEachPair(nodes, directed, (edge, i, j) => {
      const mirror = directed ? 0 : matrix[j * nodes + i];
      const value = matrix[i * nodes + j] === 0 || Number.isNaN(mirror) ? mirror : matrix[i * nodes + j];
      if (Number.isNaN(value))
        throw invalid(`${place(i, j)} is NaN or missing. Fill it in, or leave out that subject or one of those nodes.`);
      if (!accepts(value))
        throw invalid(
          `${place(i, j)} is ${value}, but a ${family} edge must be ${description}. Mend it, or set family.`,
        );
      if (mirror !== 0 && Math.abs(value - mirror) > 1e-6 * Math.abs(value))
        throw invalid(`${place(i, j)} is ${value} one way and ${mirror} the other, but directed is false.`);
      values[subject * edges + edge] = value;
    });
  }
  return { ids: [...ids], subjects, count, directed, family, values, warnings };
}
