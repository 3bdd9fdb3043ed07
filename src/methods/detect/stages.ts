// Takes each component through four stages: prepare.ts, candidates.ts, select.ts and refine.ts.
import type { Run } from "../../engine/run.js";
import { BlockfitError } from "../../errors.js";
import type { Graph } from "../../graph/graph.js";
import { nodesById } from "../../graph/id-order.js";
import { sum } from "../../linalg/matrix.js";
import { checkPlaced } from "../fit.js";
import { weighEvidence } from "./explain.js";
import { allocateCommunities } from "./given-k.js";
import { type Component, prepare } from "./prepare.js";
import { type Division, refine } from "./refine.js";
import { type Selection, select } from "./select.js";
import { MAJOR_SHARE, SMALLEST_DIVIDED } from "./tuning.js";
import type { DetectOptions, KEstimate } from "./types.js";

/** What each stage gave for each component, the largest first. */
export interface Stages {
  /** The nodes by id. */
  order: Int32Array;
  components: Component[];
  selections: (Selection | undefined)[];
  /** The last components have none if k is too low to keep them apart. */
  divisions: Division[];
  evidence?: KEstimate;
}

/** Runs a step for each component, with a share of the progress by its size. */
export async function forEach<Result>(
  run: Run,
  components: Component[],
  step: (component: Component, index: number, share: number) => Promise<Result>,
): Promise<Result[]> {
  const total = sum(components.map(({ nodes }) => nodes.length));
  const results: Result[] = [];
  let done = 0;
  for (const [index, component] of components.entries()) {
    const share = component.nodes.length / total;
    results.push(await run.within(done, done + share, () => step(component, index, share)));
    done += share;
  }
  return results;
}

/** `earlier` has the nodes' previous communities. */
export async function runStages(run: Run, graph: Graph, options: DetectOptions, earlier?: Int32Array): Promise<Stages> {
  const { k, maxK = Infinity, resolution, minSize = 1, maxSize = Infinity } = options;
  run.progress("preparing", 0);
  const order = nodesById(graph.ids);
  const components = await prepare(run, graph, order, Math.max(2, minSize));
  if (components.length === 0) checkPlaced(run, graph, new Int32Array(graph.nodeCount).fill(-1), minSize);
  const sizes = components.map(({ nodes }) => nodes.length);

  // Choose each component's scale. Minor components get a cheaper test, and tiny ones stay whole.
  const selections = await run.within(0, 0.5, () =>
    forEach(run, components, async (component, index, share) => {
      const thorough = index === 0 || share >= MAJOR_SHARE;
      if (thorough || sizes[index] >= SMALLEST_DIVIDED)
        return select(run, component, { share, thorough, allResolutions: (k ?? maxK) < Infinity });
    }),
  );

  // Refine each choice. With a given k, this waits until k has been shared among the components.
  const refineAll = (counts?: number[]): Promise<Division[]> =>
    forEach(run, components.slice(0, counts?.length), (component, index) =>
      refine(run, component, selections[index], {
        k: counts?.[index],
        penalty: counts || !resolution ? undefined : resolution / graph.indices.length,
        minSize,
        maxSize,
        cohesive: Boolean(options.overlap) && !counts && !resolution,
        earlier: earlier && component.nodes.map((node) => earlier[node]),
      }),
    );
  let divisions = k ? [] : await run.within(0.5, 0.9, () => refineAll());
  const foundCounts = sizes.map(
    (_, index) => divisions[index]?.levels[divisions[index].level].k ?? selections[index]?.chosen.k ?? 1,
  );
  if (sum(foundCounts) > maxK && maxSize < Infinity)
    throw new BlockfitError(
      "invalid-option",
      `maxSize ${maxSize} takes ${sum(foundCounts)} communities, which is above maxK, ${maxK}.`,
    );
  // The evidence is for the graph's own scale, whatever scale was asked for.
  const own = resolution || maxSize < Infinity ? selections.map((each) => each?.chosen.k ?? 1) : foundCounts;
  const subdivided = divisions.some(({ levels, level }) => levels[level].steps.includes("subdivision"));
  const evidence =
    k || !selections[0] ? undefined : weighEvidence(run, graph, selections[0], sizes, own, maxK, subdivided);

  // If k is given or maxK is exceeded, divide each component into its share of that number.
  if (k || sum(foundCounts) > maxK)
    divisions = await run.within(0.5, 0.9, () =>
      refineAll(allocateCommunities(k ?? maxK, sizes, foundCounts, minSize, !k)),
    );
  return { order, components, selections, divisions, evidence };
}
