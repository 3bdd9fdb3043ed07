// Every constant of `detect`, with where it comes from. docs/detect.md states the criterion.
import { portableMath } from "../../engine/math.js";

/**
 * Edges are not independent, so savings are divided by a redundancy factor. If the best candidate saves R times its
 * cost, the factor lies between 1 (independent edges) and R (nothing pays for itself), and is taken as R to this power.
 * A flat block model has the same winner over that whole range. The power was chosen on labelled networks, leaving out
 * one at a time. From 0.4 to 0.67 their mean AMI moves by less than 0.01.
 */
const REDUNDANCY_POWER = 0.6;

export function redundancyAt(bestRatio: number): number {
  const { exp, log } = portableMath();
  return bestRatio > 1 ? exp(REDUNDANCY_POWER * log(bestRatio)) : bestRatio;
}

/**
 * Returns the nats that the finest scale must save for each nat that it adds to the cost. The square root is halfway,
 * on a log scale, between the best ratio and 1, where structure ends. Where scales blend into each other, the ratio
 * about halves from one level to the next, so a ratio below 2 only shows that the data has run out.
 */
export function lastRedundancyAt(bestRatio: number): number {
  return Math.max(2, Math.sqrt(bestRatio));
}

/**
 * Halves of equal volume have a modularity of 0 at this resolution when a quarter of their edges cross. Below it, only
 * the few cheapest cuts remain, which a sparse network has whatever its communities are. Those are left to the levels.
 */
export const COARSEST_RESOLUTION = 0.5;

/** In standard errors: weights that have nothing to do with the communities pass this about once in 370 graphs. */
export const RELATED_WEIGHTS = 3;

/** Rungs are half an octave apart, and an octave above this many communities, where scales change smoothly and cost most. */
export const MANY_COMMUNITIES = 32;
/** Above this resolution they are two octaves apart. Groups that small are dense enough to hold over a wider range. */
export const FINE_RESOLUTION = 8;
/** On a graph this small, Leiden takes too little time to be worth cutting short. */
export const FEW_NODES = 256;
/** Passes over the nodes on each rung. What one rung leaves unsettled, the next takes up. */
export const RUNG_PASSES = 2;
/** If no more than this share of the nodes has moved, the next rung ignores those moves, which saves an aggregation. */
export const NEGLIGIBLE_MOVES = 0.002;
/** Iterations of Leiden at one resolution, as in `leiden`. */
export const ITERATIONS = 2;

/** The eigenvectors found for every graph. Ten cost about as much as one iteration of Leiden. */
export const FIRST_VECTORS = 10;
/** The most eigenvectors, and the most communities that node data may ask for. Either costs the square of it. */
export const MOST_VECTORS = 64;
/** A belief holds a number for each community on each edge, so node data allows no more than this, even if asked. */
export const MOST_CLASSES = 256;
/** Above this many nodes, beliefs repay starting threads. */
export const THREADED_BELIEFS = 20_000;

/** Up to this many edges, 30 rewired copies take a fraction of a second. Larger graphs have the power of the spectrum. */
export const MOST_REWIRED_EDGES = 10_000;
/** A partition that cuts no more than this share of the edges is useful, even if chance could give it. */
export const FEW_CUTS = 0.25;
/** A partition that saves less than this many times its cost is near the noise, where Leiden finds too many communities. */
export const WEAK_RATIO = 1.5;
/** With fewer edges than this, no test can tell even plain communities from chance, and the warning says so. */
export const FEW_EDGES = 100;

/** A component with this share of the nodes is examined as closely as the largest, so at most 16 are. */
export const MAJOR_SHARE = 1 / 16;
/** A lesser component is left whole below this many nodes, where even two cliques barely compress. */
export const SMALLEST_DIVIDED = 32;
/** Components that together hold less than this share of the nodes cannot claim the communities that the rest needs. */
export const NEGLIGIBLE_SHARE = 0.01;

/** Given more communities than this, the spectrum adds nothing to a ladder that compresses the graph. */
export const FEW_COMMUNITIES = 16;
/** DRSLIM costs several times more than one eigenproblem. Past this many multiply-adds a product, it is left out. */
export const DRSLIM_WORK = 5e6;
/**
 * In shares of the log likelihood, about how far fits from different seeds differ. A partition that is within this of
 * the best is as good, so the previous result, or DRSLIM's, may be kept in its place.
 */
export const TIE_TOLERANCE = 0.02;
/** In nats: a node leaves its previous community only at odds of about 20 to 1. */
export const SWITCH_COST = 3;
/** It must also gain this share of its own edges, since the model misjudges a node in proportion to its degree. */
export const SWITCH_SHARE = 0.2;

/**
 * One search of a small graph may agree by luck. The verdict averages up to this many, until they have read this many
 * entries.
 */
export const [MOST_SEARCHES, SEARCHED_ENTRIES] = [3, 4000];
/** Each round of such a search makes this share of the remaining merges. It is high because the search can be rough. */
export const SEARCH_MERGES = 0.75;

/** As many levels as a picture or a tree of summaries can use. */
export const MOST_LEVELS = 8;

// The rest are for signs, layers and time.

/**
 * If the marginal labels keep less than this share of the optimum's saving, the chain has drifted and they are dropped.
 */
export const KEPT_SAVING = 0.7;
/** Pairs of nodes are held out in this many folds, so that each search still sees nine tenths of the edges. */
export const FOLDS = 10;
/** In standard errors. Folds share their data, which widens the spread: at 3.3, random signs on small graphs pass 1 time in 25. */
export const LEAST_Z_SCORE = 4;
/** More hidden pairs than this would only show communities too faint to use. */
export const MOST_HIDDEN_PAIRS = 5000;
/**
 * Communities under this share of the mean size are dissolved unless they shorten the description. Most are nodes with
 * negative edges to every group.
 */
export const STRAY_SIZE = 0.1;
/** The adjusted Rand index at which two searches over time have found the same. About one node in fifty then differs. */
export const SAME_HISTORY = 0.95;
