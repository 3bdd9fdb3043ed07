import { describe } from "vitest";
import { hasData, NO_DATA } from "../../bench/lib/data.js";

export { dataPath, EIGHT_NETWORKS, hasData, loadNetwork, REAL_NETWORKS } from "../../bench/lib/data.js";

/** A suite that needs the public data, and says so when it skips. */
export function describeWithData(name, body) {
  if (!hasData) console.warn(`${name}: ${NO_DATA}`);
  describe.skipIf(!hasData)(name, body);
}
