// What a worker requires of this family's jobs.
import { MODELS_CORE } from "../../engine/cores/models.js";
import {
  amount,
  array,
  type CheckedKind,
  count,
  given,
  indices,
  offsets,
  seed,
  shape,
} from "../../executors/shapes.js";
import { type Check, flag, integer, listOf, satisfying } from "../../options.js";
import { blockCount, type Hierarchy } from "./hierarchy.js";
import { sbmJob } from "./job.js";
import type { ModelData } from "./model.js";

const modelData = /* @__PURE__ */ given(({ network }: ModelData) => {
  const nodes = network?.sides?.length;
  const directed = Number(network?.directed);
  const scores = satisfying(
    "a finite score for each key",
    (value) => value instanceof Float32Array && value.length === network.keys?.length && value.every(Number.isFinite),
  );
  const rows = shape(
    {
      directed: flag,
      indptr: offsets(nodes, network?.keys?.length),
      keys: indices(undefined, nodes << directed),
      counts: indices(network?.keys?.length, 2 ** 30, 1),
      sides: indices(undefined, 2),
    },
    { scores },
  );
  return shape({ network: rows, degreeCorrected: flag, nested: flag });
});

function sbmTask({ network }: ModelData): Check {
  const levels: Check = (value, name) => {
    listOf(array(Int32Array))(value, name);
    let items = network.sides.length;
    for (const labels of (value ?? []) as Hierarchy) {
      indices(items, new Set(labels).size)(labels, name);
      items = blockCount(labels);
    }
  };
  return shape(
    { rounds: count, enough: amount, seed },
    { levels, bisections: integer(0, 30), k: integer(1 + Number(network.sides.includes(1))) },
  );
}

export function sbmJobs(): CheckedKind[] {
  return [{ kind: sbmJob, core: MODELS_CORE, data: modelData, task: sbmTask }];
}
