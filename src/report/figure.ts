import { range } from "../linalg/matrix.js";
import type { BayesianFit } from "../methods/bayesian/types.js";
import type { DetectFit } from "../methods/detect/types.js";
import type { Fit } from "../methods/fit.js";
import type { McemFit } from "../methods/mcem/types.js";
import type { AmpBpFit } from "../methods/propagation/amp-bp.js";
import type { BpFit } from "../methods/propagation/bp.js";
import type { PseudoLikelihoodFit } from "../methods/pseudo-likelihood/pseudo-likelihood.js";
import type { RegressionFit } from "../methods/regression/types.js";
import type { SbmFit } from "../methods/sbm/types.js";
import type { SpectralFit } from "../methods/spectral/types.js";
import type { VariationalFit } from "../methods/variational/variational-em.js";
import { heatMap, lineChart } from "./charts.js";

/** One picture of a report. */
export interface Figure {
  /** A whole SVG document, in which users' text is escaped. */
  svg: string;
  /** How to read it, as plain text. */
  caption: string;
}

export type AnyFit =
  | Fit
  | DetectFit
  | SbmFit
  | SpectralFit
  | BayesianFit
  | McemFit
  | BpFit
  | AmpBpFit
  | PseudoLikelihoodFit
  | VariationalFit
  | RegressionFit;

export function communityNames(k: number): string[] {
  return range(k).map(String);
}

/** Nodes by community, with the unplaced last. */
export function sortedPositions({ labels, sizes }: Fit): { positions: Int32Array; boundaries: number[] } {
  let end = 0;
  const boundaries = sizes.map((size) => {
    end += size;
    return end;
  });
  const next = [0, ...boundaries];
  return { boundaries, positions: labels.map((label) => next[label < 0 ? sizes.length : label]++) };
}

/** A value for each two communities, or for the first of very many. */
export function blockFigure(title: string, all: number[][], caption: string): Figure {
  const cells = all.slice(0, MOST_CELLS).map((row) => row.slice(0, MOST_CELLS));
  const names = communityNames(cells.length);
  return {
    svg: heatMap({ title, xLabel: "community", yLabel: "community" }, { cells, names: { x: names, y: names } }),
    caption: all.length > MOST_CELLS ? `${caption} These are the first ${MOST_CELLS} communities.` : caption,
  };
}

/** Up to this many cells a side, a matrix over nodes is drawn whole. */
export const MOST_CELLS = 160;

/** Averages a matrix over nodes, sorted by community, into squares. `fill` gives it the entries that are not 0. */
export function sortedHeatMap(
  title: string,
  fit: Fit,
  fill: (add: (row: number, column: number, value: number) => void) => void,
  signed = false,
): string {
  const size = fit.labels.length;
  const { positions, boundaries } = sortedPositions(fit);
  const side = Math.min(size, MOST_CELLS);
  const binOf = positions.map((position) => Math.floor((position * side) / size));
  const widths = new Float64Array(side);
  for (const bin of binOf) widths[bin]++;
  const cells = range(side).map(() => new Float64Array(side));
  fill((row, column, value) => {
    cells[binOf[row]][binOf[column]] += value / (widths[binOf[row]] * widths[binOf[column]]);
  });
  const axis = "node, sorted by community";
  return heatMap({ title, xLabel: axis, yLabel: axis }, { cells, size, boundaries, signed });
}

/** Of covariates, levels or intervals: more would not be legible. */
export const MOST_SHOWN = 20;

export function traceFigure(title: string, yLabel: string, values: readonly number[], caption: string): Figure {
  const points = values.map((value, i) => [i + 1, value] as const);
  return { svg: lineChart({ title, xLabel: "iteration", yLabel, series: [{ points }] }), caption };
}
