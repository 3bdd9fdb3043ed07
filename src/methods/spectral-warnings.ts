// What the user is told of a spectral step that did not go as asked.

import type { EmbeddedNodes } from "../algorithms/spectral/embedding.js";
import type { Regularized, SpectralProblem } from "../algorithms/spectral/problem.js";
import { slimOperator } from "../algorithms/spectral/slim-operator.js";
import type { Run } from "../engine/run.js";
import { counted } from "../errors.js";
import type { Eigenpairs } from "../linalg/eigensolver.js";
import { sum } from "../linalg/matrix.js";
import type { Operator } from "../linalg/space.js";

export function warnIfUnconverged(run: Run, { converged, products }: Eigenpairs): void {
  if (!converged) run.warn(`The eigenvectors had not converged after ${products} products. Raise tolerance.`);
}

export function warnOfComponents({ components, space }: SpectralProblem, { rows }: EmbeddedNodes): void {
  const linked = components.sizes.filter((size) => size > 1);
  if (linked.length < 2) return;
  const silent = sum(linked) - rows.length;
  const consequence = ` The eigenvectors say nothing of ${counted(silent, "node")} in the small ones, which share one arbitrary label.`;
  space.run.warn(
    `The graph is not connected: it has ${linked.length} components with edges.${silent > 0 ? consequence : ""}`,
  );
}

/** `slimOperator`, with a warning if it has to raise gamma. */
export function slimOperatorOrWarn(
  problem: SpectralProblem,
  regularized: Regularized,
  gamma: number,
): Promise<Operator> {
  return slimOperator(problem, regularized, gamma, (raised) =>
    problem.space.run.warn(
      `With these regularisers the sum over walks diverges at gamma ${gamma}, so gamma was raised to ${raised.toPrecision(3)}.`,
    ),
  );
}
