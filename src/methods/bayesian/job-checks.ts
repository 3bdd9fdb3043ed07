// What a worker requires of this family's jobs.
import { MODELS_CORE } from "../../engine/cores/models.js";
import {
  amount,
  array,
  type CheckedKind,
  count,
  given,
  indices,
  nodesOf,
  seed,
  shape,
  sparseRows,
} from "../../executors/shapes.js";
import { type Check, integer, listOf } from "../../options.js";
import { type ChainData, chainJob } from "./chain-job.js";
import { SAMPLERS } from "./types.js";

const chainData = /* @__PURE__ */ given((data: ChainData) => {
  const [nodes, starts] = [nodesOf(data), Array.isArray(data.levelStarts) ? data.levelStarts : [0]];
  const dims = Math.floor(data.continuous?.length / nodes);
  return shape(
    {
      rows: sparseRows(nodes, nodes),
      continuous: array(Float64Array, nodes * dims),
      gaps: sparseRows(nodes, dims),
      levelStarts: listOf(count),
      categories: indices(nodes * (starts.length - 1), starts[starts.length - 1], -1),
      priors: shape({
        edgeA: amount,
        edgeB: amount,
        concentration: amount,
        fixedK: count,
        centreVariance: amount,
        categoryPrior: amount,
      }),
    },
    { masses: array(Float64Array, nodes) },
  );
});

function chainTask(data: ChainData): Check {
  const steps = { sweeps: integer(1), burnIn: count, traceStep: integer(1), drawStep: integer(1), drawCount: count };
  return shape(
    {
      schedule: shape({
        ...steps,
        sampler: integer(0, SAMPLERS.length - 1),
        splitEffort: amount,
        searchEffort: amount,
        seed,
      }),
    },
    { start: indices(nodesOf(data), nodesOf(data)) },
  );
}

export function chainJobs(): CheckedKind[] {
  return [{ kind: chainJob, core: MODELS_CORE, data: chainData, task: chainTask }];
}
