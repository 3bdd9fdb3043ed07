import type { Operator, Span, VectorSpace } from "./space.js";

export interface Probe {
  /** The eigenvectors already found, followed by room for three work vectors. */
  found: Span;
  /** Values at which a further copy would matter, each with a threshold between it and the rest of the spectrum. */
  targets: { value: number; alarm: number }[];
  /** The accepted chance of missing a copy. */
  risk: number;
  seed: number;
  maxProducts: number;
}

/**
 * Looks for eigenvalues that Lanczos missed: from one start vector it sees one copy of each, and residuals do not
 * show the loss. This runs the plain recurrence from a new random vector, orthogonal to what was found. Its j-th
 * vector is p_j(A) v and has length 1, so an eigenvector at t makes up at most 1 / |p_j(t)| of v. Once that is far
 * less than a random vector would hold, there is none. A sign change of p_j at the alarm proves that one is there.
 */
export async function probeForCopies(
  space: VectorSpace,
  operator: Operator,
  probe: Probe,
): Promise<{ outcome: "none" | "more" | "unsure"; products: number }> {
  const { found, targets } = probe;
  let [previous, current, next] = [0, 1, 2].map((i) => space.at(found.first, found.count + i));
  const deflate = async (x: number, dots: number[]): Promise<number> => {
    const { norm } = await space.subtract(x, found.first, dots);
    if (norm > 0) await space.scale(x, 1 / norm, x);
    return norm;
  };
  await space.randomize(current, probe.seed);
  await deflate(current, (await space.measure(current, found)).dots);

  // Ratios p_j / p_(j-1), which cannot overflow, and the product of those at the target.
  const watches = targets.map((target) => ({ ...target, atValue: Infinity, atAlarm: Infinity, growth: 1 }));
  const enough = Math.sqrt(space.rows) / probe.risk;
  for (let products = 1, beta = 0; products <= probe.maxProducts; products++) {
    await operator(next, current);
    const [alpha] = (await space.subtract(next, previous, beta ? [beta] : [], { first: current, count: 1 })).dots;
    const nextBeta = await deflate(next, (await space.subtract(next, current, [alpha], found)).dots);
    for (const watch of watches) {
      watch.atValue = (watch.value - alpha - beta / watch.atValue) / nextBeta;
      watch.atAlarm = (watch.alarm - alpha - beta / watch.atAlarm) / nextBeta;
      watch.growth *= Math.abs(watch.atValue);
      if (!(watch.atAlarm * (watch.value - watch.alarm) > 0)) return { outcome: "more", products };
    }
    if (watches.every((watch) => watch.growth > enough)) return { outcome: "none", products };
    [previous, current, next, beta] = [current, next, previous, nextBeta];
  }
  return { outcome: "unsure", products: probe.maxProducts };
}
