import type { RunOptions } from "../../engine/run.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { Fit } from "../fit.js";

/** Groups the embedded nodes: returns one label from 0 to k - 1 for each point. */
export type Clusterer = (points: number[][], k: number) => ArrayLike<number> | Promise<ArrayLike<number>>;

/** The options of every spectral method. */
export interface SpectralOptions extends RunOptions {
  /** The number of communities. */
  k: number;
  /** The residual allowed for every eigenpair, relative to its eigenvalue. By default the solver decides. */
  tolerance?: number;
  /** The number of k-means starts. Default: up to 100, fewer on large inputs. */
  starts?: number;
  /** Replaces the built-in k-means. */
  cluster?: Clusterer;
}

/** The options of the methods that regularise once. */
export interface RegularizedOptions extends SpectralOptions {
  /** The regulariser added to every degree. */
  tau?: number;
}

/** The options of the dual-regularised methods. */
export interface DualOptions extends SpectralOptions {
  /** How many times the matrix is regularised. Default 2. */
  depth?: number;
  /** How many eigenvectors beyond k. Default 1, and 2 for `drslim`. */
  extra?: number;
  /** One regulariser for every level, or one for each. Default: the paper's. */
  tau?: number | readonly number[];
}

/** The option that SLIM and DRSLIM add. */
export interface WalkOptions {
  /** A walk of length t counts exp(-gamma t). Default 0.25. */
  gamma?: number;
}

/** What the spectral methods return. */
export interface SpectralFit extends Fit {
  /** By falling magnitude. */
  eigenvalues: number[];
  /** The solver's estimate of |A v - value v| for each. */
  residuals: number[];
  /** The points that were clustered, one row for each node. */
  embedding: Matrix;
  /** The regularisers used, one for each level. */
  tau: number[];
  /** How many times the solver applied the matrix. */
  products: number;
}

/** What {@link occam} returns. */
export interface OccamFit extends SpectralFit {
  /** How strongly each node belongs to each community: rows of unit length, with no negative entry. */
  memberships: Matrix;
}
