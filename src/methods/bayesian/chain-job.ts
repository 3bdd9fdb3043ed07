// One Markov chain, as a job. assembly/models/bcdc has the fields' meanings.
import type { Arena, Pointer } from "../../engine/arena.js";
import { BayesModel, Chain, Schedule } from "../../engine/generated/structs.js";
import type { JobKind } from "../../executors/executor.js";
import type { SparseRows } from "../../graph/csr.js";
import { range } from "../../linalg/matrix.js";
import { writeRows } from "../../linalg/upload.js";

export interface ChainData {
  rows: SparseRows;
  masses?: Float64Array;
  continuous: Float64Array;
  gaps: SparseRows;
  categories: Int32Array;
  levelStarts: number[];
  priors: Record<"edgeA" | "edgeB" | "concentration" | "fixedK" | "centreVariance" | "categoryPrior", number>;
}

export interface ChainParameters {
  schedule: Record<
    "sampler" | "splitEffort" | "searchEffort" | "sweeps" | "burnIn" | "seed" | "traceStep" | "drawStep" | "drawCount",
    number
  >;
  /** Left out for a draw from the prior. */
  start?: Int32Array;
}

export interface ChainResult {
  logPosterior: number[];
  k: number[];
  draws: Int32Array[];
}

interface LoadedModel {
  model: Pointer;
  nodes: number;
  summaryWidth: number;
  profileWidth: number;
  levels: number;
}

function load(
  arena: Arena,
  { rows, masses, continuous, gaps, categories, levelStarts, priors }: ChainData,
): LoadedModel {
  const nodes = rows.indptr.length - 1;
  const [dims, factors] = [continuous.length / nodes, levelStarts.length - 1];
  const levels = levelStarts[factors];
  const model = arena.struct(BayesModel, {
    ...priors,
    dims,
    factors,
    levels,
    graph: writeRows(arena, rows),
    masses: masses && arena.write(Float64Array, masses),
    continuous: arena.write(Float64Array, continuous),
    gaps: writeRows(arena, gaps),
    categories: arena.write(Int32Array, categories),
    levelStarts: arena.write(Int32Array, levelStarts),
    soloScores: arena.reserve(8 * nodes),
    tables: arena.reserve(32 * (nodes + 1)),
  });
  const summaryWidth = 2 * dims + levels + factors;
  arena.kernels.prepareBayesModel(model, arena.allocate(8 * summaryWidth));
  return { model, nodes, summaryWidth, profileWidth: dims + 1, levels };
}

/** Gives the chain room for twice `communities`. Rows are whole SIMD passes, with one to spare. */
function makeRoom(
  arena: Arena,
  chain: Pointer,
  { summaryWidth, profileWidth, levels }: LoadedModel,
  communities: number,
): void {
  const capacity = 12 * Math.ceil((communities + 3) / 6);
  const perSlot = (width: number): Pointer => arena.allocate(8 * width * (capacity + 4));
  arena.setFields(Chain, chain, {
    capacity,
    sizes: perSlot(1),
    mass: perSlot(1),
    squaredMass: perSlot(1),
    neighbours: perSlot(1),
    linked: arena.allocate(8 * (capacity + levels)),
    scores: perSlot(2),
    levelScores: perSlot(levels / 2),
    levelDraws: arena.allocate(8 * levels),
    absentTotals: perSlot(1),
    edges: perSlot(capacity),
    logOdds: perSlot(capacity / 2),
    logAbsent: perSlot(capacity),
    summaries: perSlot(summaryWidth),
    profiles: perSlot(profileWidth),
  });
}

export const chainJob: JobKind<ChainData, LoadedModel, ChainParameters, ChainResult> = {
  name: "chain",
  load,
  *run({ arena, report }, loaded, { schedule, start }) {
    const { model, nodes, summaryWidth, profileWidth } = loaded;
    const { sweeps, seed, traceStep, drawCount } = schedule;
    const labels = start ? arena.write(Int32Array, start) : arena.reserve(4 * nodes);
    const chain = arena.struct(Chain, {
      model,
      labels,
      summaryWidth,
      profileWidth,
      members: arena.reserve(8 * nodes),
      partners: arena.reserve(12),
    });
    const points = Math.floor(sweeps / traceStep);
    const [trace, draws] = [arena.reserve(16 * points), arena.reserve(4 * nodes * drawCount)];
    const plan = arena.struct(Schedule, { ...schedule, trace, draws });

    makeRoom(
      arena,
      chain,
      loaded,
      start?.reduce((most, label) => Math.max(most, label + 1), 0) ??
        arena.kernels.drawPriorLabels(model, labels, seed),
    );
    yield [1, "startChain", chain, plan];
    while (arena.field(Schedule.sweep, plan) < sweeps) {
      yield [1, "advanceChain", chain, plan];
      report(arena.field(Schedule.sweep, plan) / sweeps);
      if (!arena.field(Schedule.full, plan)) continue;
      makeRoom(arena, chain, loaded, arena.field(Chain.capacity, chain));
      yield [1, "startChain", chain, plan];
    }
    const traced = arena.read(Float64Array, trace, 2 * points);
    return {
      logPosterior: range(points).map((i) => traced[2 * i]),
      k: range(points).map((i) => traced[2 * i + 1]),
      draws: range(drawCount).map((i) => arena.read(Int32Array, draws + 4 * nodes * i, nodes)),
    };
  },
};
