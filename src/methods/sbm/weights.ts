// Edge weights as the scores that assembly/models/sbm/weights.ts models: their logarithms, less what the strengths of
// their ends explain, in standard deviations. No partition enters, so all partitions describe the same scores.
import type { Arena } from "../../engine/arena.js";
import { Strengths } from "../../engine/generated/structs.js";
import { portableMath } from "../../engine/math.js";
import type { Steps } from "../../engine/run.js";
import type { SparseRows } from "../../graph/csr.js";
import { entryOf } from "../../graph/csr.js";
import { sum } from "../../linalg/matrix.js";
import type { Network, PreparedNetwork } from "./network.js";

/** A normal model would give a freak weight blocks of its own. This limit touches 0.3% of normal scores. */
const LARGEST_SCORE = 3;
/** Scores are rounded to multiples of one over this, so that the core's sums are exact. */
const SCORE_STEPS = 2 ** 16;
/** The noise has at least this share of the variance. Where strengths explain every weight, the rest is only rounding. */
const LEAST_NOISE = 0.01;
/** Logarithms that vary less are equal but for rounding. */
const LEAST_VARIANCE = 1e-20;
const STRENGTH_SWEEPS = 20;
const ENTRIES_PER_CALL = 1 << 17;

function meanSquare(values: Float32Array | Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i] * values[i];
  return total / values.length;
}

function centred(values: Float64Array): Float64Array {
  const mean = sum(values) / values.length;
  return values.map((value) => value - mean);
}

/**
 * Takes the nodes' strengths out of standardised log weights, by variational EM, and standardises the rest. Strengths
 * have a normal prior whose variance is fitted too, so they vanish where nodes differ only by chance.
 *
 * Counts cannot fall below 1, however weak their ends, and that floor would look like a bond between weak nodes. So the
 * least weight is taken as censored.
 */
function* withoutStrengths(arena: Arena, network: Network, logs: Float64Array): Steps<Float64Array> {
  const nodes = network.sides.length;
  const entries = logs.length;
  const pointers = {
    indptr: arena.write(Int32Array, network.indptr),
    keys: arena.write(Int32Array, network.keys),
    sides: arena.write(Int32Array, network.sides),
    logs: arena.write(Float64Array, logs),
    completed: arena.write(Float64Array, logs),
    residuals: arena.reserve(8 * entries),
    strengths: arena.allocate(16 * nodes),
    priors: arena.write(Float64Array, [1, 1]),
    squares: arena.allocate(16),
    freedoms: arena.allocate(16),
  };
  const floor = logs.reduce((least, value) => Math.min(least, value));
  const fit = arena.struct(Strengths, { ...pointers, directed: Number(network.directed), floor });
  const step = Math.ceil((ENTRIES_PER_CALL * nodes) / entries);
  let [level, variance] = [0, 1];
  for (let sweep = 0; sweep < STRENGTH_SWEEPS; sweep++) {
    arena.setFields(Strengths, fit, { level, variance, residualSum: 0, residualSquares: 0 });
    for (const kernel of ["updateStrengths", "updateResiduals"] as const)
      for (let from = 0; from < nodes; from += step) yield [1, kernel, fit, from, Math.min(nodes, from + step)];
    const priors = arena.view(Float64Array, pointers.priors, 2);
    const squares = arena.view(Float64Array, pointers.squares, 2);
    const freedoms = arena.view(Float64Array, pointers.freedoms, 2);
    level = arena.field(Strengths.residualSum, fit) / entries;
    const expected = arena.field(Strengths.residualSquares, fit) + 2 * variance * sum(freedoms);
    variance = Math.max(LEAST_NOISE, expected / entries - level * level);
    priors.set(squares.map((square, kind) => (freedoms[kind] > 0 ? square / freedoms[kind] : 0)));
    squares.fill(0);
    freedoms.fill(0);
  }
  const deviation = Math.sqrt(variance);
  return arena.view(Float64Array, pointers.residuals, entries).map((residual) => (residual - level) / deviation);
}

/** Returns undirected rows whose weights follow the scores, for finding starting partitions. */
function scoredRows({ directed, indptr, keys }: Network, scores: Float32Array, rows: SparseRows): SparseRows {
  const { exp } = portableMath();
  const weights = new Float64Array(rows.indices.length);
  for (let node = 0; node + 1 < indptr.length; node++)
    for (let entry = indptr[node]; entry < indptr[node + 1]; entry++)
      weights[directed ? entryOf(rows, node, keys[entry] >> 1) : entry] += exp(scores[entry]);
  return { ...rows, weights };
}

/** Gives the network its scores, if it has weights to model and they differ. */
export function* withScores(arena: Arena, prepared: PreparedNetwork, degreeCorrected: boolean): Steps<PreparedNetwork> {
  const { network, rows, weights } = prepared;
  if (!weights) return prepared;
  const { log } = portableMath();
  const first = log(weights[0]);
  const logs = centred(weights.map((weight) => log(weight) - first));
  const variance = meanSquare(logs);
  if (variance < LEAST_VARIANCE) return prepared;
  const standard = logs.map((value) => value / Math.sqrt(variance));
  const residuals = degreeCorrected ? yield* withoutStrengths(arena, network, standard) : standard;
  const limited = centred(residuals.map((residual) => Math.max(-LARGEST_SCORE, Math.min(LARGEST_SCORE, residual))));
  const scores = new Float32Array(limited.map((score) => Math.round(score * SCORE_STEPS) / SCORE_STEPS));
  return { ...prepared, network: { ...network, scores }, rows: scoredRows(network, scores, rows) };
}

/** The terms that no partition changes: the scores as standard normal noise, and a bit for whether blocks shift them. */
export function noiseLength(scores: Float32Array): number {
  const edges = scores.length / 2;
  return Math.LN2 + (edges / 2) * (meanSquare(scores) + portableMath().log(2 * Math.PI));
}
