// The centre and scale of each feature, which bring the rows close to what AMP assumes.
import type { Run } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import { range, sum } from "../../linalg/matrix.js";

/** A row whose squared length is below this tells nothing: it is the least variance that the kernels give a row. */
const NEGLIGIBLE_LENGTH = 1e-9;
const MOST_MEDIAN_STEPS = 12;
/** How far the centre may be from the mean, in standard errors. */
const MOST_SHIFT = 3;

/** The model's features are (given - centre) * scale. */
export interface FeatureScaling {
  centres: Float64Array;
  scales: Float64Array;
}

/** From each column's sum and sum of squares about `origins`. A constant column gets a scale of 0. */
export function scalingFrom(
  run: Run,
  sums: Float64Array,
  origins: Float64Array,
  rows: number,
  standardize: boolean,
): FeatureScaling {
  const bad = sums.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new BlockfitError(
      "invalid-data",
      `Column ${bad >> 1} of features holds a value that is missing or not finite. Fill it in or drop it.`,
    );
  if (!standardize) return { centres: origins.map(() => 0), scales: origins.map(() => 1) };
  const variances = origins.map(
    (_, column) => sums[2 * column + 1] / rows - (sums[2 * column] / rows) * (sums[2 * column] / rows),
  );
  const varies = (column: number): boolean => variances[column] > 1e-12 * (sums[2 * column + 1] / rows);
  const constant = range(origins.length).filter((column) => !varies(column));
  if (constant.length === origins.length)
    throw new BlockfitError("invalid-data", "Every feature is constant. Use bp for a graph without features.");
  if (constant.length > 0)
    run.warn(`Ignored ${constant.length} of the features, such as column ${constant[0]}, because they are constant.`);
  return {
    centres: origins.map((origin, column) => origin + sums[2 * column] / rows),
    scales: variances.map((variance, column) => (varies(column) ? 1 / Math.sqrt(variance * origins.length) : 0)),
  };
}

/** The passes over stored rows that choosing a scaling takes. */
export interface RowPasses {
  /** Each row's squared length. */
  lengths(scaling: FeatureScaling): Promise<Float64Array>;
  /** Each column's sum and sum of squares, of the rows less the centres and times their weights. */
  sums(centres: Float64Array, weights: Float64Array): Promise<Float64Array>;
}

/**
 * AMP sees only the rows' directions, and needs them to average zero. Where lengths differ, the long rows set the mean
 * and the scales, and subtracting that mean points all the short rows one way. So the centre moves toward the spatial
 * median, by Weiszfeld's steps, until the directions balance as well as random ones. The scales then follow from the
 * directions. A median far from the mean shows skew or unequal groups instead, and the mean stays.
 */
export async function balanced(passes: RowPasses, standard: FeatureScaling): Promise<FeatureScaling> {
  const { scales } = standard;
  const squaredLength = (vector: Float64Array): number =>
    sum(vector.map((value, column) => value * scales[column] * value * scales[column]));
  let { centres } = standard;
  for (let step = 0; ; step++) {
    const lengths = await passes.lengths(step === 0 ? standard : { centres, scales });
    if (step === 0 && lengths.every((length) => length > 0.5 && length < 2)) return standard;
    const weights = lengths.map((length) => 1 / Math.sqrt(Math.max(length, NEGLIGIBLE_LENGTH)));
    const sums = await passes.sums(centres, weights);
    const pull = centres.map((_, column) => sums[2 * column]);
    if (squaredLength(pull) < lengths.length || step === MOST_MEDIAN_STEPS) {
      if (step === 0) return standard;
      const spreads = centres.map((_, column) => Math.sqrt(Math.max(0, sums[2 * column + 1])));
      const common = Math.sqrt(squaredLength(spreads) / scales.filter(Boolean).length);
      return {
        centres,
        scales: scales.map((scale, column) => (scale && spreads[column] ? common / spreads[column] : scale)),
      };
    }
    const total = sum(weights);
    centres = centres.map((centre, column) => centre + pull[column] / total);
    const shift = centres.map((centre, column) => centre - standard.centres[column]);
    if (squaredLength(shift) * lengths.length > MOST_SHIFT * MOST_SHIFT) return standard;
  }
}

/** The median squared length of the rows that tell anything. */
export function typicalLength(lengths: Float64Array): number {
  const telling = lengths.filter((length) => length > NEGLIGIBLE_LENGTH).sort();
  return telling[telling.length >> 1] ?? 1;
}
