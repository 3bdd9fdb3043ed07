// k-means++ with restarts. Large inputs choose their start on a sample, then refine it on every point.
import type { Pointer } from "../engine/arena.js";
import { Clustering, Points } from "../engine/generated/structs.js";
import type { Run } from "../engine/run.js";
import { argMax, range } from "./matrix.js";

export interface KMeansInput {
  /** Row-major single-precision points, in the arena. */
  matrix: Pointer;
  dims: number;
  /** The rows to cluster: at least k. */
  rows: Int32Array;
  k: number;
  starts?: number;
  /** k-medians: minimise distances instead of their squares. */
  medians?: boolean;
  /** For labels that will be refined: small samples, and no search beyond the starts. */
  rough?: boolean;
  /** Points with far outliers have many local optima, and get more starts. */
  heavyTailed?: boolean;
}

export interface KMeansResult {
  /** One for each of `rows`. */
  labels: Int32Array;
  centres: Float32Array;
  cost: number;
}

const CHUNK_POINTS = 4096;
const MAX_STEPS = 200;
const BATCH_STARTS = 4;
/** Once this many starts have ended within `SAME_COST` of the best, more are unlikely to beat it by much. */
const ENOUGH_REPEATS = 4;
const SAME_COST = 1e-4;
/** Multiply-adds in one iteration, times the starts. */
const STARTS_WORK = 1.2e6;
/** Starts this cheap are all made: a few in a row can agree on a poor split. */
const FREE_WORK = 1.5e5;
/** A start among many is judged once no more than this share of its points move. The best then settles fully. */
const JUDGED_AT = 0.002;
/** Multiply-adds in one kernel call: short enough not to delay an abort. */
const SLICE_WORK = 5e7;

class PointSet {
  readonly struct: Pointer;
  /** Multiply-adds in one iteration. */
  readonly work: number;
  readonly chunks: number;

  private constructor(
    readonly run: Run,
    readonly input: KMeansInput,
    readonly count: number,
  ) {
    const { dims, k, medians } = input;
    this.work = count * k * dims;
    this.chunks = Math.ceil(count / CHUNK_POINTS);
    // The spare bytes keep threads off each other's cache lines.
    const scratchBytes = 16 * (dims + 4) + 128;
    this.struct = run.arena.struct(Points, {
      data: run.arena.reserve(4 * (count + 3) * dims),
      count,
      dims,
      k,
      medians: Number(medians ?? 0),
      scratch: run.arena.reserve(run.threads * scratchBytes),
      scratchBytes,
    });
  }

  static async pack(run: Run, input: KMeansInput, rows: Int32Array): Promise<PointSet> {
    const points = new PointSet(run, input, rows.length);
    await run.parallel(
      points.chunks,
      "packPoints",
      points.struct,
      CHUNK_POINTS,
      input.matrix,
      run.arena.write(Int32Array, rows),
    );
    return points;
  }

  newState(centres?: Pointer): Pointer {
    const { arena } = this.run;
    const { k, dims } = this.input;
    return arena.struct(Clustering, {
      centres: centres ?? arena.reserve(4 * k * dims),
      labels: arena.allocate(4 * (this.count + 3)),
      distances: arena.reserve(4 * (this.count + 3)),
      margins: arena.reserve(4 * (this.count + 3)),
      shifts: arena.reserve(4 * k),
      sums: arena.reserve(8 * k * (dims + 2)),
    });
  }

  costOf(state: Pointer): number {
    return this.run.arena.field(Clustering.cost, state);
  }

  /** Iterates every state until no more than a `share` of the points move, and returns the best. */
  async settle(states: Pointer[], share: number): Promise<Pointer> {
    const { run } = this;
    const table = run.arena.write(Uint32Array, states);
    const steps = Math.min(MAX_STEPS, Math.ceil(SLICE_WORK / this.work));
    for (
      let done = 0;
      done < MAX_STEPS && states.some((state) => !run.arena.field(Clustering.settled, state));
      done += steps
    ) {
      await run.parallel(states.length, "lloydSteps", this.struct, table, steps, share * this.count);
    }
    return states[argMax(states.map((state) => -this.costOf(state)))];
  }
}

