// Rank and sparsity by the extended BIC. Its price for a slope is fixed, so for one rank the best sparsity is found
// directly, by keeping the slopes that are worth their price. The grid then needs one fit for each rank, and the
// sparsity levels around the best.
import type { Run } from "../../engine/run.js";
import type { JobRunner } from "../../executors/executor.js";
import { argMax, range } from "../../linalg/matrix.js";
import type { Budget } from "./descent.js";
import type { FitTask, GridPoint } from "./fit-job.js";
import type { LoadedStudy } from "./study.js";
import type { RegressionOptions } from "./types.js";

const MOST_RANK = 20;
const RANKS_AT_ONCE = 4;
/** The paper's levels are a tenth of a decade apart. This many are fitted on each side of the best. */
const LEVELS_EACH_SIDE = 3;
const ROUGH = 20;

export type Scored = GridPoint & { ebic: number };

/** What the eBIC charges for one parameter, in units of -2 log likelihood. */
export function parameterCharge({ kernels }: Run, { data, terms }: LoadedStudy): number {
  return kernels.log(data.nodes * data.nodes * data.subjects) + kernels.log(data.nodes * data.nodes * terms);
}

export function baseTask(
  run: Run,
  { edges }: LoadedStudy,
  { tolerance = 1e-4, maxIterations = 100 }: RegressionOptions,
): Omit<FitTask, "rank" | "budgets"> {
  return { seed: run.nextSeed(), resample: false, enough: tolerance * edges, maxIterations };
}

export async function tune(
  run: Run,
  study: LoadedStudy,
  runJobs: JobRunner<FitTask, GridPoint[]>,
  options: RegressionOptions,
): Promise<{ best: Scored; path: Scored[] }> {
  const { nodes, directed } = study.data;
  const charge = parameterCharge(run, study);
  const listed = (value: number | readonly number[] | undefined): number[] | undefined =>
    value === undefined ? undefined : [...new Set([value].flat())].sort((a, b) => a - b);
  const ranks = listed(options.rank) ?? range(Math.min(MOST_RANK, Math.floor(nodes / 2))).map((rank) => rank + 1);
  const counts = study.terms === 1 ? [0] : listed(options.sparsity);
  // Slopes on one edge mask each other until all are in, so a low price lets them in before the real one prunes.
  const budgets: Budget[] = counts?.map((count) => ({ count })) ?? [{ price: charge / 6 }, { price: charge / 2 }];
  const single = ranks.length === 1 && counts?.length === 1;
  const path: Scored[] = [];
  const best = (): Scored => path[argMax(path.map(({ ebic }) => -ebic))];
  const fit = async (tasks: Pick<FitTask, "rank" | "budgets" | "start">[], roughness: number): Promise<Scored[]> => {
    const jobs = tasks
      .map((task) => ({ ...baseTask(run, study, options), ...task }))
      .map((job) => ({ ...job, enough: roughness * job.enough }));
    const points = (await runJobs(jobs, single ? "fitting" : "choosing rank and sparsity")).flat();
    // For a symmetric network this is half the paper's criterion, whose sums cover both triangles.
    return points.map((point) => ({
      ...point,
      ebic:
        2 * point.objective +
        charge * ((directed ? 2 : 1) * nodes * point.estimate.rank + point.estimate.places.length),
    }));
  };

  for (let first = 0; first < ranks.length; first += RANKS_AT_ONCE) {
    const start = path.at(-1)?.estimate;
    const batch = ranks
      .slice(first, first + RANKS_AT_ONCE)
      .map((rank) => ({ rank, start, budgets: start && !counts ? budgets.slice(1) : budgets }));
    path.push(
      ...(await run.within((0.7 * first) / ranks.length, (0.7 * (first + batch.length)) / ranks.length, () =>
        fit(batch, single ? 1 : ROUGH),
      )),
    );
    if (options.rank === undefined && best().estimate.rank <= batch[batch.length - 1].rank - 2) break;
  }
  if (single) return { best: path[0], path };

  const { estimate: start } = best();
  const { rank, places } = start;
  if (!counts) {
    const level = (tenths: number): number =>
      Math.round(Math.max(places.length, 1) * run.kernels.exp(0.1 * Math.LN10 * tenths));
    const side = (sign: number): number[] => [
      ...new Set(range(LEVELS_EACH_SIDE).map((i) => Math.min(study.edges * (study.terms - 1), level(sign * (i + 1))))),
    ];
    const tasks = [side(1), [...side(-1), 0]].map((levels) => ({
      rank,
      start,
      budgets: levels.filter((count) => count !== places.length).map((count) => ({ count })),
    }));
    path.push(...(await run.within(0.7, 0.9, () => fit(tasks, ROUGH))));
  }
  const chosen = best();
  const polishing = await run.within(0.9, 1, () =>
    fit([{ rank, start: chosen.estimate, budgets: counts ? [{ count: chosen.estimate.places.length }] : budgets }], 1),
  );
  const polished = polishing[polishing.length - 1];
  return { best: polished, path: path.map((point) => (point === chosen ? polished : point)) };
}
