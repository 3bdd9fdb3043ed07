import type { JobKind } from "../../executors/executor.js";
import { type Budget, Descent, type Estimate } from "./descent.js";
import { type LoadedStudy, loadStudy, openStudy, type StudyData } from "./study.js";

export interface FitTask {
  rank: number;
  /** Fitted in turn, each from the one before. */
  budgets: Budget[];
  start?: Estimate;
  seed: number;
  /** Whether to draw the subjects with replacement. */
  resample: boolean;
  enough: number;
  maxIterations: number;
}

export interface GridPoint {
  estimate: Estimate;
  objective: number;
  trace: number[];
  converged: boolean;
}

/** Some points of the eBIC grid, or one resample. */
export const fitJob: JobKind<StudyData, LoadedStudy, FitTask, GridPoint[]> = {
  name: "regression",
  load: loadStudy,
  *run(context, loaded, { rank, budgets, start, seed, resample, enough, maxIterations }) {
    const { arena, report } = context;
    const repeats = new Float64Array(loaded.data.subjects).fill(Number(!resample));
    arena.kernels.selectStream(seed, -1);
    for (let draw = 0; resample && draw < repeats.length; draw++) repeats[arena.kernels.below(repeats.length)]++;
    const descent = new Descent(arena, loaded, yield* openStudy(context, loaded, repeats), rank);
    yield* start ? descent.startFrom(start, seed) : descent.startCold(seed);
    const points: GridPoint[] = [];
    for (const [i, budget] of budgets.entries()) {
      const outcome = yield* descent.minimise(budget, enough, maxIterations, (fraction) =>
        report((i + fraction) / budgets.length),
      );
      points.push({ ...outcome, estimate: descent.estimate, objective: descent.objective });
    }
    return points;
  },
};
