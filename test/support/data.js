import { describe } from "vitest";
import { hasData } from "../../bench/lib/data.js";

export { dataPath, EIGHT_NETWORKS, hasData, loadNetwork, REAL_NETWORKS } from "../../bench/lib/data.js";

/** A suite that needs the public data, whose skipped tests are counted in the last line of the run. */
export function describeWithData(name, body) {
  describe.skipIf(!hasData)(name, { meta: { lacksData: !hasData } }, body);
}