async function bestOfStarts(points: PointSet): Promise<Pointer> {
  const { run, input } = points;
  const { k } = input;
  const affordable = Math.round(((input.heavyTailed ? 5 : 1) * STARTS_WORK) / points.work);
  const starts = input.starts ?? Math.max(2, Math.min(input.rows.length > points.count ? 10 : 100, affordable));
  const free = input.rough ? 0 : Math.min(40, FREE_WORK / points.work);
  const centresPerCall = Math.ceil((SLICE_WORK * k) / (16 * points.work));
  const states: Pointer[] = [];
  let best = 0;
  const timesFound = (): number =>
    states.filter((state) => points.costOf(state) <= (1 + SAME_COST) * points.costOf(best)).length;
  while (states.length < starts && (input.starts || states.length < free || timesFound() < ENOUGH_REPEATS)) {
    const batch = range(Math.min(BATCH_STARTS, starts - states.length)).map(() => points.newState());
    const [table, seed] = [run.arena.write(Uint32Array, batch), run.nextSeed()];
    for (let from = 0; from < k; from += centresPerCall) {
      await run.parallel(
        batch.length,
        "seedCentres",
        points.struct,
        table,
        from,
        Math.min(k, from + centresPerCall),
        seed,
      );
    }
    const winner = await points.settle(batch, JUDGED_AT);
    if (!best || points.costOf(winner) < points.costOf(best)) best = winner;
    states.push(...batch);
  }
  // Mending one merged pair saves a good part of one cluster's cost.
  const worthwhile = Math.min(0.005, 0.15 / k);
  const trials = [points.newState(), points.newState()];
  for (let round = 0, failures = 0; k > 2 && !input.rough && round < 2 * k && failures < 2; round++) {
    const trialTable = run.arena.write(Uint32Array, trials);
    await run.parallel(trials.length, "relocateCentre", points.struct, trialTable, best, run.nextSeed());
    const challenger = await points.settle(trials, JUDGED_AT);
    failures = points.costOf(challenger) < (1 - worthwhile) * points.costOf(best) ? 0 : failures + 1;
    if (points.costOf(challenger) < points.costOf(best))
      [best, trials[trials.indexOf(challenger)]] = [challenger, best];
  }
  if (input.rough) return best;
  run.arena.setFields(Clustering, best, { settled: 0, steps: 1 });
  return points.settle([best], 0);
}

/** One row from each of `size` equal stretches. */
function sampleRows({ kernels }: Run, rows: Int32Array, size: number, seed: number): Int32Array {
  kernels.selectStream(seed, 0);
  return new Int32Array(size).map((_, i) => rows[Math.floor(((i + kernels.uniform()) * rows.length) / size)]);
}

export function kMeans(run: Run, input: KMeansInput): Promise<KMeansResult> {
  const { arena, kernels } = run;
  const { rows, k, dims } = input;
  return run.scoped(async () => {
    const points = await PointSet.pack(run, input, rows);
    const sampleSize = Math.max(input.rough ? 512 : Math.min(2048, Math.max(1024, 192 * k, rows.length >> 4)), 64 * k);
    const sampled = rows.length > 2.5 * sampleSize;
    run.progress("k-means", 0);
    let state = await bestOfStarts(
      sampled ? await PointSet.pack(run, input, sampleRows(run, rows, sampleSize, run.nextSeed())) : points,
    );
    const centres = arena.field(Clustering.centres, state);
    if (sampled) {
      state = points.newState(centres);
      const partials = arena.reserve(8 * points.chunks * (k * (dims + 2) + 1));
      for (let step = 0; step < MAX_STEPS && !arena.field(Clustering.settled, state); step++) {
        run.progress("k-means", 1 - 2 / (step + 4));
        await run.parallel(points.chunks, "assignChunk", points.struct, state, CHUNK_POINTS, partials);
        kernels.gatherChunks(points.struct, state, points.chunks, partials, (input.rough ? 1e-2 : 2e-4) * rows.length);
      }
    }
    return {
      labels: arena.read(Int32Array, arena.field(Clustering.labels, state), rows.length),
      centres: arena.read(Float32Array, centres, k * dims),
      cost: points.costOf(state),
    };
  });
}
