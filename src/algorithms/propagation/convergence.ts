// When belief propagation stops, and how it is damped until then.
import type { Sweep } from "./beliefs.js";

/**
 * The start lies next to an unstable fixed point, where small changes are about to grow. So a change is judged
 * against how far the marginals have moved from that point, and must be falling.
 */
export function hasConverged(changes: readonly number[], { polarisation }: Sweep, tolerance = 2e-4): boolean {
  const [before, latest] = changes.slice(-2);
  return (
    changes.length > 3 &&
    latest <= before * 1.05 + 1e-7 &&
    latest <= Math.max(tolerance * polarisation, Math.min(tolerance, 1e-6))
  );
}

/** More damping after each twenty iterations in which the change neither fell nor led anywhere. */
export function nextDamping(damping: number, changes: readonly number[], polarisations: readonly number[]): number {
  const count = changes.length;
  if (count < 30 || count % 10 !== 0) return damping;
  const stalled =
    changes[count - 1] > 0.9 * changes[count - 21] && polarisations[count - 1] < 1.02 * polarisations[count - 21];
  return stalled ? Math.min(0.9, 1 - 0.7 * (1 - damping)) : damping;
}
