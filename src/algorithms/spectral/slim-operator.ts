// SLIM's matrix (W + W') / 2 - diag(W) as an operator. assembly/models/slim.ts has the notation.
import type { Pointer } from "../../engine/arena.js";
import { leadingEigenpairs } from "../../linalg/eigensolver.js";
import { range } from "../../linalg/matrix.js";
import type { Operator } from "../../linalg/space.js";
import { uploadRows } from "../../linalg/upload.js";
import type { Regularized, SpectralProblem } from "./problem.js";

export const DEFAULT_GAMMA = 0.25;

/** The exact diagonal costs about nodes * entries for each term of its series. */
const EXACT_DIAGONAL_WORK = 3e8;
const EXACT_PROBES = 8;

/** A polynomial of degree d in the walk matches its inverse to about ratio^d. */
interface Series {
  radius: number;
  ratio: number;
  degree: number;
}

function seriesFor(problem: SpectralProblem, radius: number): Series {
  const { kernels } = problem.space.run;
  const ratio = radius / (1 + Math.sqrt(1 - radius * radius));
  const accuracy = problem.adaptive ? 0.01 : Math.max(0.1 * problem.tolerance, 1e-15);
  return { radius, ratio, degree: Math.max(1, Math.ceil(kernels.log(accuracy) / kernels.log(ratio))) };
}

/** Writes the walk's five scale vectors, and returns a bound on its spectral radius. */
async function scaleWalk(
  problem: SpectralProblem,
  { scale, degrees, tau }: Regularized,
  gamma: number,
  scales: Pointer,
  onRaised: (gamma: number) => void,
): Promise<number> {
  const { space } = problem;
  const { run } = space;
  const decay = run.kernels.exp(-gamma);
  const write = (factor: number): Promise<void> =>
    run.parallel(space.chunks, "walkScales", space.struct, space.chunkRows, scale, degrees, factor, scales);
  await write(decay);
  if (tau.length === 0) return decay;
  const radius = await run.scoped(async () => {
    const walk = problem.adjacency.scaled(space.at(scales, 1));
    const request = { count: 1, which: "largest", tolerance: problem.adaptive ? 1e-2 : 1e-6 } as const;
    const { values, residuals } = await run.within(0, 0.05, () => leadingEigenpairs(space, walk, request));
    return values[0] + residuals[0];
  });
  if (radius < Math.max(0.995, decay)) return radius;
  onRaised(gamma + run.kernels.log(radius / decay));
  await write((decay * decay) / radius);
  return decay;
}

/** diag(W) - 1 */
async function returnProbabilities(problem: SpectralProblem, q: Pointer, series: Series): Promise<Pointer> {
  const { space, graph } = problem;
  const { run, rows } = space;
  const out = space.allocate();
  const top = run.arena.top;
  const csr = await uploadRows(run, graph);
  if (space.single || rows * (graph.indices.length + rows) > EXACT_DIAGONAL_WORK) {
    await run.parallel(space.chunks, "twoStepReturns", space.struct, space.chunkRows, csr, q, out);
  } else {
    const scratch = run.arena.reserve(run.threads * (2 * rows + 4) * 8 * EXACT_PROBES);
    const steps = Math.ceil(series.degree / 2);
    await run.parallel(
      Math.ceil(rows / EXACT_PROBES),
      "exactReturns",
      csr,
      q,
      series.radius,
      series.ratio,
      steps,
      scratch,
      out,
    );
  }
  run.arena.top = top;
  return out;
}

export async function slimOperator(
  problem: SpectralProblem,
  regularized: Regularized,
  gamma: number,
  onRaised: (gamma: number) => void,
): Promise<Operator> {
  const { space, adjacency } = problem;
  const scales = space.allocate(5);
  const [q, , inverseScale, qOverScale, scaleOverQ] = range(5).map((i) => space.at(scales, i));
  const series = seriesFor(problem, await scaleWalk(problem, regularized, gamma, scales, onRaised));
  const returns = await returnProbabilities(problem, q, series);
  const [first, ...iterates] = range(4).map(() => space.allocate());

  /** out += after * (W~ - I) (before * x) / 2, where W~ = (I - diag(q) A)^-1, by Chebyshev's iteration. */
  const addWalks = async (out: Pointer, x: Pointer, before: Pointer, after: Pointer): Promise<void> => {
    await space.scale(iterates[0], 1, x, before);
    await adjacency.multiply(first, iterates[0], { left: q });
    let previous = 0;
    let current = first;
    let weight = 2;
    for (let step = 1; step <= series.degree; step++) {
      const next = iterates[step % 3];
      weight = 1 / (1 - 0.25 * series.radius * series.radius * weight);
      await adjacency.multiply(next, current, { left: q, plus: first, weight, previous });
      [previous, current] = [current, next];
    }
    await space.scale(out, 0.5, current, after, out);
  };
  return async (out, x) => {
    await space.scale(out, -1, x, returns);
    await addWalks(out, x, regularized.scale, inverseScale);
    await addWalks(out, x, qOverScale, scaleOverQ);
  };
}
